//! Settings of the IEC 104 server.

use std::net::SocketAddr;

use jiff::tz::TimeZone;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use vigie_model::{CommonAddress, Ioa};

use super::{Allowed, Iec104CommandKind, Master, MasterTls, Protocol, Tls, number, yes};

/// `[iec104]`
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Iec104 {
    /// The address and port to listen on.
    pub listen: SocketAddr,
    /// The station's address: the station number, plus 256 times the region.
    #[schemars(with = "u16")]
    pub common_address: CommonAddress,
    /// How long a connection may take to be set up.
    #[serde(default = "number::<u32, 30>")]
    pub t0_s: u32,
    /// How long a frame may go unacknowledged.
    #[serde(default = "number::<u32, 15>")]
    pub t1_s: u32,
    /// How long an acknowledgement may be put off.
    #[serde(default = "number::<u32, 10>")]
    pub t2_s: u32,
    /// How long a link may be silent before it is tested.
    #[serde(default = "number::<u32, 30>")]
    pub t3_s: u32,
    /// How many frames may be unacknowledged.
    #[serde(default = "number::<u16, 12>")]
    pub k: u16,
    /// How many frames are received before an acknowledgement is due.
    #[serde(default = "number::<u16, 8>")]
    pub w: u16,
    /// The largest ASDU that is sent.
    #[serde(default = "number::<u16, 249>")]
    pub asdu_octets: u16,
    /// The most objects in an ASDU of points. GRTN's tables have 1.
    #[serde(default = "number::<u16, 127>")]
    pub asdu_objects: u16,
    /// Whether NT, SB and BL are sent beside IV. GRTN has only IV and OV.
    #[serde(default = "yes")]
    pub detailed_quality: bool,
    /// The period of the points marked `cyclic`.
    #[serde(default = "number::<u32, 4>")]
    pub cycle_s: u32,
    /// The period of the background scan of status points, or 0 for none.
    #[serde(default)]
    pub background_scan_s: u32,
    /// How far a command's time tag may be from the unit's clock.
    #[serde(default = "number::<u32, 10>")]
    pub command_age_s: u32,
    /// Whether a command ends with cause 10.
    #[serde(default = "yes")]
    pub command_termination: bool,
    /// Whether a double command does too. GRTN has no cause 10 for type 46.
    #[serde(default = "yes")]
    pub double_command_termination: bool,
    /// How a master sets the clock.
    #[serde(default)]
    pub clock_sync: ClockSync,
    /// The zone of every time tag, by its IANA name or as a POSIX rule.
    #[serde(default)]
    pub time_zone: Zone,
    /// TLS, which every master on TCP must then use.
    pub tls: Option<Tls>,
    /// Who may connect. Each is a redundancy group, with its own queue of events.
    #[serde(rename = "master")]
    pub masters: Vec<Iec104Master>,
}

/// How a master sets the clock.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum ClockSync {
    /// One type 103 exchange, as in the standard.
    #[default]
    Single,
    /// Two exchanges, which measure the link's delay. Only live IRIG-B ranks above them.
    Double,
    /// It may not.
    Off,
}

/// A time zone, by its IANA name or as a POSIX rule.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(try_from = "String")]
#[schemars(with = "String", extend("default" = "UTC"))]
pub struct Zone(pub TimeZone);

impl Default for Zone {
    fn default() -> Self {
        Self(TimeZone::UTC)
    }
}

impl TryFrom<String> for Zone {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        TimeZone::get(&name)
            .or_else(|_| TimeZone::posix(&name))
            .map(Self)
            .map_err(|_| format!("{name:?}, expected a time zone like \"UTC\" or \"Europe/Rome\""))
    }
}

/// `[[iec104.master]]`: a redundancy group, whose connections share one queue of events.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Iec104Master {
    /// Its name, unique among the masters of both protocols.
    pub name: String,
    /// The IP addresses and subnets that it may connect from.
    pub allow: Vec<Allowed>,
    /// Its certificates, which TLS requires.
    pub tls: Option<MasterTls>,
    /// Whether it may command, arm, reset and set the clock.
    #[serde(default = "yes")]
    pub may_command: bool,
    /// How many connections it may hold. One at a time carries data.
    #[serde(default = "number::<u16, 8>")]
    pub max_connections: u16,
}

impl Iec104Master {
    /// What it shares with the other protocol's masters.
    pub fn summary(&self) -> Master<'_> {
        Master {
            name: &self.name,
            protocol: Protocol::Iec104,
            allow: &self.allow,
            tls: self.tls.as_ref(),
            may_command: self.may_command,
            may_set_clock: self.may_command,
        }
    }
}

/// A point's `iec104` table.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Iec104Point {
    /// Its object address.
    #[schemars(with = "u32", range(max = 0xFF_FFFF))]
    pub ioa: Ioa,
    /// How it is encoded. The default follows the point's kind; a measurement is normalised.
    pub format: Option<Format>,
    /// Whether it is time-tagged when spontaneous. The default is true for the formats single, step and bitstring.
    pub time_tag: Option<bool>,
    /// Whether a measurement is sent every cycle, instead of when it leaves its deadband.
    #[serde(default)]
    pub cyclic: bool,
    /// What a measurement is multiplied by in the scaled format.
    #[serde(default = "number::<f64, 1>")]
    pub scale: f64,
    /// Its interrogation group: 1 to 16, or 1 to 4 for a counter.
    pub group: Option<u8>,
}

/// How a point is encoded.
#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, Ord, PartialEq, PartialOrd)]
#[serde(rename_all = "snake_case")]
pub enum Format {
    /// Types 1 and 30.
    Single,
    /// Types 3 and 31.
    Double,
    /// Types 9 and 34, where 32767 is full scale.
    Normalised,
    /// Types 11 and 35.
    Scaled,
    /// Types 13 and 36.
    Float,
    /// Types 15 and 37.
    Counter,
    /// Types 5 and 32.
    Step,
    /// Types 7 and 33.
    Bitstring,
}

/// A command's `iec104` table.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Iec104Command {
    /// Its object address.
    #[schemars(with = "u32", range(max = 0xFF_FFFF))]
    pub ioa: Ioa,
    /// Whether it comes as types 46 and 59, instead of 45 and 58.
    #[serde(default)]
    pub double: bool,
    /// The type in which it comes. The default is `analog` for a set point, and `step` where the
    /// action is one.
    pub kind: Option<Iec104CommandKind>,
    /// What a `scaled` set point has been multiplied by. A `normalised` one is a share of the larger
    /// end of its `range`.
    #[serde(default = "number::<f64, 1>")]
    pub scale: f64,
}
