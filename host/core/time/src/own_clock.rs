//! A time that runs on the monotonic clock: a master's, or what IRIG-B left behind.

use std::time::{Duration, Instant};

use jiff::Timestamp;

use crate::correlation::elapsed;
use crate::map::timestamp;

#[derive(Clone, Copy, Eq, PartialEq)]
pub(crate) enum SetBy {
    Irig,
    Master,
    /// A master that has found holdover or NTP wrong, and ranks above them while its time is valid.
    OverrulingMaster,
}

#[derive(Clone, Copy)]
pub(crate) struct OwnClock {
    pub at: Instant,
    pub utc: Timestamp,
    pub set_by: SetBy,
}

impl OwnClock {
    pub fn read(&self, now: Instant) -> Timestamp {
        timestamp(self.utc.as_nanosecond() + elapsed(self.at, now))
    }

    /// Who vouches for it, if a master's time is trusted for `valid`.
    pub fn master(&self, now: Instant, valid: Duration) -> Option<SetBy> {
        Some(self.set_by).filter(|set_by| *set_by != SetBy::Irig && now - self.at < valid)
    }
}
