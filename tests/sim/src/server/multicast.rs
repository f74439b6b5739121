//! Takes the group's datagrams from loopback.

use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4, UdpSocket};

use anyhow::{Context, Result, ensure};
use socket2::{Domain, Socket, Type};
use vigie_rig::ethernet::MAX_PAYLOAD;

use crate::pacing::Paced;

/// Returns the socket, and the group with the port that it got.
pub fn join(group: SocketAddrV4) -> Result<(UdpSocket, SocketAddrV4)> {
    ensure!(
        group.ip().is_multicast(),
        "--group {} is not a multicast address (224.0.0.0 to 239.255.255.255)",
        group.ip()
    );
    let join = || -> io::Result<_> {
        let socket = Socket::new(Domain::IPV4, Type::DGRAM, None)?;
        socket.set_reuse_address(true)?;
        // Otherwise another program's membership would bring datagrams from a real network.
        socket.set_multicast_all_v4(false)?;
        socket.bind(&group.into())?;
        socket.join_multicast_v4(group.ip(), &Ipv4Addr::LOCALHOST)?;
        let socket = UdpSocket::from(socket);
        let port = socket.local_addr()?.port();
        Ok((socket, SocketAddrV4::new(*group.ip(), port)))
    };
    join()
        .with_context(|| format!("cannot join {group} on 127.0.0.1 (--port chooses another port)"))
}

pub fn forward(socket: &UdpSocket, paced: &Paced) {
    // The extra byte shows that a datagram is too long.
    let mut buffer = [0; MAX_PAYLOAD + 1];
    loop {
        match socket.recv_from(&mut buffer) {
            Ok((length, SocketAddr::V4(source))) => {
                paced.with(|simulation| simulation.play_datagram(source, &buffer[..length]));
            }
            Err(error) if error.kind() != ErrorKind::Interrupted => {
                return log!("no more datagrams will be played: {error}");
            }
            _ => {}
        }
    }
}
