//! The three Ethernet ports, as the site file gives them and the firewall guards them.

use std::fmt;
use std::net::IpAddr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// `[network]`
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Network {
    /// The interface that carries telecontrol and the multicast.
    pub utility: Interface,
    /// The interface by which the plant's devices are reached.
    pub plant: Interface,
    /// The interface that carries the console.
    pub maintenance: Interface,
    /// Whether the maintenance port also offers SSH.
    pub ssh: bool,
    /// The ports on which the unit answers a ping, and may send one.
    pub ping: Vec<EthernetPort>,
    /// The time servers that the unit may ask.
    pub ntp: Vec<Server>,
    /// The name servers that the unit may ask.
    pub dns: Vec<Server>,
}

impl Default for Network {
    fn default() -> Self {
        let [utility, plant, maintenance] = EthernetPort::ALL.map(|it| Interface(it.to_string()));
        let ping = vec![EthernetPort::Maintenance];
        Self { utility, plant, maintenance, ssh: true, ping, ntp: Vec::new(), dns: Vec::new() }
    }
}

impl Network {
    /// The interface of a port.
    pub fn interface(&self, port: EthernetPort) -> &Interface {
        match port {
            EthernetPort::Utility => &self.utility,
            EthernetPort::Plant => &self.plant,
            EthernetPort::Maintenance => &self.maintenance,
        }
    }
}

/// A server that the unit's own system uses.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Server {
    /// Its IP address.
    pub address: IpAddr,
    /// The port by which it is reached.
    pub via: EthernetPort,
}

/// One of the unit's Ethernet ports.
#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
#[expect(missing_docs, reason = "the names say it")]
pub enum EthernetPort {
    Utility,
    Plant,
    Maintenance,
}

impl EthernetPort {
    /// The three.
    pub const ALL: [Self; 3] = [Self::Utility, Self::Plant, Self::Maintenance];

    /// Its key in `[network]`.
    pub fn key(self) -> &'static str {
        match self {
            Self::Utility => "utility",
            Self::Plant => "plant",
            Self::Maintenance => "maintenance",
        }
    }
}

impl fmt::Display for EthernetPort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.key())
    }
}

/// The name of a network interface.
#[derive(Clone, Debug, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(try_from = "String")]
#[schemars(with = "String")]
pub struct Interface(String);

impl Interface {
    /// The name.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// Stricter than the kernel, because the name is written into rules that root loads.
impl TryFrom<String> for Interface {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        let is_plain = name.len() <= 15
            && name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c));
        if is_plain && name != "lo" {
            return Ok(Self(name));
        }
        Err(format!(
            "{name:?}, expected an interface's name other than \"lo\": a letter, then up to 14 \
             letters, digits, dots, hyphens or underscores"
        ))
    }
}

impl fmt::Display for Interface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
