//! A run of frames that agree with each other, and the line through their on-time edges.

use std::collections::VecDeque;

use vigie_sdk::Ticks;

use super::leap::{Leap, Warning};
use crate::map::{Line, Nanos, Period, SECOND, ticks_between, timestamp};

/// How many edges are fitted. More would smooth better, but lag a warming oscillator.
const WINDOW: usize = 8;

/// How far an edge may be from the line, beyond the counter's resolution.
const EDGE_TOLERANCE: Nanos = 20_000;

/// Before the rate is known, the oscillator may be off by one part in this many.
const RATE_PARTS: Nanos = 4_000;

/// Two frames further apart than this are too loose a check on each other.
const LONGEST_FIRST_GAP: Nanos = 60 * SECOND;

/// How long a leap second is remembered.
const LEAP_KEPT_S: i64 = 120;

/// What one good frame says.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub on_time: Ticks,
    /// UTC, in seconds since 1970. A leap second has the number of the midnight that follows.
    pub second: i64,
    pub is_leap_second: bool,
    pub warning: Option<Warning>,
    pub clock_is_locked: bool,
}

pub(super) struct Track {
    nominal: Period,
    first: Ticks,
    latest: Mark,
    /// The latest edges, each with its second counted straight through `leap`.
    edges: VecDeque<(Ticks, i64)>,
    line: Line,
    leap: Option<Leap>,
    /// The second since which the warning cells have not changed.
    warning_since: i64,
}

impl Track {
    pub fn new(mark: Mark, nominal: Period) -> Self {
        Self {
            nominal,
            first: mark.on_time,
            latest: mark,
            edges: VecDeque::from([(mark.on_time, mark.second)]),
            line: Line { ticks: mark.on_time, time: nanos(mark.second), period: nominal },
            leap: mark
                .is_leap_second
                .then(|| Leap { midnight: timestamp(nanos(mark.second)), deletes: false }),
            warning_since: mark.second,
        }
    }

    pub fn first(&self) -> Ticks {
        self.first
    }

    pub fn latest(&self) -> Mark {
        self.latest
    }

    pub fn frames(&self) -> usize {
        self.edges.len()
    }

    pub fn line(&self) -> Line {
        self.line
    }

    pub fn leap(&self) -> Option<Leap> {
        self.leap
    }

    /// Whether the frames have borne out the leap second.
    pub fn has_leapt(&self) -> bool {
        self.leap.is_some_and(|leap| self.latest.second >= leap.midnight.as_second())
    }

    pub fn oscillator_ppm(&self) -> f64 {
        (self.nominal.nanos / self.line.period.nanos - 1.0) * 1e6
    }

    /// Adds the frame if it agrees with those before, and says whether it did.
    pub fn take(&mut self, mark: Mark) -> bool {
        let fit = |leap| Some((leap, count(mark, leap).filter(|&it| self.agrees(mark, it))?));
        // A leap that was announced but does not come is withdrawn.
        let without_leap = || fit(None).filter(|_| !self.has_leapt());
        let Some((leap, second)) = fit(self.leap).or_else(without_leap) else {
            return false;
        };
        self.leap = leap;
        if self.edges.len() == WINDOW {
            self.edges.pop_front();
        }
        self.edges.push_back((mark.on_time, second));
        let before = std::mem::replace(&mut self.latest, mark);
        self.follow_leap(before.warning);
        self.line = self.least_squares((mark.on_time, self.edges[self.edges.len() - 1].1));
        true
    }

    fn agrees(&self, mark: Mark, second: i64) -> bool {
        let gap = self.nominal.between(self.latest.on_time, mark.on_time);
        let mut tolerance = EDGE_TOLERANCE + 4 * self.nominal.nanos as Nanos;
        if self.edges.len() == 1 {
            if gap > LONGEST_FIRST_GAP {
                return false;
            }
            tolerance += gap / RATE_PARTS;
        }
        gap > SECOND / 2 && (self.line.at(mark.on_time) - nanos(second)).abs() <= tolerance
    }

    /// It takes two frames in a row to announce a leap second or to call it off.
    fn follow_leap(&mut self, warning_before: Option<Warning>) {
        let Mark { second, warning, .. } = self.latest;
        if warning != warning_before {
            self.warning_since = second;
        } else if !self.has_leapt() {
            self.leap = warning.and_then(|warning| warning.leap(self.warning_since, second));
        }
        if let Some(leap) = self.leap.take_if(|leap| second > leap.start() + LEAP_KEPT_S) {
            self.edges.iter_mut().for_each(|edge| edge.1 -= leap.seconds());
        }
    }

    /// Sums are taken about one edge, which keeps them small enough for floating point.
    fn least_squares(&self, (ticks, second): (Ticks, i64)) -> Line {
        let points = self
            .edges
            .iter()
            .map(|edge| (ticks_between(ticks, edge.0), nanos(edge.1 - second) as f64));
        let mean = |term: &dyn Fn((f64, f64)) -> f64| {
            points.clone().map(term).sum::<f64>() / self.edges.len() as f64
        };
        let (x0, y0) = (mean(&|(x, _)| x), mean(&|(_, y)| y));
        let slope = mean(&|(x, y)| (x - x0) * (y - y0)) / mean(&|(x, _)| (x - x0).powi(2));
        Line {
            ticks,
            time: nanos(second) + (y0 - slope * x0).round() as Nanos,
            period: Period { nanos: slope },
        }
    }
}

/// The frame's second counted straight through `leap`, unless the two rule each other out.
fn count(mark: Mark, leap: Option<Leap>) -> Option<i64> {
    match leap {
        Some(leap) if mark.is_leap_second => {
            (!leap.deletes && mark.second == leap.start()).then_some(mark.second)
        }
        Some(leap) if mark.second >= leap.midnight.as_second() => {
            Some(mark.second + leap.seconds())
        }
        Some(leap) => (mark.second < leap.start()).then_some(mark.second),
        None => (!mark.is_leap_second).then_some(mark.second),
    }
}

fn nanos(second: i64) -> Nanos {
    Nanos::from(second) * SECOND
}
