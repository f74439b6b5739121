//! Settings of the DNP3 outstation.

use std::net::SocketAddr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Allowed, Master, MasterTls, Protocol, SerialLine, Tls, number, yes};

/// `[dnp3]`
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Dnp3 {
    /// The address and port to listen on, unless every master is on a serial line.
    pub listen: Option<SocketAddr>,
    /// The outstation's link address.
    pub address: u16,
    /// The largest application fragment that is sent.
    #[serde(default = "number::<u16, 2048>")]
    pub fragment_octets: u16,
    /// How long a master may send nothing before its connection is released.
    #[serde(default = "number::<u16, 45>")]
    pub silence_s: u16,
    /// How long a confirmation is awaited before an unsolicited response is repeated.
    #[serde(default = "number::<u32, 5000>")]
    pub confirm_timeout_ms: u32,
    /// Whether unsolicited responses are sent. Turn it off for a master that only polls.
    #[serde(default = "yes")]
    pub unsolicited: bool,
    /// How often an unconfirmed unsolicited response is repeated. Without it there is no limit.
    pub unsolicited_retries: Option<u16>,
    /// Whether each connection begins as after a restart. If not, IIN1.7 and the classes that are
    /// enabled for unsolicited responses stay as they were.
    #[serde(default = "yes")]
    pub restart_on_connect: bool,
    /// Whether events carry their time.
    #[serde(default)]
    pub timed_events: bool,
    /// TLS, which every master on TCP must then use.
    pub tls: Option<Tls>,
    /// Who may connect.
    #[serde(rename = "master")]
    pub masters: Vec<Dnp3Master>,
}

/// `[[dnp3.master]]`
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Dnp3Master {
    /// Its name, unique among the masters of both protocols.
    pub name: String,
    /// Its link address.
    #[serde(default)]
    pub address: u16,
    /// The IP addresses, subnets and DNS names that it may connect from.
    #[serde(default)]
    pub allow: Vec<Allowed>,
    /// Its certificates, which TLS requires.
    pub tls: Option<MasterTls>,
    /// What becomes of a second connection.
    #[serde(default)]
    pub newcomer: Newcomer,
    /// Its serial line, if it does not use TCP.
    pub serial: Option<SerialLine>,
    /// The rate of its link, if that is slow. The default is a serial line's own.
    pub link_bit_s: Option<u32>,
    /// Whether it may operate relays.
    #[serde(default)]
    pub may_command: bool,
    /// Whether it is asked for the time, and may set the clock.
    #[serde(default)]
    pub may_set_clock: bool,
}

/// What becomes of a connection from a master that already has one.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Newcomer {
    /// It takes the place of the first.
    #[default]
    Replace,
    /// It is closed.
    Refuse,
}

impl Dnp3 {
    /// The least that a fragment may be limited to: what one link frame holds.
    pub const SMALLEST_FRAGMENT: u16 = 249;

    /// How many of the journal's events a master is offered at a time, and so how many a read can
    /// give before its static values.
    pub const OFFERED_EVENTS: u16 = 4096;

    /// The largest fragment that a master is sent.
    ///
    /// A status event may leave in the third fragment from now. On a slow link each is kept to
    /// about 150 ms, framing included, so that the event still arrives within a second.
    pub fn fragment_octets_for(&self, master: &Dnp3Master) -> u16 {
        const BIT_S_PER_OCTET: u32 = 80;
        let rate = master.link_bit_s.or(master.serial.as_ref().map(|line| line.baud));
        let fitting = rate.and_then(|rate| u16::try_from(rate / BIT_S_PER_OCTET).ok());
        fitting.unwrap_or(u16::MAX).max(Self::SMALLEST_FRAGMENT).min(self.fragment_octets)
    }
}

impl Dnp3Master {
    /// What it shares with the other protocol's masters.
    pub fn summary(&self) -> Master<'_> {
        Master {
            name: &self.name,
            protocol: Protocol::Dnp3,
            allow: &self.allow,
            tls: self.tls.as_ref(),
            may_command: self.may_command,
            may_set_clock: self.may_set_clock,
        }
    }
}

/// A point's `dnp3` table.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Dnp3Point {
    /// Its index among the binary inputs, the analog inputs or the counters.
    pub index: u16,
    /// Its event class, or 0 for no events. The default is 1 for status and 2 for the rest.
    pub class: Option<u8>,
    /// What a measurement is multiplied by before it is sent as an integer.
    #[serde(default = "number::<f64, 100>")]
    pub scale: f64,
}

/// A command's `dnp3` table.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Dnp3Command {
    /// Its index among the binary outputs, or among the analog outputs for a set point.
    pub index: u16,
    /// What a set point is multiplied by on the wire, in g41 and g40.
    #[serde(default = "number::<f64, 1>")]
    pub scale: f64,
}
