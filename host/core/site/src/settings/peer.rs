//! What the masters of both protocols have in common.

use std::fmt;
use std::net::IpAddr;

use ipnet::IpNet;
use schemars::JsonSchema;
use serde::Deserialize;

use super::MasterTls;

/// Where a master may connect from.
#[derive(Clone, Debug, Deserialize, Eq, JsonSchema, PartialEq)]
#[serde(try_from = "String")]
#[schemars(with = "String")]
pub enum Allowed {
    /// An IP address or a subnet.
    Net(IpNet),
    /// The addresses that a DNS name has. It is in lower case.
    Name(String),
}

impl Allowed {
    /// Whether a peer is within it. A name admits nobody here: the server resolves it.
    pub fn admits(&self, peer: IpAddr) -> bool {
        matches!(self, Self::Net(net) if net.contains(&peer.to_canonical()))
    }

    /// Its DNS name, if it is one.
    pub fn name(&self) -> Option<&str> {
        match self {
            Self::Net(_) => None,
            Self::Name(name) => Some(name),
        }
    }

    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Net(one), Self::Net(other)) => one.contains(other) || other.contains(one),
            _ => self == other,
        }
    }
}

/// The last label must begin with a letter, so that a mistyped address is not taken for a name.
fn is_host_name(text: &str) -> bool {
    let is_label = |label: &str| {
        (1..=63).contains(&label.len())
            && label.trim_matches('-') == label
            && label.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
    };
    let labels = text.strip_suffix('.').unwrap_or(text).split('.');
    let last = labels.clone().next_back().unwrap_or_default();
    text.len() <= 254
        && labels.clone().all(is_label)
        && last.starts_with(|c: char| c.is_ascii_alphabetic())
}

impl TryFrom<String> for Allowed {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        match text.parse::<IpAddr>().map(IpNet::from).or_else(|_| text.parse()) {
            Ok(net) => Ok(Self::Net(net)),
            Err(_) if is_host_name(&text) => Ok(Self::Name(text.to_ascii_lowercase())),
            Err(_) => Err(format!(
                "{text:?}, expected an IP address, a DNS name, or a subnet like \"192.0.2.0/24\""
            )),
        }
    }
}

impl fmt::Display for Allowed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Net(net) if net.prefix_len() == net.max_prefix_len() => net.addr().fmt(f),
            Self::Net(net) => net.fmt(f),
            Self::Name(name) => name.fmt(f),
        }
    }
}

/// A telecontrol protocol.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Protocol {
    /// IEEE 1815.
    Dnp3,
    /// IEC 60870-5-104.
    Iec104,
}

/// A master of either protocol.
#[derive(Clone, Copy, Debug)]
pub struct Master<'a> {
    /// Its name, which is also that of its cursor in the journal.
    pub name: &'a str,
    /// What it speaks.
    pub protocol: Protocol,
    /// Where it may connect from.
    pub allow: &'a [Allowed],
    /// Its certificates, under TLS.
    pub tls: Option<&'a MasterTls>,
    /// Whether the gate takes its requests.
    pub may_command: bool,
    /// Whether it may move the clock.
    pub may_set_clock: bool,
}

impl Master<'_> {
    /// Whether a peer is this master.
    pub fn admits(&self, peer: IpAddr) -> bool {
        self.allow.iter().any(|allowed| allowed.admits(peer))
    }
}
