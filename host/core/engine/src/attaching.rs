//! Taking over a fabric, and losing it.

use vigie_model::{Entry, InitCause, Stamp};
use vigie_sdk::{InputSet, RelaySet};

use crate::contacts::{Levels, Moment};
use crate::observing::{Debounce, rewind};
use crate::{Attachment, Continuity, Engine, Now, Observation, Operation, PersistentState};

impl Engine {
    /// Takes over a fabric as it is found: its armings and closed relays stay.
    pub fn attach(&mut self, attachment: &Attachment, first: &Observation) {
        let now = first.clock.at;
        self.attached = true;
        self.time.attach(attachment.clock_hz);
        self.time.observe(&first.clock);
        self.contacts.attach(attachment.clock_hz);
        self.matrix.armed = attachment.armed.iter().copied().collect();
        self.debounce = Debounce::Unknown;

        let resumed = attachment.continuity == Continuity::Resumed;
        if !resumed {
            self.state.ended.clear();
        }
        let (levels, mut closed) =
            if resumed { self.remembered_state() } else { rewind(&first.snapshot, &first.records) };
        let mut restored = RelaySet::default();
        if attachment.continuity == Continuity::Reset {
            restored = self.relays.remembered(&self.state);
            closed.0 |= restored.0;
            self.points.entries.push((self.time.now(now), Entry::Initialised(InitCause::PowerOn)));
        }
        if let Continuity::Overtaken(records) = attachment.continuity {
            self.points.entries.push((self.time.now(now), Entry::Lost { records }));
            self.events_lost(now);
        } else if !resumed {
            // Some host has run since this journal was written, and nothing tells what it saw.
            if attachment.continuity == Continuity::Foreign && self.state.epoch != 0 {
                self.events_lost(now);
            }
            (self.state.epoch, self.state.lost_records) = (attachment.epoch, 0);
        }
        // What differs from the last known state changed at some unknown time before the records.
        let ticks = first.records.first().map_or(first.clock.ticks, |record| record.stamp);
        let stamp = Stamp::unsynchronised(self.time.stamp(ticks).utc);
        self.contacts.adopt(levels, !resumed, Moment { ticks, stamp }, &mut self.points);
        self.relays.adopt(closed, stamp, &mut self.points);
        self.relays.watch_blocked(now.monotonic, &mut self.points);
        self.absorb(first, restored);

        self.disarm_leftovers(attachment, now);
        self.operations.push(Operation::Configure);
        self.operations.extend(restored.iter().map(Operation::Close));
        // Last, so that a host that dies before this point finds the fabric still unclaimed.
        self.operations.push(Operation::SetEpoch(attachment.epoch));
    }

    fn remembered_state(&self) -> (Levels, RelaySet) {
        let PersistentState { levels, chattering, relays, .. } = self.state;
        (Levels { high: InputSet(levels), chattering: InputSet(chattering) }, RelaySet(relays))
    }

    /// The fabric no longer answers, or has been reset.
    pub fn detach(&mut self, now: Now) {
        self.time.detach(now);
        let stamp = self.time.now(now);
        // The last look may not have been through `output` yet, and its records are not read again.
        self.update_state();
        self.attached = false;
        self.operations.clear();
        self.matrix.freeing.clear();
        self.selections.cancel_all();
        self.points.forget_all();
        self.contacts.fail(stamp, &mut self.points);
        self.relays.fail(stamp, &mut self.points);
    }
}
