//! From registers and bits to values.

use vigie_model::{Double, Value};
use vigie_site::{ModbusSource, ModbusType, WordOrder};

/// `cells` are the source's own registers, or its bits as 0 and 1.
pub fn decode(source: &ModbusSource, cells: &[u16]) -> Value {
    let raw = match source.table.holds_bits() {
        true => cells.iter().rev().fold(0, |raw, bit| raw << 1 | u64::from(*bit)),
        false => assemble(cells, source.order),
    };
    let bit = |place: u8| raw >> (source.bit + place) & 1 == 1;
    let number = match source.encoding {
        ModbusType::Bit => return Value::Single(bit(0) != source.invert),
        ModbusType::Double => return Value::Double(Double::from_contacts(bit(0), bit(1))),
        ModbusType::Counter => return Value::Counter(raw as u32),
        ModbusType::U16 | ModbusType::U32 | ModbusType::U64 => raw as f64,
        ModbusType::I16 => (raw as i16).into(),
        ModbusType::I32 => (raw as i32).into(),
        ModbusType::I64 => raw as i64 as f64,
        ModbusType::F32 => f32::from_bits(raw as u32).into(),
        ModbusType::F64 => f64::from_bits(raw),
    };
    Value::Analog(number * source.scale + source.offset)
}

fn assemble(words: &[u16], order: WordOrder) -> u64 {
    let swapped = matches!(order, WordOrder::Badc | WordOrder::Dcba);
    let append = |raw: u64, word: &u16| {
        raw << 16 | u64::from(if swapped { word.swap_bytes() } else { *word })
    };
    match order {
        WordOrder::Abcd | WordOrder::Badc => words.iter().fold(0, append),
        WordOrder::Cdab | WordOrder::Dcba => words.iter().rev().fold(0, append),
    }
}
