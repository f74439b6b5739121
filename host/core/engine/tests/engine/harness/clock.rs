//! Time, which moves only when a test moves it. Every `Now` and `ClockReading` is made here.

use std::time::{Duration, Instant};

use jiff::Timestamp;
use vigie_engine::{ClockReading, Now};
use vigie_sdk::Ticks;
use vigie_sdk::irig::IrigLine;

/// One tick to the millisecond.
pub const CLOCK_HZ: u32 = 1000;

pub struct Clock {
    start: Instant,
    pub elapsed_ms: u64,
}

impl Clock {
    pub fn new() -> Self {
        Self { start: Instant::now(), elapsed_ms: 0 }
    }

    pub fn now(&self) -> Now {
        let elapsed = Duration::from_millis(self.elapsed_ms);
        Now {
            monotonic: self.start + elapsed,
            system: Timestamp::constant(1_750_000_000, 0) + elapsed,
        }
    }

    pub fn reading(&self, ticks: Ticks) -> ClockReading {
        let line = IrigLine {
            high: false,
            rises: 0,
            high_ms: 0,
            bad_widths: 0,
            bad_periods: 0,
            bad_markers: 0,
        };
        ClockReading { at: self.now(), ticks, frame: None, line }
    }
}
