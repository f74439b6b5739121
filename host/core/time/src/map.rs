//! A straight map from the counter to UTC, with the stretch over which it was checked.

use jiff::{SignedDuration, Timestamp};
use vigie_model::{Stamp, TimeSource};
use vigie_sdk::Ticks;

use crate::Leap;

/// Nanoseconds: a span, or an instant since 1970.
pub(crate) type Nanos = i128;

pub(crate) const SECOND: Nanos = 1_000_000_000;

/// The length of a tick.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Period {
    pub nanos: f64,
}

impl Period {
    pub fn of(clock_hz: u32) -> Self {
        Self { nanos: SECOND as f64 / f64::from(clock_hz.max(1)) }
    }

    pub fn between(self, from: Ticks, to: Ticks) -> Nanos {
        (ticks_between(from, to) * self.nanos).round() as Nanos
    }

    pub fn after(self, from: Ticks, span: Nanos) -> Ticks {
        Ticks(from.0.saturating_add_signed((span as f64 / self.nanos) as i64))
    }
}

pub(crate) fn ticks_between(from: Ticks, to: Ticks) -> f64 {
    (i128::from(to.0) - i128::from(from.0)) as f64
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Line {
    pub ticks: Ticks,
    pub time: Nanos,
    pub period: Period,
}

impl Line {
    pub fn at(&self, ticks: Ticks) -> Nanos {
        self.time + self.period.between(self.ticks, ticks)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Map {
    /// It runs straight through a leap second.
    pub line: Line,
    pub leap: Option<Leap>,
    /// What vouches for the line from `first` to `last`.
    pub source: TimeSource,
    pub first: Ticks,
    pub last: Ticks,
    /// What vouches for it outside, and how far.
    pub outside: TimeSource,
    pub reach: Nanos,
}

impl Map {
    pub fn stamp(&self, ticks: Ticks) -> Stamp {
        let time = self.line.at(ticks);
        let period = self.line.period;
        let distance = period.between(ticks, self.first).max(period.between(self.last, ticks));
        Stamp {
            utc: timestamp(self.leap.map_or(time, |leap| leap.to_utc(time))),
            source: match distance {
                ..=0 => self.source,
                _ if distance <= self.reach => self.outside,
                _ => TimeSource::Unsynchronised,
            },
        }
    }
}

/// The nearest instant that can be held.
pub(crate) fn timestamp(time: Nanos) -> Timestamp {
    let held = time.clamp(Timestamp::MIN.as_nanosecond(), Timestamp::MAX.as_nanosecond());
    Timestamp::from_nanosecond(held).unwrap_or_default()
}

pub(crate) fn duration(span: Nanos) -> SignedDuration {
    SignedDuration::try_from_nanos_i128(span).unwrap_or(SignedDuration::MAX)
}
