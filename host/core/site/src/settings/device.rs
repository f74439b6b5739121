//! The plant's devices, and how they are reached.

use std::net::SocketAddr;
use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use vigie_model::{CommonAddress, Stamp};

use super::{Zone, number, yes};

/// `[[device]]`
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Device {
    /// Its name, by which points refer to it.
    pub name: String,
    /// How it is reached.
    pub link: DeviceLink,
    /// How often it is polled, or asked for a sign of life if it reports by itself.
    #[serde(default = "number::<u32, 1000>")]
    pub poll_ms: u32,
    /// How long a connection or an answer may take.
    #[serde(default = "number::<u32, 2000>")]
    pub timeout_ms: u32,
    /// How long its points stay good without a word from it.
    #[serde(default = "number::<u32, 10_000>")]
    pub stale_ms: u32,
}

/// How a device is reached.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum DeviceLink {
    /// Modbus over TCP.
    ModbusTcp(ModbusTcp),
    /// Modbus over a serial line, which several devices may share.
    ModbusRtu(ModbusRtu),
    /// IEC 60870-5-104, with the unit as the master.
    Iec104(Iec104Link),
    /// DNP3 over TCP, with the unit as the master.
    Dnp3(Dnp3Link),
}

impl DeviceLink {
    /// The device's address, unless it is on a serial line.
    pub fn address(&self) -> Option<SocketAddr> {
        match self {
            Self::ModbusTcp(link) => Some(link.address),
            Self::ModbusRtu(_) => None,
            Self::Iec104(link) => Some(link.address),
            Self::Dnp3(link) => Some(link.address),
        }
    }
}

/// A Modbus server on TCP.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct ModbusTcp {
    /// Its address and port.
    pub address: SocketAddr,
    /// Its unit identifier.
    #[serde(default = "number::<u16, 1>")]
    pub unit: u16,
    /// Whether it takes turns on one connection with the others at its address that say so.
    #[serde(default)]
    pub share_connection: bool,
    /// How many unused registers one read may span. 0 suits a device that refuses gaps.
    #[serde(default = "number::<u16, 8>")]
    pub max_gap: u16,
    /// How many registers one read may ask for.
    #[serde(default = "number::<u16, 125>")]
    pub max_registers: u16,
    /// How requests and answers are framed.
    #[serde(default)]
    pub framing: ModbusFraming,
    /// How long it is left alone after a connection is made.
    #[serde(default)]
    pub connect_delay_ms: u32,
    /// How long the line rests before and after each of its requests.
    #[serde(default)]
    pub pause_ms: u32,
    /// How many times a read is repeated before the device has failed.
    #[serde(default = "number::<u16, 2>")]
    pub retries: u16,
}

/// How Modbus is framed on a TCP connection.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum ModbusFraming {
    /// Modbus TCP, with its MBAP header.
    #[default]
    Tcp,
    /// The frames of a serial line, which a converter passes on as they are.
    Rtu,
}

/// A Modbus server on a serial line.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct ModbusRtu {
    /// The line.
    pub serial: SerialLine,
    /// Its address on the line.
    pub unit: u16,
    /// How many unused registers one read may span. 0 suits a device that refuses gaps.
    #[serde(default = "number::<u16, 8>")]
    pub max_gap: u16,
    /// How many registers one read may ask for.
    #[serde(default = "number::<u16, 125>")]
    pub max_registers: u16,
    /// How long the line rests before and after each of its requests.
    #[serde(default)]
    pub pause_ms: u32,
    /// How many times a read is repeated before the device has failed.
    #[serde(default = "number::<u16, 2>")]
    pub retries: u16,
    /// Whether the port hears its own requests, as some two-wire RS-485 adapters do.
    #[serde(default)]
    pub echo: bool,
}

/// A serial port, with eight data bits.
#[derive(Clone, Debug, Deserialize, Eq, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct SerialLine {
    /// Its device file.
    pub port: PathBuf,
    /// Its bit rate.
    #[serde(default = "number::<u32, 19_200>")]
    pub baud: u32,
    /// Its parity.
    #[serde(default)]
    pub parity: SerialParity,
    /// Its stop bits: 1 or 2.
    #[serde(default = "number::<u16, 1>")]
    pub stop_bits: u16,
}

/// The parity of a serial line.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
#[expect(missing_docs, reason = "the names say it")]
pub enum SerialParity {
    #[default]
    None,
    Even,
    Odd,
}

/// An IEC 104 station.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Iec104Link {
    /// Its address and port.
    pub address: SocketAddr,
    /// Its common address.
    #[schemars(with = "u16")]
    pub common_address: CommonAddress,
    /// The zone of its time tags.
    #[serde(default)]
    pub time_zone: Zone,
    /// How often its counters are interrogated.
    #[serde(default = "number::<u32, 60>")]
    pub counters_s: u32,
    /// How often its general interrogation is repeated, or 0 for never.
    #[serde(default = "number::<u32, 60>")]
    pub interrogation_s: u32,
    /// Whether it uses one connection with the others at its address that say so.
    #[serde(default)]
    pub share_connection: bool,
    /// Whether the unit sets its clock.
    #[serde(default)]
    pub set_clock: SetClock,
    /// How often its clock is set again.
    #[serde(default = "number::<u32, 600>")]
    pub set_clock_s: u32,
}

/// A DNP3 outstation.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Dnp3Link {
    /// Its address and port.
    pub address: SocketAddr,
    /// Its link address.
    pub outstation: u16,
    /// The unit's link address towards it.
    #[serde(default = "number::<u16, 1>")]
    pub master: u16,
    /// How often all its points are read, beside its events.
    #[serde(default = "number::<u32, 60>")]
    pub integrity_s: u32,
    /// Whether it is asked to report its events by itself.
    #[serde(default = "yes")]
    pub unsolicited: bool,
    /// Whether the unit sets its clock.
    #[serde(default)]
    pub set_clock: SetClock,
    /// How often its clock is set again.
    #[serde(default = "number::<u32, 600>")]
    pub set_clock_s: u32,
}

/// When the unit sets a device's clock.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum SetClock {
    /// Never.
    #[default]
    Off,
    /// While a time source vouches for the unit's own clock.
    Synchronised,
    /// Even while the unit's clock runs free.
    Always,
}

impl SetClock {
    /// Whether a device's clock may be set to this time.
    pub fn allows(self, now: Stamp) -> bool {
        self == Self::Always || self == Self::Synchronised && now.source.is_trusted()
    }

    /// A device's time tag is no better than the clock from which the device is set.
    pub fn qualify(self, tag: Stamp, now: Stamp) -> Stamp {
        let runs_free = self == Self::Always && !now.source.is_trusted();
        if runs_free { Stamp::unsynchronised(tag.utc) } else { tag }
    }
}
