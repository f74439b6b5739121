//! Names what is wrong with the line, from the fabric's measurements of it.

use std::fmt;

use vigie_sdk::Ticks;
use vigie_sdk::irig::IrigLine;

use crate::map::{Nanos, Period, SECOND};

/// How long a state must last to be reported. Plugging a cable in looks like noise for less.
const SETTLES_AFTER: Nanos = 5 * SECOND / 2;

/// How long a bad pulse counts, so that one in each frame is continuous noise.
const ERROR_LASTS: Nanos = 5 * SECOND / 4;

/// What the IRIG-B line looks like.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub enum LineState {
    /// It has not been watched for long enough.
    #[default]
    Unknown,
    /// It carries well-formed pulses.
    Sound,
    /// It stays low.
    StuckLow,
    /// It stays high.
    StuckHigh,
    /// It carries IRIG-B upside down.
    Inverted,
    /// It carries pulses that are not IRIG-B.
    Noisy,
}

impl fmt::Display for LineState {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Unknown => "not yet known",
            Self::Sound => "sound",
            Self::StuckLow => "stuck low",
            Self::StuckHigh => "stuck high",
            Self::Inverted => "inverted",
            Self::Noisy => "noisy",
        })
    }
}

#[derive(Default)]
pub(super) struct LineWatch {
    errors: Option<[u32; 3]>,
    last_error: Option<Ticks>,
    /// What the line has looked like, and since when.
    seen: Option<(LineState, Ticks)>,
    settled: LineState,
}

impl LineWatch {
    pub fn observe(&mut self, line: IrigLine, ticks: Ticks, period: Period) -> LineState {
        let errors = [line.bad_widths, line.bad_periods, line.bad_markers];
        if self.errors.replace(errors).is_some_and(|before| before != errors) {
            self.last_error = Some(ticks);
        }
        let has_errors = self.last_error.is_some_and(|at| period.between(at, ticks) < ERROR_LASTS);
        let state = match line.rises {
            0 if line.high => LineState::StuckHigh,
            0 => LineState::StuckLow,
            99..=101 if line.high_ms > 500 && has_errors => LineState::Inverted,
            99..=101 if !has_errors => LineState::Sound,
            _ => LineState::Noisy,
        };
        match self.seen {
            Some((seen, since)) if seen == state => {
                if period.between(since, ticks) >= SETTLES_AFTER {
                    self.settled = state;
                }
            }
            _ => self.seen = Some((state, ticks)),
        }
        self.settled
    }
}
