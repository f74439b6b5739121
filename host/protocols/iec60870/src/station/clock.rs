//! Clock synchronisation, in one exchange or in the two of GRTN DRRPX02039.

use std::time::{Duration, Instant};

use jiff::{SignedDuration, Timestamp};
use vigie_model::{Stamp, TimeSource};

use super::ClockSync;

/// What a `C_CS_NA_1` leads to.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(super) struct SyncResult {
    /// The time that the confirmation carries.
    pub answer: Stamp,
    /// How far the unit's clock is to move first. Zero still marks it as set by a master.
    pub adjustment: Option<SignedDuration>,
}

#[derive(Debug, Default)]
pub(super) struct ClockExchange {
    /// When the first message of a pair came.
    first: Option<Instant>,
}

impl ClockExchange {
    /// Gives up a pair, so that the master's next attempt is not taken for its second half.
    pub fn abandon(&mut self) {
        self.first = None;
    }

    /// Takes a message that carries `theirs`, received when the unit's clock read `ours`.
    pub fn handle(
        &mut self,
        mode: ClockSync,
        t1: Duration,
        theirs: Timestamp,
        ours: Stamp,
        now: Instant,
    ) -> SyncResult {
        let unchanged = SyncResult { answer: ours, adjustment: None };
        let behind = theirs.duration_since(ours.utc);
        if mode != ClockSync::Double {
            // The standard's confirmation carries the time from before the change.
            return SyncResult {
                adjustment: (!ours.source.outranks_master()).then_some(behind),
                ..unchanged
            };
        }
        let Some(first) = self.first.take().filter(|first| now < *first + t1) else {
            self.first = Some(now);
            return unchanged;
        };
        // Section 12 has one primary source, wired to the unit. Holdover and NTP are not it.
        if ours.source == TimeSource::Irig {
            return unchanged;
        }
        let delay = SignedDuration::try_from((now - first) / 2).unwrap_or_default();
        let error = -behind - delay;
        let agrees = error.abs() < delay * 2;
        if agrees && ours.source.outranks_master() {
            return unchanged;
        }
        let adjustment = if agrees { SignedDuration::ZERO } else { -error };
        let utc = ours.utc.checked_add(adjustment).unwrap_or(theirs);
        SyncResult {
            answer: Stamp { utc, source: TimeSource::Master },
            adjustment: Some(adjustment),
        }
    }
}
