//! Settings of the unit as a whole.

use schemars::JsonSchema;
use serde::Deserialize;

/// `[fabric]`
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(default, deny_unknown_fields)]
pub struct Fabric {
    /// How long the host may be silent before its relays take their safe state.
    pub watchdog_ms: u32,
}

impl Fabric {
    /// How many inputs the fabric has.
    pub const INPUTS: u8 = 32;
    /// How many relays it has.
    pub const RELAYS: u8 = 16;
    /// How many 4–20 mA channels the board has.
    pub const CHANNELS: u8 = 8;
}

impl Default for Fabric {
    fn default() -> Self {
        Self { watchdog_ms: 10_000 }
    }
}

/// `[journal]`
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(default, deny_unknown_fields)]
pub struct Journal {
    /// How many events are kept. Beyond it the oldest go, even if a master has not had them.
    pub max_events: u64,
    /// How long the disk may take over a commit before it counts as failed.
    pub commit_timeout_ms: u32,
}

impl Default for Journal {
    fn default() -> Self {
        Self { max_events: 1_000_000, commit_timeout_ms: 500 }
    }
}

/// `[gate]`
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(default, deny_unknown_fields)]
pub struct Gate {
    /// A status point that is ON under local control, which refuses commands and arming.
    pub local_point: Option<String>,
    /// A status point that is ON while the console has the authority to command, and OFF while the
    /// masters have it.
    pub authority_point: Option<String>,
    /// Whether the console may command while the masters have the authority.
    pub multi_level: bool,
    /// How long a selection waits for its execute.
    pub select_timeout_s: u32,
    /// How long after its arrival a command may still be carried out.
    pub command_timeout_ms: u32,
    /// How long the plant has to follow a relay before "command failure" is raised.
    pub feedback_timeout_ms: u32,
}

impl Default for Gate {
    fn default() -> Self {
        Self {
            local_point: None,
            authority_point: None,
            multi_level: false,
            select_timeout_s: 10,
            command_timeout_ms: 2_000,
            feedback_timeout_ms: 3_000,
        }
    }
}
