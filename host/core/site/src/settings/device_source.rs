//! The points that are read from the plant's devices.

use std::ops::Range;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize};
use vigie_model::{Ioa, PointKind};

use super::number;

fn point_kind(_: &mut SchemaGenerator) -> Schema {
    let kinds = ["single", "double", "analog", "counter", "step", "bitstring"];
    json_schema!({ "type": "string", "enum": kinds })
}

/// The bits of one to four registers, written with or without a sign.
#[derive(Clone, Copy, Debug, Eq, JsonSchema, PartialEq, Serialize)]
#[schemars(inline)]
pub struct RawPattern(pub i64);

impl<'de> Deserialize<'de> for RawPattern {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged, expecting = "a pattern is a whole number of 64 bits at most")]
        enum Written {
            Signed(i64),
            Unsigned(u64),
        }
        Ok(match Written::deserialize(deserializer)? {
            Written::Signed(bits) => Self(bits),
            Written::Unsigned(bits) => Self(bits.cast_signed()),
        })
    }
}

impl RawPattern {
    /// Its bits in so many registers, if they hold it.
    pub fn within(self, registers: u16) -> Option<u64> {
        let unused = 64 - 16 * u32::from(registers);
        let bits = self.0.cast_unsigned() << unused >> unused;
        (bits == self.0.cast_unsigned() || self.0 << unused >> unused == self.0).then_some(bits)
    }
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
    /// What a number is taken as, if not as a measurement: a `counter`, a `step` or a `bitstring`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(schema_with = "point_kind")]
    pub kind: Option<PointKind>,
    /// The raw patterns by which the device says that it has no reading.
    #[serde(default)]
    pub no_value: Vec<RawPattern>,
    /// The address, in the same table, of a signed power of ten that the value is multiplied by.
    pub scale_register: Option<u16>,
    /// The numbers that mean ON, which make it a status point.
    #[serde(default)]
    pub on: Vec<i64>,
    /// The numbers that mean OFF. They make it a double point, which any other number leaves intermediate.
    #[serde(default)]
    pub off: Vec<i64>,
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

    /// The addresses that one read must bring: its own, and that of its `scale_register`.
    pub fn extent(&self) -> Range<u32> {
        let (first, scale) = (u32::from(self.address), self.scale_register.map(u32::from));
        let end = first + u32::from(self.width());
        scale.map_or(first..end, |scale| first.min(scale)..end.max(scale + 1))
    }

    /// What sort of value it gives.
    pub fn kind(&self) -> PointKind {
        match self.encoding {
            ModbusType::Bit => PointKind::Single,
            ModbusType::Double => PointKind::Double,
            ModbusType::Counter => PointKind::Counter,
            _ if !self.off.is_empty() => PointKind::Double,
            _ if !self.on.is_empty() => PointKind::Single,
            _ => self.kind.unwrap_or(PointKind::Analog),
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
    /// Which bit of a bitstring or of a packed object a `single` is. 0 is the least significant.
    pub bit: Option<u8>,
    /// Whether an `analog` is the elapsed time of a protection event, in milliseconds.
    #[serde(default)]
    pub elapsed: bool,
    /// Whether no interrogation brings it, as for a protection event.
    #[serde(default)]
    pub events_only: bool,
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
