//! From registers and bits to values.

use vigie_model::{Double, PointKind, StepPosition, Value};
use vigie_site::{ModbusSource, ModbusType, WordOrder};

/// SunSpec's scale factors stay within this, and 0x8000 is one that is not implemented.
const LARGEST_POWER: i16 = 10;
/// Up to here, an `f64` holds every whole number.
const LARGEST_EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

/// `cells` are the registers of the source's extent, or its bits as 0 and 1. There is no value if
/// the device says that it has none, or gives one that the point cannot hold.
pub fn decode(source: &ModbusSource, cells: &[u16]) -> Option<Value> {
    let at = |address: u16, count: u16| {
        let first = (u32::from(address) - source.extent().start) as usize;
        cells.get(first..first + usize::from(count))
    };
    let own = at(source.address, source.width())?;
    let raw = match source.table.holds_bits() {
        true => own.iter().rev().fold(0, |raw, bit| raw << 1 | u64::from(*bit)),
        false => assemble(own, source.order),
    };
    let power = match source.scale_register {
        Some(address) => assemble(at(address, 1)?, source.order) as i16,
        None => 0,
    };
    let is_number = |number: i64| match source.encoding {
        ModbusType::F32 => f32::from_bits(raw as u32) == number as f32,
        ModbusType::F64 => f64::from_bits(raw) == number as f64,
        _ => false,
    };
    let is_none =
        source.no_value.iter().any(|it| it.within(source.width()) == Some(raw) || is_number(it.0));
    if is_none || !(-LARGEST_POWER..=LARGEST_POWER).contains(&power) {
        return None;
    }
    let bit = |place: u8| raw >> (source.bit + place) & 1 == 1;
    let whole: i128 = match source.encoding {
        ModbusType::Bit => return Some(Value::Single(bit(0) != source.invert)),
        ModbusType::Double => return Some(Value::Double(Double::from_contacts(bit(0), bit(1)))),
        ModbusType::F32 => return scaled(source, f32::from_bits(raw as u32).into(), power),
        ModbusType::F64 => return scaled(source, f64::from_bits(raw), power),
        ModbusType::Counter | ModbusType::U16 | ModbusType::U32 | ModbusType::U64 => raw.into(),
        ModbusType::I16 => (raw as i16).into(),
        ModbusType::I32 => (raw as i32).into(),
        ModbusType::I64 => raw.cast_signed().into(),
    };
    let among = |numbers: &[i64]| numbers.iter().any(|number| i128::from(*number) == whole);
    Some(match source.kind() {
        PointKind::Single => Value::Single(among(&source.on)),
        PointKind::Double => {
            Value::Double(Double::from_contacts(among(&source.off), among(&source.on)))
        }
        PointKind::Bitstring => Value::Bitstring(raw as u32),
        PointKind::Counter if (source.scale, source.offset, power) == (1.0, 0.0, 0) => {
            Value::Counter(whole as u32)
        }
        _ => return scaled(source, whole as f64, power),
    })
}

fn scaled(source: &ModbusSource, number: f64, power: i16) -> Option<Value> {
    // A tenth has no exact binary form, and ten has.
    let factor = 10_u64.pow(power.unsigned_abs().into()) as f64;
    let number = if power < 0 { number / factor } else { number * factor };
    let number = number * source.scale + source.offset;
    match source.kind() {
        // A counter wraps at 32 bits, and masters take differences modulo that.
        PointKind::Counter => {
            (number.abs() <= LARGEST_EXACT).then(|| Value::Counter(number.round() as i64 as u32))
        }
        PointKind::Step => StepPosition::nearest(number).map(Value::Step),
        _ => Some(Value::Analog(number)),
    }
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
