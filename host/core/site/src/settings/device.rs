//! The plant's devices, and the points that are read from them.

use std::net::SocketAddr;
use std::path::PathBuf;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};
use vigie_model::{CommonAddress, Ioa, PointKind};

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
}

fn point_kind(_: &mut SchemaGenerator) -> Schema {
    json_schema!({ "type": "string", "enum": ["single", "double", "analog", "counter"] })
}

/// A value in a Modbus device.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct ModbusSource {
    /// The device's name.
    pub device: String,
    /// Which of its tables.
    #[serde(default)]
    pub table: ModbusTable,
    /// The first address, from 0, as on the wire.
    pub address: u16,
    /// How the value is encoded.
    #[serde(rename = "type")]
    pub encoding: ModbusType,
    /// The order of its octets on the wire, where A is the most significant.
    #[serde(default)]
    pub order: WordOrder,
    /// Where in a register a `bit` is, or the first of a `double`. 0 is the least significant.
    #[serde(default)]
    pub bit: u8,
    /// Whether a `bit` that is 0 means ON.
    #[serde(default)]
    pub invert: bool,
    /// What a measurement is multiplied by.
    #[serde(default = "number::<f64, 1>")]
    pub scale: f64,
    /// What is added to a measurement after its `scale`.
    #[serde(default)]
    pub offset: f64,
}

/// A table of a Modbus device.
#[derive(
    Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, Ord, PartialEq, PartialOrd, Serialize,
)]
#[serde(rename_all = "snake_case")]
#[expect(missing_docs, reason = "these are the standard's own names")]
pub enum ModbusTable {
    Coil,
    Discrete,
    Input,
    #[default]
    Holding,
}

/// How a Modbus value is encoded.
#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
#[expect(missing_docs, reason = "the numbers are named as in Rust")]
pub enum ModbusType {
    /// A single point.
    Bit,
    /// A double point: two bits, "off" and then "on".
    Double,
    /// A counter of 32 bits.
    Counter,
    U16,
    I16,
    U32,
    I32,
    F32,
    U64,
    I64,
    F64,
}

/// The order of a value's octets on the wire.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum WordOrder {
    /// The high word first.
    #[default]
    Abcd,
    /// The low word first.
    Cdab,
    /// The high word first, and each word's octets swapped.
    Badc,
    /// The low word first, and each word's octets swapped.
    Dcba,
}

impl ModbusTable {
    /// Whether it holds bits, as opposed to registers.
    pub fn holds_bits(self) -> bool {
        matches!(self, Self::Coil | Self::Discrete)
    }
}

impl ModbusType {
    /// How many addresses of a table it takes.
    pub fn width(self, table: ModbusTable) -> u16 {
        use ModbusType::*;
        match self {
            Double if table.holds_bits() => 2,
            Bit | Double | U16 | I16 => 1,
            Counter | U32 | I32 | F32 => 2,
            U64 | I64 | F64 => 4,
        }
    }
}

impl ModbusSource {
    /// How many addresses of its table it takes.
    pub fn width(&self) -> u16 {
        self.encoding.width(self.table)
    }

    /// What sort of value it gives.
    pub fn kind(&self) -> PointKind {
        match self.encoding {
            ModbusType::Bit => PointKind::Single,
            ModbusType::Double => PointKind::Double,
            ModbusType::Counter => PointKind::Counter,
            _ => PointKind::Analog,
        }
    }
}

/// A point of an IEC 104 station.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Iec104Source {
    /// The device's name.
    pub device: String,
    /// What sort of point it is.
    #[schemars(schema_with = "point_kind")]
    pub kind: PointKind,
    /// Its object address in the device.
    #[schemars(with = "u32", range(max = 0xFF_FFFF))]
    pub ioa: Ioa,
    /// What a measurement is multiplied by. A normalised one runs from -1 to 1.
    #[serde(default = "number::<f64, 1>")]
    pub scale: f64,
}

/// A point of a DNP3 outstation.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Dnp3Source {
    /// The device's name.
    pub device: String,
    /// What sort of point it is.
    #[schemars(schema_with = "point_kind")]
    pub kind: PointKind,
    /// Its index in the device.
    pub index: u16,
    /// What a measurement is multiplied by.
    #[serde(default = "number::<f64, 1>")]
    pub scale: f64,
}
