//! Carries the master's octets over a socket of ours.
//!
//! The crate's own could be bound to no interface, and its kernel would go on sending a command long
//! after the crate had given it up.

use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use tokio::io::copy_bidirectional;
use tokio::task::JoinSet;
use tokio::time::timeout;
use vigie_network::socket;
use vigie_site::{EthernetPort, Site};

use crate::loopback::Redialer;

/// Connects to a device, and gives the way to it for one master. The octets are carried until the
/// set is dropped.
pub async fn connect(
    site: &Site,
    device: SocketAddr,
    limit: Duration,
) -> io::Result<(Redialer, JoinSet<io::Result<()>>)> {
    let socket = socket::caller(device, site.interface(EthernetPort::Plant, device.ip()), limit)?;
    let mut outer = timeout(limit, socket.connect(device)).await??;
    outer.set_nodelay(true)?;
    let redialer = Redialer::default();
    let loopback = redialer.invite()?;
    let carry = async move {
        let mut inner = loopback.accept().await?;
        inner.set_nodelay(true)?;
        copy_bidirectional(&mut inner, &mut outer).await.map(drop)
    };
    Ok((redialer, JoinSet::from_iter([carry])))
}
