//! What is sent, in words, for the documents. The `dnp3` crate's types stay in this adapter.

use vigie_model::{Quality, Value};

use super::objects::{analog, binary, counter};

/// A value and its flags as the outstation sends them.
pub fn in_words(value: Value, quality: Quality, scale: f64) -> (String, String) {
    const COMMON: [&str; 5] = ["ONLINE", "RESTART", "COMM_LOST", "REMOTE_FORCED", "LOCAL_FORCED"];
    let (value, flags, own) = match value {
        Value::Single(_) | Value::Double(_) => {
            let sent = binary(value.position(), quality);
            (i64::from(sent.value), sent.flags, ["CHATTER_FILTER", "RESERVED"])
        }
        Value::Analog(value) => {
            let sent = analog(value * scale, quality);
            (sent.value as i64, sent.flags, ["OVER_RANGE", "REFERENCE_ERR"])
        }
        Value::Counter(count) => {
            let sent = counter(count, quality);
            (sent.value.into(), sent.flags, ["ROLLOVER", "DISCONTINUITY"])
        }
    };
    let names = COMMON.into_iter().chain(own).enumerate();
    let set = Vec::from_iter(names.filter(|(bit, _)| (flags.value >> bit) & 1 == 1).map(|it| it.1))
        .join(", ");
    (value.to_string(), if set.is_empty() { "no flag".to_owned() } else { set })
}
