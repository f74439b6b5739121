//! Rules for the three ports: no interface and no address belongs to two.

use std::collections::HashMap;
use std::net::{IpAddr, SocketAddr};

use super::{Checker, Path};
use crate::EthernetPort::{self, Maintenance, Plant, Utility};
use crate::{Allowed, Network, Protocol, Site};

pub fn network(check: &mut Checker<'_>, network: &Network) {
    let at = Path::new("network");
    // Defaults go first, so that a clash is blamed on a name that the file gives.
    let mut ports = EthernetPort::ALL;
    ports.sort_by_key(|port| check.is_given(&at.key(port.key())));
    for (index, &port) in ports.iter().enumerate() {
        let name = network.interface(port);
        if let Some(other) = ports[..index].iter().find(|&&it| network.interface(it) == name) {
            let problem = format!("the interface `{name}` is already the {other} port");
            check.fault(&at.key(port.key()), problem, "Give each port an interface of its own.");
        }
    }
    let mut places = places(check.site);
    for (table, port, listen) in services(check.site) {
        let at = Path::new(table).key("listen");
        if listen.port() == 0 && !listen.ip().to_canonical().is_loopback() {
            check.fault(&at, "the firewall cannot open port 0", "Give the port's number.");
        }
        places.push((at, port, listen.ip()));
    }
    for (key, servers) in [("ntp", &network.ntp), ("dns", &network.dns)] {
        for (index, server) in servers.iter().enumerate() {
            let at = at.key(key).item(index).key("address");
            one_host(check, &at, server.address);
            places.push((at, server.via, server.address));
        }
    }
    for (index, device) in check.site.devices.iter().enumerate() {
        if let Some(address) = device.link.address() {
            let at = Path::new("device").item(index).key("link");
            one_host(check, &at, address.ip());
            places.push((at, Plant, address.ip()));
        }
    }
    one_port_each(check, places);
}

/// A setting, and the port on whose network it puts an address.
type Place = (Path, EthernetPort, IpAddr);

fn services(site: &Site) -> impl Iterator<Item = (&'static str, EthernetPort, SocketAddr)> {
    let services = [
        site.dnp3.as_ref().and_then(|it| Some(("dnp3", Utility, it.listen?))),
        site.iec104.as_ref().map(|it| ("iec104", Utility, it.listen)),
        site.console.as_ref().map(|it| ("console", Maintenance, it.listen)),
    ];
    services.into_iter().flatten()
}

/// The multicast's addresses, and each single address of a master.
fn places(site: &Site) -> Vec<Place> {
    let own = |table, ip| (Path::new(table).key("interface"), Utility, IpAddr::V4(ip));
    let mut places = Vec::from_iter(site.shedding.iter().map(|it| own("shedding", it.interface)));
    places.extend(site.listener.iter().map(|it| own("listener", it.interface)));
    for (table, protocol) in [("dnp3", Protocol::Dnp3), ("iec104", Protocol::Iec104)] {
        for (index, master) in site.masters().filter(|it| it.protocol == protocol).enumerate() {
            let at = Path::new(table).key("master").item(index).key("allow");
            places.extend(master.allow.iter().filter_map(|allowed| match allowed {
                Allowed::Net(net) if net.prefix_len() == net.max_prefix_len() => {
                    Some((at.clone(), Utility, net.addr()))
                }
                _ => None,
            }));
        }
    }
    places
}

fn one_host(check: &mut Checker<'_>, at: &Path, address: IpAddr) {
    let address = address.to_canonical();
    if address.is_unspecified() || address.is_multicast() {
        check.fault(at, format!("{address} is not one host"), "Give the host's own address.");
    }
}

fn one_port_each(check: &mut Checker<'_>, places: Vec<Place>) {
    let mut first = HashMap::new();
    for (at, port, address) in places {
        let address = address.to_canonical();
        let other = *first.entry(address).or_insert(port);
        if other != port && !address.is_loopback() && !address.is_unspecified() {
            let problem = format!("{address} is on both the {other} port and the {port} port");
            check.fault(&at, problem, "Give each port a network of its own.");
        }
    }
}
