//! Instants in UTC, with what vouches for them.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

/// Where a time came from.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum TimeSource {
    /// The IRIG-B input, locked.
    Irig,
    /// The oscillator, for a bounded time after IRIG-B was lost.
    Holdover,
    /// The system clock, while NTP disciplines it.
    Ntp,
    /// A clock that a master set.
    Master,
    /// The clock of a device in the plant, which vouches for it.
    Device,
    /// Nothing vouches for the time: the clock runs free, or the change was found after the fact.
    Unsynchronised,
}

impl TimeSource {
    /// Whether a master may rely on the time.
    pub fn is_trusted(self) -> bool {
        self != Self::Unsynchronised
    }

    /// Whether the source ranks above a master, which then may not set the clock.
    pub fn outranks_master(self) -> bool {
        matches!(self, Self::Irig | Self::Holdover | Self::Ntp)
    }
}

/// When something happened.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Stamp {
    /// The instant.
    pub utc: Timestamp,
    /// How far it can be trusted.
    pub source: TimeSource,
}

impl Stamp {
    /// A stamp that nothing vouches for.
    pub const fn unsynchronised(utc: Timestamp) -> Self {
        Self { utc, source: TimeSource::Unsynchronised }
    }
}
