//! Settings of the alarm lists, and each point's place in them.

use std::collections::BTreeMap;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

use super::Zone;
use crate::StandardSignal;

/// `[alarms]`. The console's administrator may override the stacks, their consoles and the retention.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(default, deny_unknown_fields)]
pub struct Alarms {
    /// The independent alarm stacks.
    pub stacks: Vec<String>,
    /// For a stack, the accounts, tokens and IP addresses that may acknowledge in it. Any operator
    /// may in a stack that is left out, but with `follow_standard` only in the first.
    pub consoles: BTreeMap<String, Vec<String>>,
    /// The language of the words that the unit itself writes into events.
    pub language: Language,
    /// The zone in which times are shown and exported.
    pub time_zone: Zone,
    /// Whether the unit's own events are those of NTI-TEL-S-019, and `vigie check` warns of names
    /// and words outside it.
    pub follow_standard: bool,
    /// Whether each login is also an alarm to acknowledge, as in row 351 of the standard's annex 8.
    pub session_alarms: bool,
    /// When events move on.
    pub retention: Retention,
    /// How many megabytes the offline archive may take before its oldest files are deleted,
    /// with an event that says so. 0 keeps them all.
    pub offline_megabytes: u32,
}

impl Default for Alarms {
    fn default() -> Self {
        Self {
            stacks: vec!["main".to_owned()],
            consoles: BTreeMap::new(),
            language: Language::default(),
            time_zone: Zone::default(),
            follow_standard: false,
            session_alarms: false,
            retention: Retention::default(),
            offline_megabytes: 500,
        }
    }
}

impl Alarms {
    /// What is wrong with a stack's list of consoles, if anything.
    pub fn consoles_fault(consoles: &[String]) -> Option<&'static str> {
        let is_sound = |name: &String| {
            (1..=64).contains(&name.chars().count())
                && name.trim() == name
                && !name.contains(char::is_control)
        };
        (consoles.len() > 64 || !consoles.iter().all(is_sound))
            .then_some("a stack takes up to 64 names or addresses, each of 1 to 64 characters")
    }
}

/// A language of the console.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Language {
    /// English.
    #[default]
    En,
    /// French.
    Fr,
    /// Romanian.
    Ro,
}

/// When events move to the online archive, and from there to files.
#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Retention {
    /// How old an event of the list may be.
    pub list_days: u32,
    /// How many events the list holds.
    pub list_events: u32,
    /// How old an event of the online archive may be.
    pub archive_days: u32,
    /// How many events the online archive holds.
    pub archive_events: u32,
}

impl Default for Retention {
    fn default() -> Self {
        Self { list_days: 92, list_events: 10_000, archive_days: 183, archive_events: 30_000 }
    }
}

impl Retention {
    /// What is wrong with it, if anything.
    pub fn fault(&self) -> Option<&'static str> {
        let days =
            [self.list_days, self.archive_days].iter().all(|days| (1..=36_500).contains(days));
        let events = [self.list_events, self.archive_events]
            .iter()
            .all(|count| (10..=10_000_000).contains(count));
        (!(days && events))
            .then_some("retention takes 1 to 36,500 days and 10 to 10,000,000 events")
    }
}

/// How much a signal matters.
#[derive(
    Clone, Copy, Debug, Deserialize, Eq, Hash, JsonSchema, Ord, PartialEq, PartialOrd, Serialize,
)]
#[serde(rename_all = "snake_case")]
pub enum Priority {
    /// Listed as an event, and never as an alarm.
    Event,
    /// A silent alarm.
    Warning,
    /// An alarm with a tone.
    Alarm,
    /// An alarm with a tone of its own.
    Major,
}

/// Which of an alarm's changes an operator must acknowledge.
#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Acknowledge {
    /// Neither.
    Never,
    /// Its arrival.
    Arrival,
    /// Its arrival and its return.
    Both,
}

/// A measurement's limits, in its own unit.
#[derive(Clone, Copy, Debug, Default, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    /// Below this it is in alarm.
    pub low_alarm: Option<f64>,
    /// Below this it gives a warning.
    pub low_warning: Option<f64>,
    /// Above this it gives a warning.
    pub high_warning: Option<f64>,
    /// Above this it is in alarm.
    pub high_alarm: Option<f64>,
    /// How far back within a limit the measurement must come to leave it.
    pub hysteresis: f64,
}

impl Limits {
    /// What is wrong with them, if anything.
    pub fn fault(&self) -> Option<&'static str> {
        let given = || {
            [self.low_alarm, self.low_warning, self.high_warning, self.high_alarm]
                .into_iter()
                .flatten()
        };
        if !given().all(f64::is_finite) || !given().is_sorted_by(|lower, higher| lower < higher) {
            return Some(
                "the limits must rise from low alarm, through the warnings, to high alarm",
            );
        }
        (!(self.hysteresis.is_finite() && self.hysteresis >= 0.0))
            .then_some("the hysteresis must be 0 or more")
    }
}

/// A point's `alarm` table.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct PointAlarm {
    /// Its place in the tree: `station\voltage\bay\element`, or the first levels of that.
    pub equipment: Option<String>,
    /// The key of a standard signal, which gives the defaults of the other keys.
    pub standard: Option<String>,
    /// The values of the variables in the signal's text.
    #[serde(default, deserialize_with = "texts_or_numbers")]
    #[schemars(schema_with = "variables")]
    pub variables: BTreeMap<String, String>,
    /// The signal's text.
    pub signal: Option<String>,
    /// The words for OFF and for ON.
    pub states: Option<[String; 2]>,
    /// How much it matters.
    pub priority: Option<Priority>,
    /// What must be acknowledged, if not what its priority asks for.
    pub acknowledge: Option<Acknowledge>,
    /// The position that is the alarm.
    pub alarm_when: Option<bool>,
    /// The stacks in which it raises alarms, if not all.
    pub stacks: Option<Vec<String>>,
    /// A measurement's limits.
    #[serde(default)]
    pub limits: Limits,
}

impl PointAlarm {
    /// The standard signal that it names.
    pub fn row(&self) -> Option<&'static StandardSignal> {
        StandardSignal::find(self.standard.as_deref()?)
    }

    /// Whether its standard signal has a value in place of a state.
    pub(crate) fn carries_value(&self) -> bool {
        self.standard.as_deref().is_some_and(StandardSignal::carries_value)
    }

    /// The signal's text, before its variables are filled in.
    pub(crate) fn text(&self) -> Option<&str> {
        self.signal.as_deref().or_else(|| Some(self.row()?.name))
    }
}

fn variables(_: &mut SchemaGenerator) -> Schema {
    json_schema!({ "type": "object", "additionalProperties": { "type": ["string", "integer"] } })
}

/// Numbers are taken too, because a template's `"{n}"` gives one.
fn texts_or_numbers<'de, D: Deserializer<'de>>(
    from: D,
) -> Result<BTreeMap<String, String>, D::Error> {
    let text = |(name, value)| match value {
        toml::Value::String(text) => Ok((name, text)),
        toml::Value::Integer(number) => Ok((name, number.to_string())),
        _ => Err(D::Error::custom(format!("the variable `{name}` takes text or a whole number"))),
    };
    BTreeMap::<String, toml::Value>::deserialize(from)?.into_iter().map(text).collect()
}
