//! Points that are computed from other points.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Whether a measurement is past a limit. It takes `above` or `below`.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Threshold {
    /// The measurement.
    pub of: String,
    /// It is ON above this value.
    pub above: Option<f64>,
    /// It is ON below this value.
    pub below: Option<f64>,
    /// How far back within the limit the measurement must come for it to go OFF.
    #[serde(default)]
    pub hysteresis: f64,
}

/// Whether any point that names this group is in alarm, taken in the order of their sources' times.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Group {
    /// The number by which its members name it.
    pub number: u16,
    /// How old a member's event is before it counts, so that slow devices are put in order.
    #[serde(default)]
    pub delay_ms: u32,
    /// What a member that is not valid does.
    #[serde(default)]
    pub invalid: InvalidMembers,
}

impl Group {
    /// How many members a group may have.
    pub const MAX_MEMBERS: u8 = 100;
}

/// What a group does with a member that is not valid.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum InvalidMembers {
    /// Its last value counts, and the result is not valid either.
    #[default]
    Use,
    /// It is left out. The result is valid while any member is.
    Ignore,
}

/// A point's place in a group, written `group:order`. Order 0 is the group's result.
#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq)]
#[serde(try_from = "String")]
#[schemars(with = "String")]
pub struct GroupPlace {
    /// The group's number.
    pub group: u16,
    /// The place in it.
    pub order: u8,
}

impl TryFrom<String> for GroupPlace {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let place = text.split_once(':').and_then(|(group, order)| {
            Some(Self { group: group.trim().parse().ok()?, order: order.trim().parse().ok()? })
        });
        place.ok_or_else(|| format!("{text:?}, expected a group and an order, like \"12:3\""))
    }
}

impl fmt::Display for GroupPlace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.group, self.order)
    }
}
