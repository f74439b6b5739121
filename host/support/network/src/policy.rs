//! What a site needs of each port.

use std::collections::BTreeSet;
use std::net::{SocketAddr, SocketAddrV4};

use anyhow::{Result, ensure};
use ipnet::IpNet;
use serde::{Deserialize, Serialize};
use vigie_model::network::Network;

/// All that the firewall is told of a site.
///
/// Root reads it from an unprivileged process. So it holds no free text, and has no way to say
/// that a packet may be forwarded.
#[derive(Debug, Deserialize, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Policy {
    /// The ports.
    pub network: Network,
    /// The servers on the utility's port.
    pub telecontrol: Vec<Service>,
    /// Where the console listens.
    pub console: Option<SocketAddr>,
    /// What the unit connects to by the plant's port.
    pub devices: BTreeSet<SocketAddr>,
    /// The group whose signals shed loads.
    pub joined: Option<SocketAddrV4>,
    /// The group to which a listener sends.
    pub signalled: Option<SocketAddrV4>,
}

/// A telecontrol server, and who may connect to it.
#[derive(Debug, Deserialize, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Service {
    /// Its address and port.
    pub listen: SocketAddr,
    /// `None` if a master has a DNS name. The rules are loaded before any name can be resolved, and
    /// must not shut out a master that has moved, so the server alone then judges the address.
    pub from: Option<Vec<IpNet>>,
}

impl Policy {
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
