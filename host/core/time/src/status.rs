//! What the timekeeper tells of itself.

use std::collections::BTreeMap;

use jiff::{SignedDuration, Timestamp};
use vigie_model::{Stamp, TimeSource};

use crate::map::Map;
use crate::{ClockReading, FrameFault, Leap, LineState};

/// The state of the unit's clock.
#[derive(Clone, Debug, PartialEq)]
pub struct TimeStatus {
    /// What vouches for the time now.
    pub source: TimeSource,
    /// The IRIG-B input, if the site uses it.
    pub irig: Option<IrigStatus>,
}

/// The state of the IRIG-B input. The counts run from the host's start.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct IrigStatus {
    /// What the line looks like.
    pub line: LineState,
    /// Whether good frames have been missing for too long.
    pub failed: bool,
    /// Frames that made or kept a lock.
    pub accepted: u64,
    /// Well-formed frames that were refused, by reason.
    pub refused: BTreeMap<FrameFault, u64>,
    /// Why the latest frame was refused, if it was.
    pub fault: Option<FrameFault>,
    /// How often the frames have overruled a lock.
    pub steps: u64,
    /// How far the time moved when they last did.
    pub last_step: SignedDuration,
    /// How fast the fabric's oscillator runs, once that has been measured.
    pub oscillator_ppm: Option<f64>,
    /// The leap second that is due or just past.
    pub leap: Option<Leap>,
    /// Whether the station clock is on summer time.
    pub summer_time: bool,
}

/// IRIG-B time against the system clock, at one instant.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Comparison {
    /// What the system clock read.
    pub system: Timestamp,
    /// What IRIG-B made it.
    pub irig: Timestamp,
    /// The leap second that is due.
    pub leap: Option<Leap>,
}

impl Comparison {
    pub(crate) fn of(map: &Map, reading: &ClockReading) -> Option<Self> {
        let Stamp { utc, source } = map.stamp(reading.ticks);
        // The system clock takes a leap second in its own way.
        let is_leaping =
            map.leap.is_some_and(|leap| (leap.midnight.as_second() - utc.as_second()).abs() <= 2);
        (source == TimeSource::Irig && !is_leaping).then_some(Self {
            system: reading.at.system,
            irig: utc,
            leap: map.leap.filter(|leap| utc < leap.midnight),
        })
    }
}
