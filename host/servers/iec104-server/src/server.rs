//! Accepting connections, and telling whose each one is.

use std::sync::Arc;
use std::time::Duration;

use tokio::net::TcpListener;
use tokio::task::JoinSet;
use vigie_hub::Hub;
use vigie_iec104_tcp::FrameStream;
use vigie_iec60870::station::Config;
use vigie_model::Origin;
use vigie_network::LogLimit;
use vigie_site::Iec104Master;
use vigie_tls::{Accepted, Acceptor, MasterCertificates};

use crate::connection::Connection;
use crate::group::Group;
use crate::station_config;

/// The pause after `accept` fails, which it goes on doing while no descriptor is free.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

/// Serves the site's masters until the future is dropped, which ends every connection.
/// It returns only if the site has no IEC 104 server. `tls` is what `[iec104.tls]` names.
pub async fn serve(listener: TcpListener, tls: Option<vigie_tls::Server>, hub: Hub) {
    let (Some(settings), Some(config)) = (&hub.site().iec104, station_config(hub.site())) else {
        return;
    };
    let masters = &settings.masters;
    let groups: Vec<Group> = masters.iter().map(Group::new).collect();
    let clock = hub.clone();
    let mut acceptor = Acceptor::new("IEC 104", tls, move || clock.now());
    let mut connections = JoinSet::new();
    let mut log = LogLimit::default();
    loop {
        let accepted = tokio::select! {
            biased;
            connection = acceptor.next() => {
                while connections.try_join_next().is_some() {}
                let (master, group) = (&masters[connection.index], &groups[connection.index]);
                connections.spawn(admit(connection, &config, master, group, &hub));
                // What it has already sent is heard before a flood can push it out.
                tokio::task::yield_now().await;
                continue;
            }
            accepted = listener.accept() => accepted,
        };
        match accepted {
            Ok((stream, peer)) => {
                let mut known = masters.iter().enumerate();
                match known.find(|(_, master)| master.summary().admits(peer.ip())) {
                    Some((index, master)) => {
                        let certificates = master.tls.as_ref().map(|it| MasterCertificates {
                            names: it.names.clone(),
                            fingerprints: it.fingerprints.clone(),
                        });
                        acceptor.begin(index, &master.name, certificates, stream, peer);
                    }
                    None => log.warn(format_args!(
                        "IEC 104: refused {peer}, which no master's `allow` lists"
                    )),
                }
            }
            Err(error) => {
                log.warn(format_args!("IEC 104: cannot accept a connection: {error}"));
                tokio::time::sleep(ACCEPT_PAUSE).await;
            }
        }
    }
}

/// The task that serves a master's connection.
fn admit(
    Accepted { peer, stream, .. }: Accepted,
    config: &Arc<Config>,
    master: &Iec104Master,
    group: &Group,
    hub: &Hub,
) -> impl Future<Output = ()> + use<> {
    let origin = Origin::master(&master.name, peer.to_string());
    let (membership, closed) = group.join(peer);
    let stream = FrameStream::new(stream, peer, config.link.t1);
    let connection = Connection::new(stream, Arc::clone(config), hub.clone(), membership, origin);
    connection.serve(closed)
}
