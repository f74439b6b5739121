//! A point's source as one cell, in the site file's syntax and without its defaults.

use std::fmt::Debug;

use toml_edit::{DocumentMut, InlineTable, Value};
use vigie_site::{Chatter, Contact, Source};

/// Reads `input.pin = 3`, with or without `source.` before it.
pub fn parse(cell: &str) -> Result<Source, String> {
    toml::from_str(bare(cell)).map_err(|error| {
        format!("this is not a source ({}). Write one like `input.pin = 3`", error.message())
    })
}

/// The same cell as the value of the key `source`.
pub fn value(cell: &str) -> Option<Value> {
    let mut table = bare(cell).parse::<DocumentMut>().ok()?.into_table().into_inline_table();
    InlineTable::fmt(&mut table);
    Some(table.into())
}

fn bare(cell: &str) -> &str {
    cell.strip_prefix("source.").unwrap_or(cell)
}

pub fn write(source: &Source) -> String {
    let list = |names: &[String]| Value::from_iter(names);
    let (key, value) = match source {
        Source::Input(it) => ("input", contact(it)),
        Source::Counter(it) => ("counter", contact(it)),
        Source::Double(it) => (
            "double",
            table([
                ("off_pin", whole(it.off_pin)),
                ("on_pin", whole(it.on_pin)),
                ("debounce_ms", unless(it.debounce_ms.into(), 10_i64)),
                ("invert", unless(it.invert, false)),
                ("chatter", it.chatter.map(chatter)),
                ("travel_ms", unless(it.travel_ms.into(), 200_i64)),
            ]),
        ),
        Source::Transducer(it) => (
            "transducer",
            table([
                ("channel", whole(it.channel)),
                ("at_4ma", Some(number(it.at_4ma))),
                ("at_20ma", Some(number(it.at_20ma))),
            ]),
        ),
        Source::Relay(relay) => ("relay", i64::from(*relay).into()),
        Source::Blocked(load) => ("blocked", load.into()),
        Source::Diagnostic(it) => ("diagnostic", word(it)),
        Source::Modbus(it) => (
            "modbus",
            table([
                ("device", Some((&it.device).into())),
                ("table", Some(word(it.table))),
                ("address", whole(it.address)),
                ("type", Some(word(it.encoding))),
                ("order", (it.order != Default::default()).then(|| capitals(it.order))),
                ("bit", unless(it.bit.into(), 0_i64)),
                ("invert", unless(it.invert, false)),
                ("scale", unless(it.scale, 1.0)),
            ]),
        ),
        Source::Iec104(it) => (
            "iec104",
            table([
                ("device", Some((&it.device).into())),
                ("kind", Some(word(it.kind))),
                ("ioa", whole(u32::from(it.ioa))),
                ("scale", unless(it.scale, 1.0)),
            ]),
        ),
        Source::Dnp3(it) => (
            "dnp3",
            table([
                ("device", Some((&it.device).into())),
                ("kind", Some(word(it.kind))),
                ("index", whole(it.index)),
                ("scale", unless(it.scale, 1.0)),
            ]),
        ),
        Source::DeviceFailed(device) => ("device_failed", device.into()),
        Source::Or(names) => ("or", list(names)),
        Source::And(names) => ("and", list(names)),
        Source::Not(name) => ("not", name.into()),
        Source::Count(names) => ("count", list(names)),
        Source::Sum(names) => ("sum", list(names)),
        Source::Min(names) => ("min", list(names)),
        Source::Max(names) => ("max", list(names)),
        Source::Threshold(it) => (
            "threshold",
            table([
                ("of", Some((&it.of).into())),
                ("above", it.above.map(number)),
                ("below", it.below.map(number)),
                ("hysteresis", unless(it.hysteresis, 0.0)),
            ]),
        ),
        Source::Group(it) => (
            "group",
            table([
                ("number", whole(it.number)),
                ("delay_ms", unless(it.delay_ms.into(), 0_i64)),
                ("invalid", (it.invalid != Default::default()).then(|| word(it.invalid))),
            ]),
        ),
        Source::LateEvents(group) => ("late_events", i64::from(*group).into()),
        Source::Statistic(it) => (
            "statistic",
            table([
                ("of", Some((&it.of).into())),
                ("function", Some(word(it.function))),
                ("direction", unless(it.direction, false)),
            ]),
        ),
        Source::Farm(quantity) => ("farm", word(quantity)),
    };
    format!("{key} = {value}")
}

/// A number as people write it: 20, not 20.0.
pub fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 1e15 { (value as i64).into() } else { value.into() }
}

fn contact(&Contact { pin, debounce_ms, invert, chatter: filter }: &Contact) -> Value {
    table([
        ("pin", whole(pin)),
        ("debounce_ms", unless(debounce_ms.into(), 10_i64)),
        ("invert", unless(invert, false)),
        ("chatter", filter.map(chatter)),
    ])
}

fn chatter(Chatter { changes, window_ms }: Chatter) -> Value {
    table([("changes", whole(changes)), ("window_ms", whole(window_ms))])
}

fn table<const N: usize>(keys: [(&str, Option<Value>); N]) -> Value {
    InlineTable::from_iter(keys.into_iter().filter_map(|(key, value)| Some((key, value?)))).into()
}

fn whole(value: impl Into<i64>) -> Option<Value> {
    Some(value.into().into())
}

fn unless<T: PartialEq + Into<Value>>(value: T, default: T) -> Option<Value> {
    (value != default).then(|| value.into())
}

/// A choice as the site file spells it, which is its variant's name in snake case.
fn word(choice: impl Debug) -> Value {
    let mut word = String::new();
    for letter in format!("{choice:?}").chars() {
        if letter.is_uppercase() && !word.is_empty() {
            word.push('_');
        }
        word.push(letter.to_ascii_lowercase());
    }
    word.into()
}

fn capitals(choice: impl Debug) -> Value {
    format!("{choice:?}").to_uppercase().into()
}
