//! Commands and what they do.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Dnp3Command, Iec104Command, number};

/// `[[command]]`
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Command {
    /// Its name, by which the journal refers to it.
    pub name: String,
    /// What it is for.
    #[serde(default)]
    pub description: String,
    /// What it does.
    pub action: Action,
    /// Whether an execute without a select is refused.
    #[serde(default)]
    pub require_select: bool,
    /// A status point that refuses the command unless it is OFF and valid.
    pub blocked_by: Option<String>,
    /// The status point that shows that the plant has obeyed.
    pub feedback: Option<String>,
    /// How DNP3 masters address it.
    pub dnp3: Option<Dnp3Command>,
    /// How IEC 104 masters address it.
    pub iec104: Option<Iec104Command>,
}

/// What a command does. An action that does not mention OFF refuses it.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    /// Closes a relay for a time.
    Pulse(Pulse),
    /// Closes a relay on ON and opens it on OFF.
    Latch(Latch),
    /// Closes the relay of the load of this name, and keeps it closed.
    OpenAndBlock(String),
    /// Opens the relay of the load of this name.
    Unblock(String),
    /// Closes the relay that asks the plant to reduce its load, and keeps it closed.
    Reduce,
    /// Opens that relay.
    Restore,
    /// Pulses the test relay.
    Test,
}

/// A timed closing.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Pulse {
    /// The relay that ON pulses.
    pub relay: u8,
    /// The relay that OFF pulses.
    pub off_relay: Option<u8>,
    /// How long it stays closed.
    #[serde(default = "number::<u16, 500>")]
    pub duration_ms: u16,
}

/// A relay that stays as it is put.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Latch {
    /// Which relay.
    pub relay: u8,
    /// What it does when the host's watchdog lapses.
    #[serde(default)]
    pub on_host_loss: SafeState,
}

/// What a latched relay does when the host's watchdog lapses. It never closes.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum SafeState {
    /// It stays as it is.
    #[default]
    Hold,
    /// It opens.
    Open,
}
