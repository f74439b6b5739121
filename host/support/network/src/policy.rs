//! What a site needs of each port.

use std::collections::BTreeSet;
use std::net::{SocketAddr, SocketAddrV4};

use anyhow::{Result, ensure};
use ipnet::IpNet;
use serde::{Deserialize, Serialize};
use vigie_site::{Allowed, Network, Protocol, Site};

/// All that the firewall is told of a site.
///
/// Root reads it from an unprivileged process. So it holds no free text, and has no way to say
/// that a packet may be forwarded.
#[derive(Debug, Deserialize, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Policy {
    pub(crate) network: Network,
    pub(crate) telecontrol: Vec<Service>,
    pub(crate) console: Option<SocketAddr>,
    pub(crate) devices: BTreeSet<SocketAddr>,
    /// The group whose signals shed loads.
    pub(crate) joined: Option<SocketAddrV4>,
    /// The group to which a listener sends.
    pub(crate) signalled: Option<SocketAddrV4>,
}

#[derive(Debug, Deserialize, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Service {
    pub listen: SocketAddr,
    /// `None` if a master has a DNS name. The rules are loaded before any name can be resolved, and
    /// must not shut out a master that has moved, so the server alone then judges the address.
    pub from: Option<Vec<IpNet>>,
}

impl Policy {
    /// The policy of a site that has `[network]`. What stays on loopback needs no rule.
    pub fn of(site: &Site) -> Option<Self> {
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
        Some(Self {
            network,
            telecontrol: servers.into_iter().filter_map(service).collect(),
            console: site.console.as_ref().and_then(|it| outward(it.listen)),
            devices: site.devices.iter().filter_map(|it| outward(it.link.address()?)).collect(),
            joined: shedding.map(|it| SocketAddrV4::new(it.group, it.port)),
            signalled: listener.map(|it| SocketAddrV4::new(it.group, it.port)),
        })
    }

    /// Whether it reaches any device by the plant's port.
    pub fn uses_plant(&self) -> bool {
        !self.devices.is_empty()
    }

    /// Reads what an unprivileged process wrote. `null` stands for a site without `[network]`.
    pub fn from_json(json: &[u8]) -> Result<Option<Self>> {
        let policy: Option<Self> = serde_json::from_slice(json)?;
        if let Some(Self { network: it, .. }) = &policy {
            let names = [&it.utility, &it.plant, &it.maintenance].map(|name| name.as_str());
            ensure!(BTreeSet::from(names).len() == names.len(), "two ports share an interface");
        }
        Ok(policy)
    }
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
