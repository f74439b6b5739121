//! Sockets that use one port alone.
//!
//! An address is not enough: Linux takes a packet for any of its addresses from any of its ports.
//! Where no interface is given, these are ordinary sockets.

use std::io;
use std::net::{IpAddr, SocketAddr, TcpListener};
use std::time::Duration;

use nix::errno::Errno;
use nix::ifaddrs::{InterfaceAddress, getifaddrs};
use socket2::{Domain, Socket, Type};
use tokio::net::TcpSocket;
use vigie_model::network::Interface;

const BACKLOG: i32 = 128;

fn open(domain: Domain, kind: Type, on: Option<&Interface>) -> io::Result<Socket> {
    let socket = Socket::new(domain, kind, None)?;
    let Some(name) = on else { return Ok(socket) };
    socket.bind_device(Some(name.as_str().as_bytes())).map_err(|error| {
        io::Error::other(match error.raw_os_error().map(Errno::from_raw) {
            Some(Errno::ENODEV) => {
                format!("there is no interface `{name}`, which `[network]` names")
            }
            Some(Errno::EPERM) => format!("binding to the interface `{name}` takes Linux 5.7"),
            _ => format!("cannot bind to the interface `{name}`: {error}"),
        })
    })?;
    Ok(socket)
}

/// Fails if the machine lacks an interface.
pub fn require(interface: &Interface) -> io::Result<()> {
    open(Domain::IPV4, Type::DGRAM, Some(interface)).map(drop)
}

/// The kernel would bind to another port's address, and leave a socket that nobody can reach.
fn check_owner(address: IpAddr, on: Option<&Interface>) -> io::Result<()> {
    let Some(name) = on.filter(|_| !address.is_unspecified()) else { return Ok(()) };
    // A sandbox may withhold the list. The socket is confined all the same.
    let Ok(mut entries) = getifaddrs() else { return Ok(()) };
    let is_it = |entry: InterfaceAddress| {
        let held = entry.address.and_then(|held| {
            let v4 = held.as_sockaddr_in().map(|it| IpAddr::from(it.ip()));
            v4.or(held.as_sockaddr_in6().map(|it| IpAddr::from(it.ip())))
        });
        // A further address may be labelled `name:label`.
        entry.interface_name.split(':').next() == Some(name.as_str())
            && held == Some(address.to_canonical())
    };
    if entries.any(is_it) {
        return Ok(());
    }
    Err(io::Error::other(format!("the interface `{name}` does not have the address {address}")))
}

/// Listens for the connections that come in by one port.
pub fn listen(address: SocketAddr, on: Option<&Interface>) -> io::Result<TcpListener> {
    let socket = open(Domain::for_address(address), Type::STREAM, on)?;
    check_owner(address.ip(), on)?;
    socket.set_reuse_address(true)?;
    socket.bind(&address.into())?;
    socket.listen(BACKLOG)?;
    Ok(socket.into())
}

/// A datagram socket on the port that has the address `own`. It is not yet bound to that address.
pub fn datagrams(own: IpAddr, on: Option<&Interface>) -> io::Result<Socket> {
    let socket = open(Domain::for_address((own, 0).into()), Type::DGRAM, on)?;
    check_owner(own, on)?;
    Ok(socket)
}

/// A socket that will call `peer` by one port, whatever the routes say.
///
/// What the peer has not acknowledged within `timeout`, or when the socket is closed, is never sent
/// again. Otherwise a command would reach it when a cut link returns, minutes later.
pub fn caller(
    peer: SocketAddr,
    on: Option<&Interface>,
    timeout: Duration,
) -> io::Result<TcpSocket> {
    let socket = open(Domain::for_address(peer), Type::STREAM, on)?;
    socket.set_tcp_user_timeout(Some(timeout))?;
    socket.set_linger(Some(Duration::ZERO))?;
    socket.set_nonblocking(true)?;
    Ok(TcpSocket::from_std_stream(socket.into()))
}
