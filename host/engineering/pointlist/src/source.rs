//! A point's source as one cell, in the site file's syntax and without its defaults.

use serde::de::IntoDeserializer;
use serde::{Deserialize, Serialize};
use toml_edit::ser::ValueSerializer;
use toml_edit::{DocumentMut, InlineTable, Value};
use vigie_site::Source;

/// Written even at its default, because a Modbus address says little without it.
const ALWAYS_WRITTEN: &str = "table";

/// Reads `input.pin = 3`, with or without `source.` before it.
pub fn parse(cell: &str) -> Result<Source, String> {
    toml::from_str(bare(cell)).map_err(|error| {
        format!("this is not a source ({}). Write one like `input.pin = 3`", error.message())
    })
}

/// The same cell as the value of the key `source`.
pub fn value(cell: &str) -> Option<Value> {
    let mut table = editable(bare(cell)).ok()?.into_table().into_inline_table();
    InlineTable::fmt(&mut table);
    Some(table.into())
}

/// A text as the editor holds it. That has no integer above 63 bits, which only a pattern of
/// `no_value` may be, so such a pattern is written with a sign.
pub fn editable(text: &str) -> Result<DocumentMut, toml_edit::TomlError> {
    let mut text = text.to_owned();
    loop {
        let error = match text.parse() {
            Ok(document) => return Ok(document),
            Err(error) => error,
        };
        let span = error.span().unwrap_or_default();
        let wide = text.get(span.clone()).and_then(|number| {
            u64::deserialize(toml::de::ValueDeserializer::parse(number).ok()?).ok()
        });
        match wide.map(u64::cast_signed) {
            Some(signed @ ..0) => text.replace_range(span, &signed.to_string()),
            _ => return Err(error),
        }
    }
}

fn bare(cell: &str) -> &str {
    cell.strip_prefix("source.").unwrap_or(cell)
}

pub fn write(source: &Source) -> String {
    let whole = source.serialize(ValueSerializer::new()).ok();
    let variant = whole.as_ref().and_then(|whole| whole.as_inline_table()?.iter().next());
    let Some((kind, settings)) = variant else { return String::new() };
    let Some(mut keys) = settings.as_inline_table().cloned() else {
        return format!("{kind} = {settings}");
    };
    // The site file's reader alone knows the defaults: a key is at its own if nothing misses it.
    let all = keys.clone();
    keys.retain(|key, _| {
        let mut others = all.clone();
        others.remove(key);
        key == ALWAYS_WRITTEN || read(kind, others).as_ref() != Some(source)
    });
    for (_, value) in keys.iter_mut() {
        if let Some(float) = value.as_float() {
            *value = number(float);
        }
    }
    format!("{kind} = {keys}")
}

fn read(kind: &str, keys: InlineTable) -> Option<Source> {
    let whole = Value::from(InlineTable::from_iter([(kind, keys)]));
    Source::deserialize(whole.into_deserializer()).ok()
}

/// A number as people write it: 20, not 20.0.
pub fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 1e15 { (value as i64).into() } else { value.into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_source_is_written_as_it_was_read() {
        for cell in [
            "relay = 3",
            r#"or = ["a", "b"]"#,
            r#"diagnostic = "events_lost""#,
            "input = { pin = 3, debounce_ms = 0, chatter = { changes = 4, window_ms = 100 } }",
            "transducer = { channel = 0, at_4ma = 0, at_20ma = 1.5 }",
            r#"iec104 = { device = "bay", kind = "analog", ioa = 7, scale = 10 }"#,
            r#"modbus = { device = "m", table = "holding", address = 1, type = "f32", order = "CDAB", offset = -40 }"#,
            r#"modbus = { device = "m", table = "input", address = 1, type = "u64", kind = "counter", no_value = [0, -1], scale_register = 9 }"#,
            r#"modbus = { device = "m", table = "input", address = 1, type = "u16", on = [2, 3], off = [1] }"#,
            r#"iec104 = { device = "bay", kind = "single", ioa = 7, bit = 0, events_only = true }"#,
        ] {
            assert_eq!(parse(cell).map(|source| write(&source)).as_deref(), Ok(cell));
        }
    }

    #[test]
    fn defaults_are_left_out() {
        let source = parse("double = { off_pin = 0, on_pin = 1, travel_ms = 200, invert = false }");
        assert_eq!(
            source.map(|it| write(&it)).as_deref(),
            Ok("double = { off_pin = 0, on_pin = 1 }")
        );
    }
}
