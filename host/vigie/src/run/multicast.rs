//! The host's share of the multicast: staying in the group, and a listener's sending.

use std::net::{Ipv4Addr, SocketAddrV4};

use anyhow::{Context, Result};
use socket2::Socket;
use tracing::{debug, info};
use vigie_engine::Multicast;
use vigie_iec104_tcp::TRACE_TARGET;
use vigie_iec60870::{Apdu, Asdu, Control, Cot, Element, Flags, Header, Object, Seq};
use vigie_model::CommonAddress;
use vigie_network::{LogLimit, socket};
use vigie_site::{EthernetPort, Site};

/// Joins the group for as long as the socket lives, so that the kernel answers IGMP queries and
/// the switches go on forwarding. The socket has no port: it is the fabric that reads the frames.
pub fn join(site: &Site) -> Result<Option<Socket>> {
    let Some(shedding) = &site.shedding else {
        return Ok(None);
    };
    let (group, interface) = (shedding.group, shedding.interface);
    let joined = on_utility(site, interface)
        .and_then(|socket| socket.join_multicast_v4(&group, &interface).map(|()| socket));
    let socket = joined.with_context(|| {
        format!("cannot join {group} on {interface}; check `interface` in `[shedding]`")
    })?;
    Ok(Some(socket))
}

pub struct Sender {
    socket: Socket,
    group: SocketAddrV4,
    common_address: CommonAddress,
    next: Seq,
    failures: LogLimit,
}

impl Sender {
    /// The sender of a site that is a listener.
    pub fn open(site: &Site) -> Result<Option<Self>> {
        let (Some(listener), Some(iec104)) = (&site.listener, &site.iec104) else {
            return Ok(None);
        };
        let interface = listener.interface;
        let socket = sending_socket(site, interface, listener.ttl).with_context(|| {
            format!("cannot send from {interface}; check `interface` in `[listener]`")
        })?;
        Ok(Some(Self {
            socket,
            group: SocketAddrV4::new(listener.group, listener.port),
            common_address: iec104.common_address,
            next: Seq::default(),
            failures: LogLimit::default(),
        }))
    }

    pub fn send(&mut self, multicast: Multicast) {
        let mut signal = |cause, ioa| {
            let object = Object::new(ioa, Element::Single(true, Flags::empty()));
            let asdu = Asdu::single(Header::new(cause, self.common_address), object);
            Apdu::I { send: self.next.advance(), receive: Seq::default(), asdu }
        };
        let apdu = match multicast {
            Multicast::Signal(ioa) => signal(Cot::SPONTANEOUS, ioa),
            Multicast::Repeat(ioa) => signal(Cot::BACKGROUND, ioa),
            Multicast::Test => Apdu::U(Control::TestFrAct),
        };
        match self.socket.send_to(&apdu.to_octets(), &self.group.into()) {
            Ok(_) => debug!(target: TRACE_TARGET, "{} <- {apdu}", self.group),
            Err(error) => {
                return self.failures.warn(format_args!("cannot multicast {apdu}: {error}"));
            }
        }
        if let Multicast::Signal(ioa) = multicast {
            info!("signalled {ioa} to {}", self.group);
        }
    }
}

fn on_utility(site: &Site, own: Ipv4Addr) -> std::io::Result<Socket> {
    socket::datagrams(own.into(), site.interface(EthernetPort::Utility, own.into()))
}

fn sending_socket(site: &Site, interface: Ipv4Addr, ttl: u32) -> std::io::Result<Socket> {
    let socket = on_utility(site, interface)?;
    socket.bind(&SocketAddrV4::new(interface, 0).into())?;
    let (through, ttl) =
        if interface.is_loopback() { (Ipv4Addr::LOCALHOST, 0) } else { (interface, ttl) };
    socket.set_multicast_if_v4(&through)?;
    socket.set_multicast_ttl_v4(ttl)?;
    socket.set_nonblocking(true)?;
    Ok(socket)
}
