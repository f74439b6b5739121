//! Commands that are passed on to the plant's devices.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use vigie_model::Ioa;

use super::{ModbusTable, ModbusType, WordOrder, number};

/// A write to a Modbus device.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct ModbusAction {
    /// The device's name.
    pub device: String,
    /// `coil` or `holding`. The default is `coil` for a `bit` or a `double`.
    pub table: Option<ModbusTable>,
    /// The first address, from 0, as on the wire.
    pub address: u16,
    /// How the value is encoded. A `bit` or a `double` in a register overwrites all of it.
    #[serde(rename = "type")]
    pub encoding: ModbusType,
    /// The order of its octets on the wire, where A is the most significant.
    #[serde(default)]
    pub order: WordOrder,
    /// Whether a `bit` is written as 0 for ON.
    #[serde(default)]
    pub invert: bool,
    /// The number that ON writes, for a command that is no set point.
    pub on: Option<f64>,
    /// The number that OFF writes. Without it OFF is refused.
    pub off: Option<f64>,
    /// What one count of a set point's register is worth.
    #[serde(default = "number::<f64, 1>")]
    pub scale: f64,
    /// The set point that a register of 0 stands for.
    #[serde(default)]
    pub offset: f64,
    /// Whether even one coil or register is written with function 15 or 16, instead of 5 or 6.
    #[serde(default)]
    pub write_multiple: bool,
}

impl ModbusAction {
    /// The table that is written.
    pub fn table(&self) -> ModbusTable {
        let usual = if self.encoding.is_state() { ModbusTable::Coil } else { ModbusTable::Holding };
        self.table.unwrap_or(usual)
    }

    /// The number that is written for a set point, if its type can hold it.
    pub fn raw(&self, value: f64) -> Option<f64> {
        self.encoding.number()?.fit((value - self.offset) / self.scale)
    }
}

impl ModbusType {
    /// Whether it holds ON and OFF, as opposed to a number.
    pub fn is_state(self) -> bool {
        matches!(self, Self::Bit | Self::Double)
    }

    pub(crate) fn number(self) -> Option<Number> {
        Some(match self {
            Self::Bit | Self::Double => return None,
            Self::U16 => Number::unsigned(16),
            Self::I16 => Number::signed(16),
            Self::Counter | Self::U32 => Number::unsigned(32),
            Self::I32 => Number::signed(32),
            Self::U64 => Number::unsigned(64),
            Self::I64 => Number::signed(64),
            Self::F32 => Number::Float(f32::MAX.into()),
            Self::F64 => Number::Float(f64::MAX),
        })
    }
}

/// A command to an IEC 104 station.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Iec104Action {
    /// The device's name.
    pub device: String,
    /// What sort of command it is.
    pub kind: Iec104CommandKind,
    /// Its object address in the device.
    #[schemars(with = "u32", range(max = 0xFF_FFFF))]
    pub ioa: Ioa,
    /// What a set point is divided by. A normalised one must then lie from -1 to 1.
    #[serde(default = "number::<f64, 1>")]
    pub scale: f64,
    /// Whether the device wants a select before the execute. The default is `require_select`.
    pub select: Option<bool>,
    /// Whether it is sent with a time tag, by which the device can refuse it if it is late.
    #[serde(default)]
    pub time_tag: bool,
}

/// The type of an IEC 104 command.
#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Iec104CommandKind {
    /// Types 45 and 58.
    Single,
    /// Types 46 and 59.
    Double,
    /// Types 47 and 60, where ON is higher.
    Step,
    /// Types 48 and 61.
    Normalised,
    /// Types 49 and 62.
    Scaled,
    /// Types 50 and 63, in floating point.
    #[serde(alias = "float")]
    Analog,
}

impl Iec104CommandKind {
    /// Whether it carries a number.
    pub fn is_set_point(self) -> bool {
        matches!(self, Self::Normalised | Self::Scaled | Self::Analog)
    }
}

impl Iec104Action {
    /// The number that is sent for a set point, if its type can hold it.
    pub fn raw(&self, value: f64) -> Option<f64> {
        let value = value / self.scale;
        match self.kind {
            Iec104CommandKind::Single | Iec104CommandKind::Double | Iec104CommandKind::Step => None,
            // The type stops one count short of 1, which is as near as it comes to full scale.
            Iec104CommandKind::Normalised => {
                (value.abs() <= 1.0).then(|| (value * 32_768.0).round().min(i16::MAX.into()))
            }
            Iec104CommandKind::Scaled => Number::signed(16).fit(value),
            Iec104CommandKind::Analog => Number::Float(f32::MAX.into()).fit(value),
        }
    }
}

/// A control of a DNP3 outstation.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Dnp3Action {
    /// The device's name.
    pub device: String,
    /// What sort of control it is.
    pub kind: Dnp3CommandKind,
    /// Its index among the device's binary or analog outputs.
    pub index: u16,
    /// What a set point is divided by.
    #[serde(default = "number::<f64, 1>")]
    pub scale: f64,
    /// Whether the device wants a select before the operate. The default is `require_select`.
    pub select: Option<bool>,
    /// The on-time that a pulse asks for.
    #[serde(default = "number::<u16, 500>")]
    pub duration_ms: u16,
}

/// The object and the code of a DNP3 control.
#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Dnp3CommandKind {
    /// g12v1, with latch on and latch off.
    Single,
    /// g12v1, with close and trip.
    Double,
    /// g12v1, with pulse on. OFF is refused.
    Pulse,
    /// g41v1, of 32 bits.
    I32,
    /// g41v2, of 16 bits, which every level 2 outstation takes.
    I16,
    /// g41v3, in floating point.
    #[serde(alias = "float")]
    Analog,
}

impl Dnp3CommandKind {
    pub(crate) fn number(self) -> Option<Number> {
        match self {
            Self::Single | Self::Double | Self::Pulse => None,
            Self::I32 => Some(Number::signed(32)),
            Self::I16 => Some(Number::signed(16)),
            Self::Analog => Some(Number::Float(f32::MAX.into())),
        }
    }
}

impl Dnp3Action {
    /// The number that is sent for a set point, if its type can hold it.
    pub fn raw(&self, value: f64) -> Option<f64> {
        self.kind.number()?.fit(value / self.scale)
    }
}

/// The numbers that a type can hold.
pub(crate) enum Number {
    Whole(RangeInclusive<i128>),
    /// Up to this size.
    Float(f64),
}

impl Number {
    fn unsigned(bits: u32) -> Self {
        Self::Whole(0..=(1 << bits) - 1)
    }

    fn signed(bits: u32) -> Self {
        Self::Whole(-(1 << (bits - 1))..=(1 << (bits - 1)) - 1)
    }

    /// The nearest of them, unless the value lies beyond them.
    pub fn fit(&self, value: f64) -> Option<f64> {
        match self {
            Self::Whole(range) => Some(value.round())
                .filter(|whole| whole.is_finite() && range.contains(&(*whole as i128))),
            Self::Float(most) => Some(value).filter(|value| value.abs() <= *most),
        }
    }
}
