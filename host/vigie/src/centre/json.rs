//! What a station says, as JSON for scripts.

use jiff::tz::TimeZone;
use serde_json::{Value, json};
use vigie_iec60870::{Element, Flags, Object};
use vigie_model::CommonAddress;

pub fn object(station: CommonAddress, object: &Object, zone: &TimeZone) -> Value {
    let (kind, value, flags) = match object.element {
        Element::Single(on, flags) => ("single", json!(on), flags),
        Element::Double(state, flags) => ("double", json!(state.to_string().to_lowercase()), flags),
        Element::Normalised(value, flags) => {
            ("normalised", json!(f64::from(value) / f64::from(i16::MAX)), flags)
        }
        Element::Scaled(value, flags) => ("scaled", json!(value), flags),
        Element::Float(value, flags) => ("float", json!(value), flags),
        Element::Counter { count, invalid, .. } => {
            ("counter", json!(count), if invalid { Flags::IV } else { Flags::empty() })
        }
        Element::Step(step, flags) => ("step", json!(step), flags),
        Element::Bits(bits, flags) => ("bitstring", json!(bits), flags),
        other => ("other", json!(other.to_string()), Flags::empty()),
    };
    json!({
        "station": station,
        "ioa": object.ioa,
        "type": kind,
        "value": value,
        "flags": Vec::from_iter(flags.iter_names().map(|(name, _)| name)),
        "time": object.time.and_then(|tag| tag.instant(zone).ok()).map(|time| time.to_string()),
        "time_valid": object.time.map(|tag| tag.trusted_instant(zone).is_ok()),
    })
}
