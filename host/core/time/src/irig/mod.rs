//! From the fabric's IRIG-B frames to a lock.

mod calendar;
mod fields;
mod leap;
mod line;
mod track;

use jiff::tz::TimeZone;
use vigie_model::{Stamp, TimeSource};
use vigie_sdk::Ticks;
use vigie_sdk::irig::IrigFrame;
use vigie_site::Time;

pub use self::fields::FrameFault;
pub use self::leap::Leap;
pub use self::line::LineState;
use self::line::LineWatch;
use self::track::{Mark, Track};
use crate::history::Basis;
use crate::map::{Map, Nanos, Period, SECOND, duration, timestamp};
use crate::{ClockReading, IrigStatus};

/// From the last good frame's on-time edge, or from the start, until the source has failed.
pub(crate) const FAILS_AFTER: Nanos = 6 * SECOND;

/// From that edge until holdover. A frame takes a second to arrive, and one may be missed.
const LIVE_FOR: Nanos = 7 * SECOND / 2;

/// From a frame's on-time edge until the next frame is overdue.
const NEXT_FRAME_DUE: Nanos = 21 * SECOND / 10;

pub(crate) struct Receiver {
    settings: Time,
    zone: TimeZone,
    pub status: IrigStatus,
    /// How many locks there have been.
    locks: u64,
    run: Run,
}

/// What holds for one run of the counter.
#[derive(Default)]
struct Run {
    line: LineWatch,
    read_at: Option<Ticks>,
    frame: Option<IrigFrame>,
    /// Since when a good frame has been awaited.
    waiting_since: Option<Ticks>,
    lock: Option<Track>,
    /// Frames that agree with each other but not with a lock.
    candidate: Option<Track>,
}

impl Receiver {
    pub fn new(settings: &Time) -> Self {
        Self {
            zone: settings.zone.as_ref().map_or(TimeZone::UTC, |zone| zone.0.clone()),
            settings: settings.clone(),
            status: IrigStatus::default(),
            locks: 0,
            run: Run::default(),
        }
    }

    /// The counter has started again.
    pub fn restart(&mut self) {
        self.run = Run::default();
    }

    /// `other` is the best other time at the reading, for what the frame leaves unsaid.
    pub fn observe(&mut self, reading: &ClockReading, period: Period, other: Stamp) {
        let ticks = reading.ticks;
        self.status.line = self.run.line.observe(reading.line, ticks, period);
        let read_before = self.run.read_at.replace(ticks).unwrap_or(ticks);
        self.run.waiting_since.get_or_insert(ticks);
        if self.lock().is_some_and(|(_, map)| !map.stamp(ticks).source.is_trusted()) {
            self.run.lock = None;
        }
        if let Some(frame) = reading.frame.filter(|frame| self.run.frame != Some(*frame)) {
            self.run.frame = Some(frame);
            // The frames that a stalled host missed are not held against the source.
            if period.between(read_before, ticks) > NEXT_FRAME_DUE && !self.status.failed {
                self.run.waiting_since = self.run.waiting_since.max(Some(frame.on_time));
            }
            let age = period.between(frame.on_time, ticks);
            let utc = timestamp(other.utc.as_nanosecond() - age);
            self.status.fault = self.take(frame, period, Stamp { utc, ..other }).err();
            if let Some(fault) = self.status.fault {
                *self.status.refused.entry(fault).or_default() += 1;
            }
        }
        let waited = period.between(self.run.waiting_since.unwrap_or(ticks), ticks);
        self.status.failed |= waited > FAILS_AFTER;
        self.status.leap = self.run.lock.as_ref().and_then(Track::leap);
    }

    fn take(&mut self, frame: IrigFrame, period: Period, other: Stamp) -> Result<(), FrameFault> {
        let fields = fields::decode(frame.cells, &self.settings)?;
        let second = calendar::place(&fields, &self.zone, other)?;
        let mark = Mark {
            on_time: frame.on_time,
            second: second.as_second(),
            is_leap_second: fields.is_leap_second,
            warning: fields.control.and_then(|control| control.leap_warning),
            clock_is_locked: fields.control.is_none_or(|control| control.is_locked),
        };
        if !self.run.lock.as_mut().is_some_and(|lock| lock.take(mark)) {
            if !self.run.candidate.as_mut().is_some_and(|it| it.take(mark)) {
                self.run.candidate = Some(Track::new(mark, period));
            }
            if !self.promote_candidate(mark.on_time) {
                return self.run.lock.as_ref().map_or(Ok(()), |_| Err(FrameFault::Disagrees));
            }
        }
        self.run.candidate = None;
        self.run.waiting_since = Some(mark.on_time);
        self.status.failed = false;
        self.status.accepted += 1;
        self.status.oscillator_ppm = self.run.lock.as_ref().map(Track::oscillator_ppm);
        self.status.summer_time = match fields.control {
            Some(control) => control.summer_time,
            None => self.zone.to_offset_info(second).dst().is_dst(),
        };
        Ok(())
    }

    /// Two frames make a lock. Overruling a live one takes three, or a leap second and the next.
    fn promote_candidate(&mut self, at: Ticks) -> bool {
        let before = self.lock().map(|(_, map)| map);
        let is_live = before.is_some_and(|map| at <= map.last);
        let is_enough = |candidate: &mut Track| {
            candidate.frames() >= if is_live && !candidate.has_leapt() { 3 } else { 2 }
        };
        let Some(candidate) = self.run.candidate.take_if(is_enough) else {
            return false;
        };
        self.run.lock = Some(candidate);
        self.locks += 1;
        if let (Some(before), Some((_, after))) = (before, self.lock()) {
            let [before, after] = [before, after].map(|map| map.stamp(at).utc.as_nanosecond());
            self.status.steps += 1;
            self.status.last_step = duration(after - before);
        }
        true
    }

    /// The map of the lock, while it is live or holds over.
    pub fn lock(&self) -> Option<(Basis, Map)> {
        let lock = self.run.lock.as_ref()?;
        let mut line = lock.line();
        line.time += Nanos::from(self.settings.cable_delay_ns);
        let map = Map {
            line,
            leap: lock.leap(),
            source: match lock.latest().clock_is_locked {
                true => TimeSource::Irig,
                false => TimeSource::Holdover,
            },
            first: lock.first(),
            last: line.period.after(lock.latest().on_time, LIVE_FOR),
            outside: TimeSource::Holdover,
            reach: Nanos::from(self.settings.holdover_s) * SECOND,
        };
        Some((Basis::Irig(self.locks), map))
    }

    pub fn awaits_second_frame(&self, ticks: Ticks) -> bool {
        let is_fresh = |track: &Track| {
            track.line().period.between(track.latest().on_time, ticks) < NEXT_FRAME_DUE
        };
        self.run.lock.is_none() && self.run.candidate.as_ref().is_some_and(is_fresh)
    }
}
