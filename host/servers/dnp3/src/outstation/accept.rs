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

use super::connection::Connection;
use super::dns::{self, Addresses};
use super::slot::MasterSlot;
use super::thread::Thread;

/// Unknown peers get one line of the log in this time.
const REFUSAL_LOG_PERIOD: Duration = Duration::from_secs(60);

/// Accepting fails when descriptors run out, which trying again at once does not cure.
const ACCEPT_PAUSE: Duration = Duration::from_secs(1);

/// The way to one master's task.
struct Route<'a> {
    master: &'a Dnp3Master,
    /// What each of its names now stands for.
    named: Vec<watch::Receiver<Addresses>>,
    arrivals: mpsc::Sender<Connection>,
}

/// An address in the site file outranks DNS. One that the names of two masters share is neither's,
/// since a wrong guess would give away the other's events.
fn route_for(routes: &[Route<'_>], peer: IpAddr) -> Option<usize> {
    routes.iter().position(|route| route.master.summary().admits(peer)).or_else(|| {
        let has_peer =
            |name: &watch::Receiver<Addresses>| name.borrow().contains(&peer.to_canonical());
        let mut named = (0..routes.len()).filter(|&at| routes[at].named.iter().any(has_peer));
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
    let mut routes = Vec::new();
    for master in settings.masters.iter().filter(|master| master.serial.is_none()) {
        let (sender, arrivals) = mpsc::channel(1);
        let slot = MasterSlot::new(hub.clone(), settings.clone(), master.clone(), Thread::start()?);
        tasks.spawn(slot.run(arrivals));
        let mut named = Vec::new();
        for name in master.allow.iter().filter_map(Allowed::name) {
            let (known, addresses) = watch::channel(Addresses::new());
            tasks.spawn(dns::follow(name.to_owned(), dns::look_up, known));
            named.push(addresses);
        }
        routes.push(Route { master, named, arrivals: sender });
    }
    let mut refusals = LogLimit::new(1, REFUSAL_LOG_PERIOD);
    let authenticated = tls.is_some();
    let clock = hub.clone();
    let mut acceptor = Acceptor::new("DNP3", tls, move || clock.now());
    loop {
        let accepted = tokio::select! {
            biased;
            Accepted { index, peer, stream } = acceptor.next() => {
                let Route { master, arrivals, .. } = &routes[index];
                if arrivals.send(Connection::new(stream, peer, authenticated)).await.is_err() {
                    error!("DNP3 master {} is no longer served", master.name);
                }
                continue;
            }
            accepted = listener.accept() => accepted,
        };
        match accepted {
            Ok((stream, peer)) => match route_for(&routes, peer.ip()) {
                Some(index) => {
                    let master = routes[index].master;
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
