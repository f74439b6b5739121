//! The rows of the lists.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use vigie_site::Priority;

/// How a state came to be known: the lists' "cause" column.
#[derive(Clone, Copy, Debug, Deserialize, Eq, Hash, Ord, PartialEq, PartialOrd, Serialize)]
pub enum Origin {
    /// It was reported as it changed.
    #[serde(rename = "S")]
    Spontaneous,
    /// It was found by reading the source afresh.
    #[serde(rename = "IG")]
    Interrogation,
    /// It has never been read.
    #[serde(rename = "NE")]
    NotInitialised,
}

/// Whether a state can be believed.
#[derive(Clone, Copy, Debug, Deserialize, Eq, Hash, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Validity {
    /// It can.
    Valid,
    /// It is the last one known.
    Invalid,
    /// The signal is blocked, and the lists ignore what it does.
    Blocked,
}

/// Where an alarm stands.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Phase {
    /// Active, and not acknowledged.
    New,
    /// Active, and acknowledged.
    Acknowledged,
    /// Cleared, and lacking an acknowledgement.
    Cleared,
}

/// The columns that every list has.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Message {
    /// When it happened. For an alarm, when it arrived.
    pub time: Timestamp,
    /// Whether that time is synchronised.
    pub time_valid: bool,
    /// The name of the point that it is about, if any.
    pub point: Option<String>,
    /// The place in the tree.
    pub equipment: String,
    /// What it is about.
    pub signal: String,
    /// Its state, in words.
    pub state: String,
    /// How much it matters.
    pub priority: Priority,
    /// How it came to be known.
    pub cause: Origin,
    /// Whether it can be believed.
    pub validity: Validity,
}

/// One row of a list.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Row {
    /// Unique in its list. An alarm gets a new one whenever it arrives or clears, so that nobody
    /// acknowledges a change that they have not seen.
    pub id: u64,
    /// Its columns.
    #[serde(flatten)]
    pub message: Message,
    /// Where it stands, in the list of alarms.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub phase: Option<Phase>,
}
