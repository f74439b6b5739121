//! When to sample and when an interval ends, on a clock that may step, stall or be wrong.
//!
//! Instants in UTC are milliseconds since 1970.

use std::time::{Duration, Instant};

use vigie_model::Stamp;
use vigie_site::Wind;

/// A clock that moves by more than this was not within its tolerance of UTC.
const STEP_MS: i64 = 500;

/// A sample that could not be taken this soon after its instant is left out.
const LATEST_SAMPLE_MS: i64 = 1_000;

/// A clock that goes back is waited for, so that nothing is told twice. Beyond this, the time that
/// it left was wrong, and waiting could silence the statistics for years.
const LONGEST_WAIT_MS: i64 = 3_600_000;

/// How long after an interval's end its statistics are due.
const DELIVERY: Duration = Duration::from_secs(30);

/// The end of the interval ]start, end] that holds an instant.
pub fn interval_end_ms(instant_ms: i64, interval_ms: i64) -> i64 {
    instant_ms + (-instant_ms).rem_euclid(interval_ms)
}

/// An interval that has ended.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Closed {
    /// It is the latest whole interval, and is to be sent.
    Latest {
        /// Its end.
        end_ms: i64,
        /// Whether the site requires a clock that is synchronised and does not step, and had none.
        mistimed: bool,
    },
    /// A stall or a step has left it behind. Events carry no time, so it would pass for the latest.
    Abandoned,
}

/// What is to be done now, in the order of the fields.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct Turn {
    /// An interval whose last sample was missed.
    pub overdue: Option<Closed>,
    /// The instant for which a sample is to be taken.
    pub sample_ms: Option<i64>,
    /// The interval that ends with that sample.
    pub completed: Option<Closed>,
    /// The statistics that were last sent are no longer those of the latest interval.
    pub outdated: bool,
}

struct Open {
    end_ms: i64,
    stepped: bool,
}

/// The timetable of samples and intervals.
pub struct Schedule {
    interval_ms: i64,
    sample_ms: i64,
    require_synchronised: bool,
    /// No sample is taken for this instant or an earlier one.
    done_ms: Option<i64>,
    open: Option<Open>,
    /// The end of the interval that was last sent, and since when that has been shown.
    sent: Option<(i64, Instant)>,
    /// The two clocks at the last turn.
    seen: Option<(i64, Instant)>,
}

impl Schedule {
    /// `sent_ms` is the end of the last interval that was sent before this start.
    pub fn new(settings: &Wind, sent_ms: Option<i64>, now: Instant) -> Self {
        Self {
            interval_ms: i64::from(settings.interval_s) * 1000,
            sample_ms: settings.sample_ms.into(),
            require_synchronised: settings.require_synchronised,
            done_ms: sent_ms,
            open: None,
            sent: sent_ms.map(|end_ms| (end_ms, now)),
            seen: None,
        }
    }

    /// When the next sample is due.
    pub fn deadline(&self) -> Option<Instant> {
        let (seen_ms, at) = self.seen?;
        let wait_ms = self.sample_ms - seen_ms.rem_euclid(self.sample_ms);
        Some(at + Duration::from_millis(wait_ms.unsigned_abs()))
    }

    /// Moves on to the present.
    pub fn turn(&mut self, stamp: Stamp, now: Instant) -> Turn {
        let (now_ms, trusted) = (stamp.utc.as_millisecond(), stamp.source.is_trusted());
        self.notice_step(now_ms, now);
        let mut turn = Turn::default();
        let due_ms = now_ms - now_ms.rem_euclid(self.sample_ms);
        if self.done_ms.is_some_and(|done_ms| done_ms - now_ms > LONGEST_WAIT_MS) {
            self.done_ms = None;
            turn.overdue = self.open.take().map(|_| Closed::Abandoned);
        }
        if self.done_ms.is_none_or(|done_ms| due_ms > done_ms) {
            self.done_ms = Some(due_ms);
            if self.open.as_ref().is_some_and(|open| open.end_ms < due_ms) {
                turn.overdue = self.close(now_ms, trusted, now);
            }
            let end_ms = interval_end_ms(due_ms, self.interval_ms);
            // An interval that was over before it was ever watched is not made up.
            if due_ms < end_ms {
                self.open.get_or_insert(Open { end_ms, stepped: false });
            }
            if self.open.is_some() && now_ms - due_ms <= LATEST_SAMPLE_MS {
                turn.sample_ms = Some(due_ms);
            }
            if due_ms == end_ms {
                turn.completed = self.close(now_ms, trusted, now);
            }
        }
        let life = Duration::from_millis(self.interval_ms.unsigned_abs()) + DELIVERY;
        let is_outdated = |&mut (end_ms, since): &mut (i64, Instant)| {
            now_ms >= end_ms + self.interval_ms || now > since + life
        };
        turn.outdated = self.sent.take_if(is_outdated).is_some();
        turn
    }

    fn notice_step(&mut self, now_ms: i64, now: Instant) {
        let Some((seen_ms, at)) = self.seen.replace((now_ms, now)) else { return };
        let elapsed_ms = now.saturating_duration_since(at).as_millis() as i64;
        if let Some(open) = &mut self.open {
            open.stepped |= (now_ms - seen_ms - elapsed_ms).abs() > STEP_MS;
        }
    }

    fn close(&mut self, now_ms: i64, trusted: bool, now: Instant) -> Option<Closed> {
        let Open { end_ms, stepped } = self.open.take()?;
        if now_ms >= end_ms + self.interval_ms {
            return Some(Closed::Abandoned);
        }
        self.sent = Some((end_ms, now));
        let mistimed = self.require_synchronised && (stepped || !trusted);
        Some(Closed::Latest { end_ms, mistimed })
    }
}
