//! The unit's clock, and the map from the fabric's counter to UTC.

use std::time::Instant;

use jiff::{SignedDuration, Timestamp};
use vigie_model::{Refusal, Stamp, TimeSource};
use vigie_sdk::Ticks;
use vigie_sdk::irig::{IrigFrame, IrigLine};
use vigie_site::Site;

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

pub(crate) struct Timekeeper {
    clock_hz: u32,
    /// The counter and the unit's time at the last reading.
    anchor: (Ticks, Stamp),
    /// How far a master has moved the unit's time from the system clock's.
    offset: Option<SignedDuration>,
}

impl Timekeeper {
    pub fn new(_site: &Site, now: Now) -> Self {
        Self {
            clock_hz: 1,
            anchor: (Ticks(0), Stamp::unsynchronised(now.system)),
            offset: None,
        }
    }

    /// A fabric has been reached, whose counter may have started again.
    pub fn attach(&mut self, clock_hz: u32) {
        self.clock_hz = clock_hz;
    }

    pub fn observe(&mut self, reading: &ClockReading) {
        self.anchor = (reading.ticks, self.now(reading.at));
    }

    /// The time from one value of the counter to another, at its nominal rate.
    pub fn between(&self, from: Ticks, to: Ticks) -> SignedDuration {
        let ticks = i128::from(to.0) - i128::from(from.0);
        SignedDuration::from_nanos_i128(ticks * 1_000_000_000 / i128::from(self.clock_hz))
    }

    /// When the counter had this value.
    pub fn stamp(&self, ticks: Ticks) -> Stamp {
        let (anchor, stamp) = self.anchor;
        Stamp {
            utc: stamp
                .utc
                .checked_add(self.between(anchor, ticks))
                .unwrap_or(stamp.utc),
            ..stamp
        }
    }

    pub fn now(&self, now: Now) -> Stamp {
        match self
            .offset
            .and_then(|offset| now.system.checked_add(offset).ok())
        {
            Some(utc) => Stamp {
                utc,
                source: TimeSource::Master,
            },
            None => Stamp::unsynchronised(now.system),
        }
    }

    /// A master moves the clock.
    pub fn adjust(&mut self, by: SignedDuration, now: Now) -> Result<(), Refusal> {
        if self.now(now).source.outranks_master() {
            return Err(Refusal::BetterTimeSource);
        }
        self.offset = Some(self.offset.unwrap_or_default() + by);
        Ok(())
    }

    pub fn is_synchronised(&self, now: Now) -> bool {
        self.now(now).source.outranks_master()
    }

    pub fn source_has_failed(&self, _now: Now) -> bool {
        false
    }
}
