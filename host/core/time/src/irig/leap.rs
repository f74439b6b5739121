//! Leap seconds. A lock counts straight through one, and its count is turned into UTC afterwards.

use jiff::Timestamp;
use jiff::civil::Time;
use jiff::tz::Offset;

use crate::map::{Nanos, SECOND};

/// IEEE 1344 raises a warning under a minute ahead. One that is older than this is stuck.
const WARNING_EXPIRES_S: i64 = 120;

/// A leap second.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Leap {
    /// The first instant after it, which begins a month in UTC.
    pub midnight: Timestamp,
    /// Whether 23:59:59 is left out. Otherwise 23:59:60 is put in.
    pub deletes: bool,
}

impl Leap {
    /// How far the straight count is ahead of UTC afterwards.
    pub(super) fn seconds(self) -> i64 {
        if self.deletes { -1 } else { 1 }
    }

    /// The straight count at which it begins.
    pub(super) fn start(self) -> i64 {
        self.midnight.as_second() - i64::from(self.deletes)
    }

    /// A stamp cannot read 23:59:60, so an inserted second stays at the day's last instant.
    pub(crate) fn to_utc(self, count: Nanos) -> Nanos {
        let start = Nanos::from(self.start()) * SECOND;
        if count < start {
            return count;
        }
        (count - Nanos::from(self.seconds()) * SECOND).max(start - 1)
    }
}

pub(super) fn begins_month(utc: Timestamp) -> bool {
    let time = Offset::UTC.to_datetime(utc);
    time.day() == 1 && time.time() == Time::midnight()
}

/// What a frame's warning cells say.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(super) struct Warning {
    pub deletes: bool,
}

impl Warning {
    /// The leap that it announces at `second`, having stood since `since`.
    pub fn leap(self, since: i64, second: i64) -> Option<Leap> {
        let midnight = Timestamp::from_second((second.div_euclid(60) + 1) * 60).ok()?;
        let is_fresh = midnight.as_second() - since <= WARNING_EXPIRES_S;
        (is_fresh && begins_month(midnight)).then_some(Leap { midnight, deletes: self.deletes })
    }
}
