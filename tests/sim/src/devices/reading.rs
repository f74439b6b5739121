//! One value of a device, and its registers.

use std::ops::RangeInclusive;

use tokio_modbus::ExceptionCode;

/// How a reading is served. Bits take one discrete input each and numbers one or two registers,
/// high word first, in the order in which they were added.
#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    Bit,
    U16,
    U32,
    F32,
}

pub(super) struct Reading {
    pub name: String,
    pub encoding: Encoding,
    pub modelled: f64,
    pub forced: Option<f64>,
    /// The values that a master may write, if it is a set point.
    pub range: Option<RangeInclusive<f64>>,
}

impl Reading {
    pub fn value(&self) -> f64 {
        self.forced.unwrap_or(self.modelled)
    }

    pub fn registers(&self) -> Vec<u16> {
        let split = |bits: u32| vec![(bits >> 16) as u16, bits as u16];
        match self.encoding {
            Encoding::Bit => Vec::new(),
            Encoding::U16 => vec![self.value() as u16],
            Encoding::U32 => split(self.value() as u32),
            Encoding::F32 => split((self.value() as f32).to_bits()),
        }
    }

    /// What a set point would take from these registers, which are as many as it has.
    pub fn decode(&self, registers: &[u16]) -> Result<f64, ExceptionCode> {
        let range = self.range.as_ref().ok_or(ExceptionCode::IllegalDataAddress)?;
        let bits = registers.iter().fold(0, |bits, word| bits << 16 | u32::from(*word));
        let value = match self.encoding {
            Encoding::F32 => f32::from_bits(bits).into(),
            _ => f64::from(bits),
        };
        range.contains(&value).then_some(value).ok_or(ExceptionCode::IllegalDataValue)
    }
}
