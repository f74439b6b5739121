//! Who may connect, and as which master.

use std::io;
use std::net::IpAddr;
use std::time::Duration;

use tokio::net::TcpListener;
use tokio::sync::{mpsc, watch};
use tokio::task::JoinSet;
use tokio::time::sleep;
use tracing::{error, warn};
use vigie_hub::Hub;
use vigie_network::LogLimit;
use vigie_site::{Allowed, Dnp3, Dnp3Master};
use vigie_tls::{Accepted, Acceptor, MasterCertificates};

use crate::attend::Attendant;
use crate::caller::Caller;
use crate::names::{self, Addresses};
use crate::thread::Thread;

/// Strangers get one line of the log in this time.
const REFUSAL_LOG_PERIOD: Duration = Duration::from_secs(60);

/// Accepting fails when descriptors run out, which trying again at once does not cure.
const ACCEPT_PAUSE: Duration = Duration::from_secs(1);

/// The way to one master's task.
struct Door<'a> {
    master: &'a Dnp3Master,
    /// What each of its names now stands for.
    named: Vec<watch::Receiver<Addresses>>,
    arrivals: mpsc::Sender<Caller>,
}

/// An address in the site file outranks DNS. One that the names of two masters share is neither's,
/// since a wrong guess would give away the other's events.
fn door_for(doors: &[Door<'_>], peer: IpAddr) -> Option<usize> {
    doors.iter().position(|door| door.master.summary().admits(peer)).or_else(|| {
        let has_peer =
            |name: &watch::Receiver<Addresses>| name.borrow().contains(&peer.to_canonical());
        let mut named = (0..doors.len()).filter(|&at| doors[at].named.iter().any(has_peer));
        named.next().filter(|_| named.next().is_none())
    })
}

/// Hands each connection to the master that it comes from. It returns only if it cannot start.
pub async fn run(
    listener: TcpListener,
    tls: Option<vigie_tls::Server>,
    hub: &Hub,
    settings: &Dnp3,
) -> io::Result<()> {
    let mut tasks = JoinSet::new();
    let mut doors = Vec::new();
    for master in settings.masters.iter().filter(|master| master.serial.is_none()) {
        let (door, arrivals) = mpsc::channel(1);
        let attendant =
            Attendant::new(hub.clone(), settings.clone(), master.clone(), Thread::start()?);
        tasks.spawn(attendant.run(arrivals));
        let mut named = Vec::new();
        for name in master.allow.iter().filter_map(Allowed::name) {
            let (sender, addresses) = watch::channel(Addresses::new());
            tasks.spawn(names::follow(name.to_owned(), names::look_up, sender));
            named.push(addresses);
        }
        doors.push(Door { master, named, arrivals: door });
    }
    let mut refusals = LogLimit::new(1, REFUSAL_LOG_PERIOD);
    let proven = tls.is_some();
    let clock = hub.clone();
    let mut acceptor = Acceptor::new("DNP3", tls, move || clock.now());
    loop {
        let accepted = tokio::select! {
            biased;
            Accepted { index, peer, stream } = acceptor.next() => {
                let Door { master, arrivals, .. } = &doors[index];
                if arrivals.send(Caller::new(stream, peer, proven)).await.is_err() {
                    error!("DNP3 master {} is no longer served", master.name);
                }
                continue;
            }
            accepted = listener.accept() => accepted,
        };
        match accepted {
            Ok((stream, peer)) => match door_for(&doors, peer.ip()) {
                Some(index) => {
                    let master = doors[index].master;
                    let certificates = master.tls.as_ref().map(|it| MasterCertificates {
                        names: it.names.clone(),
                        fingerprints: it.fingerprints.clone(),
                    });
                    acceptor.begin(index, &master.name, certificates, stream, peer);
                }
                None => refusals.warn(format_args!(
                    "refused a DNP3 connection from {}, which no master's `allow` lists",
                    peer.ip().to_canonical()
                )),
            },
            Err(cause) => {
                warn!("cannot accept a DNP3 connection: {cause}");
                sleep(ACCEPT_PAUSE).await;
            }
        }
    }
}
