//! Which journal events a master has confirmed.

use std::collections::BTreeMap;

use vigie_model::EventSeq;

/// The crate's name for an event in its buffer. Later events have higher ids.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub struct EventId(pub u64);

/// A master reads classes in any order, but its cursor may pass only what it has all of.
#[derive(Default)]
pub struct ConfirmTracker {
    /// For each unconfirmed event, the one that the queue gave before it.
    unconfirmed: BTreeMap<EventSeq, EventSeq>,
    newest: EventSeq,
}

impl ConfirmTracker {
    /// Notes the queue's next event as awaiting confirmation.
    pub fn open(&mut self, seq: EventSeq) {
        let before = std::mem::replace(&mut self.newest, seq);
        self.unconfirmed.insert(seq, before);
    }

    /// Notes that an event needs no more sending.
    pub fn settle(&mut self, seq: EventSeq) {
        self.unconfirmed.remove(&seq);
    }

    /// How many events await confirmation.
    pub fn open_count(&self) -> usize {
        self.unconfirmed.len()
    }

    /// The end of the unbroken run of settled events.
    pub fn settled_through(&self) -> EventSeq {
        let oldest = self.unconfirmed.first_key_value();
        oldest.map_or(self.newest, |(_, before)| *before)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_run_ends_at_the_oldest_unconfirmed_event() {
        let mut tracker = ConfirmTracker::default();
        for seq in [3, 4, 7, 9] {
            tracker.open(EventSeq(seq));
        }
        for (settled, through) in [(4, 0), (9, 0), (3, 4), (7, 9)] {
            tracker.settle(EventSeq(settled));
            assert_eq!(tracker.settled_through(), EventSeq(through));
        }
        assert_eq!(tracker.open_count(), 0);
    }
}
