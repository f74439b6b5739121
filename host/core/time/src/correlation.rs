//! Ties the fabric's counter to the host's monotonic clock.
//!
//! The host's clock is read after the counter, so a reading can be late but never early. The
//! correlation therefore follows an early reading at once, and a late one only as fast as clocks drift.

use std::time::{Duration, Instant};

use vigie_sdk::Ticks;

use crate::map::{Nanos, Period};

/// The two clocks drift apart by less than one part in this many.
const DRIFT_PARTS: Nanos = 1_000;

/// Readings that stay late for this long are right after all.
const TIMEOUT: Duration = Duration::from_secs(2);

pub(crate) struct Correlation {
    period: Period,
    /// The latest reading.
    pub ticks: Ticks,
    pub read_at: Instant,
    /// How long before `read_at` the counter had that value.
    pub delay: Nanos,
    late_since: Option<Instant>,
}

impl Correlation {
    pub fn new(period: Period, ticks: Ticks, read_at: Instant) -> Self {
        Self { period, ticks, read_at, delay: 0, late_since: None }
    }

    pub fn observe(&mut self, ticks: Ticks, read_at: Instant) {
        let counted = self.period.between(self.ticks, ticks);
        let delay = self.delay + elapsed(self.read_at, read_at) - counted - counted / DRIFT_PARTS;
        let late_since = self.late_since.unwrap_or(read_at);
        let is_late = delay > 0 && read_at - late_since < TIMEOUT;
        self.late_since = is_late.then_some(late_since);
        self.delay = if is_late { delay } else { 0 };
        (self.ticks, self.read_at) = (ticks, read_at);
    }

    pub fn ticks_at(&self, instant: Instant) -> Ticks {
        self.period.after(self.ticks, self.delay + elapsed(self.read_at, instant))
    }
}

/// Negative if `to` comes first.
pub(crate) fn elapsed(from: Instant, to: Instant) -> Nanos {
    (to - from).as_nanos() as Nanos - (from - to).as_nanos() as Nanos
}
