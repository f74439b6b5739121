//! Who may connect, and what becomes of a master's earlier connection.

use std::net::SocketAddr;
use std::time::Duration;

use tokio::net::{TcpListener, TcpStream};
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep};
use tracing::{error, info, warn};
use vigie_hub::Hub;
use vigie_site::{Dnp3, Dnp3Master};

use crate::session;

/// Strangers get one line of the log in this time.
const REFUSAL_LOG_PERIOD: Duration = Duration::from_secs(60);

/// Accepting fails when descriptors run out, which trying again at once does not cure.
const ACCEPT_PAUSE: Duration = Duration::from_secs(1);

type Arrival = (TcpStream, SocketAddr);

/// Hands each connection to the master that it comes from.
pub async fn run(listener: TcpListener, hub: &Hub, settings: &Dnp3) {
    let mut tasks = JoinSet::new();
    let mut doors = Vec::new();
    for master in &settings.masters {
        let (door, arrivals) = mpsc::channel(1);
        tasks.spawn(attend(hub.clone(), settings.clone(), master.clone(), arrivals));
        doors.push((master.summary(), door));
    }
    let mut refusals = Refusals::default();
    loop {
        match listener.accept().await {
            Ok((stream, peer)) => match doors.iter().find(|(master, _)| master.admits(peer.ip())) {
                Some((master, door)) => {
                    if door.send((stream, peer)).await.is_err() {
                        error!("DNP3 master {} is no longer served", master.name);
                    }
                }
                None => refusals.note(peer),
            },
            Err(cause) => {
                warn!("cannot accept a DNP3 connection: {cause}");
                sleep(ACCEPT_PAUSE).await;
            }
        }
    }
}

/// Serves one master's connections. A newcomer replaces the one before, which may be long dead.
async fn attend(
    hub: Hub,
    settings: Dnp3,
    master: Dnp3Master,
    mut arrivals: mpsc::Receiver<Arrival>,
) {
    let name = &master.name;
    let mut next = arrivals.recv().await;
    while let Some((stream, peer)) = next {
        info!("DNP3 master {name} connected from {peer}");
        next = tokio::select! {
            newcomer = arrivals.recv() => newcomer.inspect(|(_, successor)| {
                info!("DNP3 master {name} at {peer} is replaced by {successor}");
            }),
            end = session::run(stream, &hub, &settings, &master) => {
                match end {
                    Ok(reason) => info!("DNP3 master {name} at {peer} is released: {reason}"),
                    Err(cause) => error!("DNP3 master {name} at {peer} is dropped: {cause}"),
                }
                None
            }
        };
        if next.is_none() {
            next = arrivals.recv().await;
        }
    }
}

/// Logs strangers without letting them fill the log.
#[derive(Default)]
struct Refusals {
    logged_at: Option<Instant>,
    unlogged: u64,
}

impl Refusals {
    fn note(&mut self, peer: SocketAddr) {
        if self.logged_at.is_some_and(|at| at.elapsed() < REFUSAL_LOG_PERIOD) {
            self.unlogged += 1;
            return;
        }
        self.logged_at = Some(Instant::now());
        let others = match std::mem::take(&mut self.unlogged) {
            0 => String::new(),
            count => format!(" ({count} more since the last such line)"),
        };
        let stranger = peer.ip().to_canonical();
        warn!("refused a DNP3 connection from {stranger}, which no master's `allow` lists{others}");
    }
}
