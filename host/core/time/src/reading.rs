//! What the timekeeper is shown.

use std::time::Instant;

use jiff::Timestamp;
use vigie_sdk::Ticks;
use vigie_sdk::irig::{IrigFrame, IrigLine};

/// The host's clocks at one instant.
#[derive(Clone, Copy, Debug)]
pub struct Now {
    /// What every timer runs on.
    pub monotonic: Instant,
    /// The system clock, which may step.
    pub system: Timestamp,
}

/// The fabric's clock at one instant.
#[derive(Clone, Copy, Debug)]
pub struct ClockReading {
    /// The host's clocks just after the counter was read.
    pub at: Now,
    /// The counter.
    pub ticks: Ticks,
    /// The latest good IRIG-B frame.
    pub frame: Option<IrigFrame>,
    /// The state of the IRIG-B line.
    pub line: IrigLine,
}
