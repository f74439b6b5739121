//! The maps that have been in force, so that stamps keep the counter's order.
//!
//! A debounced record comes long after its edge. It is stamped by the map of its own time, and a
//! refined map never reaches below what the one before it gave.

use std::collections::VecDeque;

use jiff::{SignedDuration, Timestamp};
use vigie_model::Stamp;
use vigie_sdk::Ticks;

use crate::map::{Map, Nanos};

/// Enough to outlast the longest debounce.
const CAPACITY: usize = 1_024;

/// A clock that goes back by more than this has been set, and is followed.
const LONGEST_HOLD: SignedDuration = SignedDuration::from_secs(2);

/// A map from a host's clock is renewed once it is this far out.
const HOST_TOLERANCE: Nanos = 100_000;

/// What a map rests on, from worst to best. The numbers tell one setting or lock from the next.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub(crate) enum Basis {
    Nothing,
    Master(u64),
    Ntp,
    Irig(u64),
}

struct Piece {
    from: Ticks,
    basis: Basis,
    map: Map,
    floor: Option<Timestamp>,
}

impl Piece {
    fn stamp(&self, ticks: Ticks) -> Stamp {
        hold(self.map.stamp(ticks), self.floor.filter(|_| ticks >= self.from))
    }
}

#[derive(Default)]
pub(crate) struct History(VecDeque<Piece>);

impl History {
    pub fn basis(&self) -> Option<Basis> {
        self.0.back().map(|piece| piece.basis)
    }

    /// Puts a map in force, from a value of the counter that is past all those stamped so far.
    pub fn extend(&mut self, from: Ticks, basis: Basis, map: Map) {
        let mut floor = None;
        match self.0.back_mut() {
            Some(last) if last.basis == basis => {
                let is_same = match basis {
                    Basis::Irig(_) => last.map == map,
                    _ => (last.map.line.at(from) - map.line.at(from)).abs() < HOST_TOLERANCE,
                };
                if is_same {
                    last.map.last = map.last;
                    return;
                }
                floor = Some(last.stamp(from).utc);
            }
            // A better source also knows the past better.
            Some(last) if last.basis < basis => self.0.clear(),
            _ => {}
        }
        if self.0.len() == CAPACITY {
            self.0.pop_front();
        }
        self.0.push_back(Piece { from, basis, map, floor });
    }

    pub fn stamp(&self, ticks: Ticks) -> Option<Stamp> {
        let begun = self.0.partition_point(|piece| piece.from <= ticks);
        Some(self.0.get(begun.saturating_sub(1))?.stamp(ticks))
    }
}

/// Keeps a stamp from falling a little below `floor`.
pub(crate) fn hold(stamp: Stamp, floor: Option<Timestamp>) -> Stamp {
    match floor {
        Some(utc) if stamp.utc < utc && utc.duration_since(stamp.utc) <= LONGEST_HOLD => {
            Stamp { utc, ..stamp }
        }
        _ => stamp,
    }
}
