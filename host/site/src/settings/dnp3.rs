//! Settings of the DNP3 outstation.

use std::net::SocketAddr;

use serde::Deserialize;

use super::{Allowed, Master, Protocol, number};

/// `[dnp3]`
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Dnp3 {
    /// The address and port to listen on.
    pub listen: SocketAddr,
    /// The outstation's link address.
    pub address: u16,
    /// The largest application fragment that is sent.
    #[serde(default = "number::<_, 2048>")]
    pub fragment_octets: u16,
    /// How long a master may send nothing before its connection is released.
    #[serde(default = "number::<_, 45>")]
    pub silence_s: u16,
    /// How long a confirmation is awaited before an unsolicited response is repeated.
    #[serde(default = "number::<_, 5000>")]
    pub confirm_timeout_ms: u32,
    /// Who may connect.
    #[serde(rename = "master")]
    pub masters: Vec<Dnp3Master>,
}

/// `[[dnp3.master]]`
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Dnp3Master {
    /// Its name, unique among the masters of both protocols.
    pub name: String,
    /// Its link address.
    #[serde(default)]
    pub address: u16,
    /// Where it may connect from.
    pub allow: Vec<Allowed>,
}

impl Dnp3Master {
    /// What it shares with the other protocol's masters.
    pub fn summary(&self) -> Master<'_> {
        Master {
            name: &self.name,
            protocol: Protocol::Dnp3,
            allow: &self.allow,
            may_command: false,
        }
    }
}

/// A point's `dnp3` table.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Dnp3Point {
    /// Its index among the binary inputs, the analog inputs or the counters.
    pub index: u16,
    /// Its event class, or 0 for no events. The default is 1 for status and 2 for the rest.
    pub class: Option<u8>,
    /// What a measurement is multiplied by before it is sent as an integer.
    #[serde(default = "number::<_, 100>")]
    pub scale: f64,
}

/// A command's `dnp3` table.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Dnp3Command {
    /// Its index among the binary outputs.
    pub index: u16,
}
