//! From a value to its words, and to whether it is an alarm.

use vigie_model::{Double, Quality, Sample, Value};
use vigie_site::{Language, Limits, Priority, Signal};

use crate::{Origin, Record, Word};

/// What a record holds in place of a value. The lists' format has these kinds only as numbers.
pub(crate) fn kept(value: Value) -> Value {
    match value {
        Value::Step(_) | Value::Bitstring(_) => Value::Analog(value.number().unwrap_or_default()),
        other => other,
    }
}

/// The position and the level that a sample gives a signal. A measurement keeps only its level,
/// unless it is journaled.
pub(crate) fn reading(
    signal: &Signal,
    record: &Record,
    sample: Sample,
    is_journaled: bool,
) -> (Value, i8) {
    let Some(number) = sample.value.number() else {
        // A value that cannot be believed may raise an alarm, but never clears one.
        let active = record.cause != Origin::NotInitialised && alarm(signal, record).is_some();
        let held = active && !sample.quality.is_good();
        return (if held { record.value } else { sample.value }, 0);
    };
    let next = level(&signal.limits, number, record.level);
    // A measurement that is over its range is still past its limit.
    let over_range = sample.quality == Quality::OVER_RANGE && next != 0;
    let usable = !number.is_nan() && (sample.quality.is_good() || over_range);
    let unlimited = signal.limits == Limits::default();
    let value = if is_journaled { kept(sample.value) } else { record.value };
    (value, if usable || unlimited { next } else { record.level })
}

/// Which limit a value is past. The one that it was past, `before`, holds within the hysteresis.
fn level(limits: &Limits, value: f64, before: i8) -> i8 {
    let steps = [
        (2, limits.high_alarm),
        (-2, limits.low_alarm),
        (1, limits.high_warning),
        (-1, limits.low_warning),
    ];
    let is_past = |&(level, limit): &(i8, Option<f64>)| {
        let holds = level.signum() == before.signum() && before.abs() >= level.abs();
        let margin = if holds { limits.hysteresis } else { 0.0 };
        limit.is_some_and(|limit| f64::from(level.signum()) * (value - limit) > -margin)
    };
    steps.into_iter().find(is_past).map_or(0, |(level, _)| level)
}

pub(crate) fn state(signal: &Signal, record: &Record, language: Language) -> String {
    let is_unplaced = record.value.kind().has_position() && record.value.position().is_none();
    if let Some(word) = signal.undetermined.filter(|_| is_unplaced && language == Language::Ro) {
        return word.to_owned();
    }
    let word = match (record.value.position(), record.value, record.level) {
        (Some(on), ..) => return signal.states[usize::from(on)].clone(),
        (_, Value::Double(Double::Faulty), _) => Word::Faulty,
        (_, Value::Double(_), _) => Word::Intermediate,
        (.., ..=-2) => Word::LowAlarm,
        (.., -1) => Word::LowWarning,
        (.., 0) => Word::Normal,
        (.., 1) => Word::HighWarning,
        (.., 2..) => Word::HighAlarm,
    };
    word.say(language, &[])
}

/// A signal's text. Table 9's words do not tell which limit is passed, so in Romanian the text does.
pub(crate) fn text(signal: &Signal, record: &Record, language: Language) -> String {
    match (language, record.level) {
        (Language::Ro, 1..) => format!("{}: depasire limita superioara", signal.text),
        (Language::Ro, ..=-1) => format!("{}: depasire limita inferioara", signal.text),
        _ => signal.text.clone(),
    }
}

/// A measurement with its unit, and with the limit that it is past unless its text tells of that.
pub(crate) fn quantity(
    signal: &Signal,
    record: &Record,
    value: Value,
    language: Language,
) -> String {
    // Devices send single precision, in which 37.4 is 37.400001525878906.
    let number = match value.number().unwrap_or_default() + 0.0 {
        _ if matches!(value, Value::Step(_) | Value::Bitstring(_)) => value.to_string(),
        number if number.abs() >= 1e15 => format!("{number:.6e}"),
        number if number.abs() >= 1e7 => format!("{number:.0}"),
        number => (number as f32).to_string(),
    };
    let quantity = format!("{number} {}", signal.unit).trim_end().to_owned();
    if record.level == 0 || language == Language::Ro {
        return quantity;
    }
    format!("{quantity}, {}", state(signal, record, language))
}

/// The priority of the alarm that a signal is in. A double point in neither position is in alarm.
pub(crate) fn alarm(signal: &Signal, record: &Record) -> Option<Priority> {
    let priority = match record.level.abs() {
        _ if record.value.kind().has_position() => {
            (record.value.position() != Some(!signal.alarm_when)).then_some(signal.priority)
        }
        0 => None,
        1 => Some(signal.priority.min(Priority::Warning)),
        _ => Some(signal.priority),
    };
    priority.filter(|priority| *priority != Priority::Event)
}
