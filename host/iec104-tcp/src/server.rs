//! Accepting connections, and telling whose each one is.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;
use tracing::{info, warn};
use vigie_hub::{Hub, LogLimit};
use vigie_iec104::Parameters;
use vigie_iec104::station::Directory;
use vigie_model::Origin;

use crate::Error;
use crate::connection::Connection;
use crate::group::Group;
use crate::wire::Wire;

/// The pause after `accept` fails, which it goes on doing while no descriptor is free.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

/// Serves the site's masters until the future is dropped, which ends every connection.
/// It returns only if the site has no IEC 104 server.
pub async fn serve(listener: TcpListener, hub: Hub) {
    let Some(directory) = Directory::new(hub.site()) else {
        return;
    };
    let groups: Vec<Group> =
        directory.settings().masters.iter().map(|_| Group::default()).collect();
    let mut connections = JoinSet::new();
    let mut log = LogLimit::default();
    loop {
        let accepted = listener.accept().await;
        while connections.try_join_next().is_some() {}
        match accepted {
            Ok((stream, peer)) => match admit(stream, peer, &directory, &groups, &hub) {
                Some(task) => drop(connections.spawn(task)),
                None => log
                    .warn(format_args!("IEC 104: refused {peer}, which no master's `allow` lists")),
            },
            Err(error) => {
                log.warn(format_args!("IEC 104: cannot accept a connection: {error}"));
                tokio::time::sleep(ACCEPT_PAUSE).await;
            }
        }
    }
}

/// The task that serves a connection, if it comes from a master.
fn admit(
    stream: TcpStream,
    peer: SocketAddr,
    directory: &Arc<Directory>,
    groups: &[Group],
    hub: &Hub,
) -> Option<impl Future<Output = ()> + use<>> {
    let settings = directory.settings();
    let (master, group) = settings
        .masters
        .iter()
        .zip(groups)
        .find(|(master, _)| master.summary().admits(peer.ip()))?;
    let origin = Origin::master(&master.name, peer.to_string());
    let (membership, dismissed) = group.join(peer, master.max_connections.into());
    let connection = Wire::new(stream, Parameters::from(settings).t1).map(|wire| {
        Connection::new(wire, Arc::clone(directory), hub.clone(), membership, origin.clone())
    });
    Some(async move {
        info!("IEC 104: {origin} connected");
        let served = async { connection?.run().await };
        let reason = tokio::select! {
            biased;
            Ok(reason) = dismissed => reason,
            Err(reason) = served => reason,
        };
        match reason {
            Error::Closed => info!("IEC 104: {origin} disconnected"),
            reason => warn!("IEC 104: closed the connection of {origin}: {reason}"),
        }
    })
}
