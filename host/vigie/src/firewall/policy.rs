//! The firewall's policy, from the site.

use std::net::{SocketAddr, SocketAddrV4};

use ipnet::IpNet;
use vigie_network::{Policy, Service};
use vigie_site::{Allowed, Protocol, Site};

/// The policy of a site that has `[network]`. What stays on loopback needs no rule.
pub fn of(site: &Site) -> Option<Policy> {
    let network = site.network.clone()?;
    let servers = [
        (Protocol::Dnp3, site.dnp3.as_ref().and_then(|it| it.listen)),
        (Protocol::Iec104, site.iec104.as_ref().map(|it| it.listen)),
    ];
    let service = |(protocol, listen): (_, Option<_>)| {
        Some(Service { listen: outward(listen?)?, from: sources(site, protocol) })
    };
    let shedding = site.shedding.as_ref().filter(|it| !it.interface.is_loopback());
    let listener = site.listener.as_ref().filter(|it| !it.interface.is_loopback());
    Some(Policy {
        network,
        telecontrol: servers.into_iter().filter_map(service).collect(),
        console: site.console.as_ref().and_then(|it| outward(it.listen)),
        devices: site.devices.iter().filter_map(|it| outward(it.link.address()?)).collect(),
        joined: shedding.map(|it| SocketAddrV4::new(it.group, it.port)),
        signalled: listener.map(|it| SocketAddrV4::new(it.group, it.port)),
    })
}

/// An address as it is on the wire, unless it stays within the unit.
fn outward(address: SocketAddr) -> Option<SocketAddr> {
    let ip = address.ip().to_canonical();
    (!ip.is_loopback()).then(|| SocketAddr::new(ip, address.port()))
}

fn sources(site: &Site, protocol: Protocol) -> Option<Vec<IpNet>> {
    let masters = site.masters().filter(|master| master.protocol == protocol);
    let nets = masters.flat_map(|master| master.allow).map(|allowed| match allowed {
        Allowed::Net(net) => Some(*net),
        Allowed::Name(_) => None,
    });
    nets.collect::<Option<Vec<_>>>().map(|nets| IpNet::aggregate(&nets))
}
