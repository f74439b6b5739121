//! What each kind of point takes from each information element.

use vigie_iec60870::{Element, Flags};
use vigie_model::{PointKind, Quality, StepPosition, Value};
use vigie_site::Iec104Source;

const NORMALISED_ONE: f64 = 32_768.0;

/// A point's value, unless it cannot take this element.
pub fn value(element: Element, source: &Iec104Source) -> Option<(Value, Quality)> {
    use Element::*;
    let analog = |number: f64| Value::Analog(number * source.scale);
    let invalid_if = |invalid: bool| if invalid { Flags::IV } else { Flags::empty() };
    let (value, flags) = match (source.kind, element) {
        (_, ProtectionEvent(_, it) | ProtectionStarts(_, it) | ProtectionTrips(_, it))
            if source.elapsed =>
        {
            (analog(it.elapsed_ms.into()), it.flags | invalid_if(it.elapsed_invalid))
        }
        _ if source.elapsed => return None,
        (PointKind::Single, Single(on, flags)) if source.bit.unwrap_or(0) == 0 => {
            (Value::Single(on), flags)
        }
        (PointKind::Single, ProtectionEvent(state, it)) if source.bit.is_none() => {
            let on = state.position();
            (Value::Single(on == Some(true)), it.flags | invalid_if(on.is_none()))
        }
        // The first bit of a packed object stands for its address. That of a bitstring does not.
        (PointKind::Single, Bits(..)) if source.bit.is_none() => return None,
        (PointKind::Single, _) => {
            let ((bits, count, flags), bit) = (packed_bits(element)?, source.bit.unwrap_or(0));
            (bit < count).then_some((Value::Single(bits >> bit & 1 == 1), flags))?
        }
        (PointKind::Double, Double(state, flags)) => (Value::Double(state), flags),
        (PointKind::Double, ProtectionEvent(state, it)) => (Value::Double(state), it.flags),
        (PointKind::Analog, Normalised(raw, flags)) => {
            (analog(f64::from(raw) / NORMALISED_ONE), flags)
        }
        (PointKind::Analog, Scaled(raw, flags)) => (analog(raw.into()), flags),
        (PointKind::Analog, Float(raw, flags)) => (analog(raw.into()), flags),
        (PointKind::Analog, Step(step, flags)) => (analog(step.position.into()), flags),
        (PointKind::Analog, Bits(bits, flags)) => (analog(bits.into()), flags),
        (PointKind::Counter, Counter { count, invalid, .. }) => {
            (Value::Counter(count.cast_unsigned()), invalid_if(invalid))
        }
        (PointKind::Step, Step(step, flags)) => (Value::Step(step), flags),
        (PointKind::Step, Scaled(raw, flags)) => {
            (Value::Step(StepPosition::nearest(raw.into())?), flags)
        }
        (PointKind::Step, Float(raw, flags)) => {
            (Value::Step(StepPosition::nearest(raw.into())?), flags)
        }
        (PointKind::Bitstring, _) => {
            packed_bits(element).map(|(bits, _, flags)| (Value::Bitstring(bits), flags))?
        }
        _ => return None,
    };
    Some((value, quality(flags)))
}

/// The bits of an element that holds several, with how many there are.
pub fn packed_bits(element: Element) -> Option<(u32, u8, Flags)> {
    Some(match element {
        Element::Bits(bits, flags) => (bits, 32, flags),
        Element::PackedSingles { states, flags, .. } => (states.into(), 16, flags),
        Element::ProtectionStarts(bits, rest) => (bits.into(), 6, rest.flags),
        Element::ProtectionTrips(bits, rest) => (bits.into(), 4, rest.flags),
        _ => return None,
    })
}

fn quality(flags: Flags) -> Quality {
    let meanings = [
        (Flags::IV, Quality::DOUBTFUL),
        (Flags::NT | Flags::BL, Quality::STALE),
        (Flags::SB, Quality::SUBSTITUTED),
        (Flags::OV, Quality::OVER_RANGE),
    ];
    meanings
        .into_iter()
        .filter(|(flag, _)| flags.intersects(*flag))
        .map(|(_, doubt)| doubt)
        .collect()
}
