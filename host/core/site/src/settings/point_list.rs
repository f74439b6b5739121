//! What the utility's point list says beyond the points' own settings. The unit acts on none of it.

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer};

/// `[point_list]`
#[derive(Clone, Debug, Default, Deserialize, JsonSchema, PartialEq)]
#[serde(default, deny_unknown_fields)]
pub struct PointList {
    /// The day on which the list goes into service.
    #[serde(deserialize_with = "text_or_date")]
    pub in_service: String,
    /// The list's own version.
    pub version: String,
    /// Whom to call at the installation.
    pub contact: String,
    /// Whom to call at the utility.
    pub utility_contact: String,
    /// The list's changes. Those of one day go from the oldest to the newest.
    pub history: Vec<Revision>,
    /// What the list adds to a point, be it one that a template makes.
    #[serde(rename = "point")]
    pub annotations: Vec<Annotation>,
}

impl PointList {
    /// The longest of its texts, in characters.
    pub const LONGEST_TEXT: usize = 4_000;
}

/// One line of the list's history.
#[derive(Clone, Debug, Deserialize, Eq, Hash, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Revision {
    /// Its day, like 2026-03-31.
    #[serde(deserialize_with = "text_or_date")]
    pub date: String,
    /// Who made the change.
    #[serde(default)]
    pub author: String,
    /// What changed.
    #[serde(default)]
    pub summary: String,
}

/// The cells of a point's row that are only for people.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Annotation {
    /// The point's name.
    pub name: String,
    /// Its name in the utility's SCADA system.
    #[serde(default)]
    pub utility_name: String,
    /// The utility's code for its alarm.
    #[serde(default)]
    pub alarm_code: String,
    /// The utility's description of that alarm.
    #[serde(default)]
    pub alarm_description: String,
    /// A comment.
    #[serde(default)]
    pub comment: String,
}

/// TOML takes a date with or without quotes.
fn text_or_date<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    match toml::Value::deserialize(deserializer)? {
        toml::Value::String(text) => Ok(text),
        toml::Value::Datetime(date) => Ok(date.to_string()),
        _ => Err(serde::de::Error::custom("this is not a date like 2026-03-31")),
    }
}
