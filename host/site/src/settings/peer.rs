//! What the masters of both protocols have in common.

use std::fmt;
use std::net::IpAddr;

use ipnet::IpNet;
use serde::Deserialize;

/// An IP address or a subnet from which a master may connect.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq)]
#[serde(try_from = "String")]
pub struct Allowed(IpNet);

impl Allowed {
    /// Whether a peer is within it.
    pub fn admits(self, peer: IpAddr) -> bool {
        self.0.contains(&peer.to_canonical())
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.0.contains(&other.0) || other.0.contains(&self.0)
    }
}

impl TryFrom<String> for Allowed {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let address = text.parse::<IpAddr>().map(IpNet::from);
        address.or_else(|_| text.parse()).map(Self).map_err(|_| {
            format!("{text:?}, expected an IP address, or a subnet like \"192.0.2.0/24\"")
        })
    }
}

impl fmt::Display for Allowed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.prefix_len() == self.0.max_prefix_len() {
            self.0.addr().fmt(f)
        } else {
            self.0.fmt(f)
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
    /// Whether the gate takes its requests.
    pub may_command: bool,
}

impl Master<'_> {
    /// Whether a peer is this master.
    pub fn admits(&self, peer: IpAddr) -> bool {
        self.allow.iter().any(|allowed| allowed.admits(peer))
    }
}
