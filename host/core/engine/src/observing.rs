//! What the engine makes of one look at the fabric.

use std::time::Duration;

use vigie_model::{Entry, Stamp};
use vigie_sdk::ring::{Event, Record, Snapshot};
use vigie_sdk::{Input, RelaySet, Ticks};

use crate::contacts::{Levels, Moment};
use crate::listener::{Edge, TooOld};
use crate::{Engine, Observation, Operation, relays};

/// Whether the ring may hold changes from before the site's debounce was written to the fabric.
#[derive(Clone, Copy, Eq, PartialEq)]
pub(crate) enum Debounce {
    Unknown,
    /// The next look reads the last of them.
    Written,
    InForce,
}

impl Engine {
    /// Takes a later look at the attached fabric.
    pub fn observe(&mut self, observation: &Observation) {
        self.time.observe(&observation.clock);
        self.absorb(observation, RelaySet::default());
        if self.debounce == Debounce::Written {
            self.debounce = Debounce::InForce;
        }
    }

    /// `restored` are relays that count as closed, because they are about to be.
    pub(crate) fn absorb(&mut self, observation: &Observation, restored: RelaySet) {
        let Observation { clock, snapshot, records, .. } = observation;
        self.update_listener(clock.at);
        self.relays.finish_move();
        let lost = snapshot.lost.wrapping_sub(self.state.lost_records);
        for (index, record) in records.iter().enumerate() {
            if lost > 0 && record.after_loss {
                self.bridge_gap(rewind(snapshot, &records[index..]), restored, record.stamp);
            }
            self.absorb_record(record, &records[index + 1..], observation);
        }
        if lost > 0 {
            let entry = Entry::Lost { records: lost };
            self.points.entries.push((self.time.stamp(clock.ticks), entry));
            self.events_lost(clock.at);
            self.bridge_gap(rewind(snapshot, &[]), restored, clock.ticks);
        }
        self.contacts.finish_look(clock.ticks, &mut self.points);
        self.absorb_ended(observation);
        (self.state.next_record, self.state.lost_records) = (snapshot.head.0, snapshot.lost);
        if snapshot.tail != snapshot.head {
            self.operations.push(Operation::Release(snapshot.head));
        }
    }

    /// Takes the state that lost records led to, at some time before `ticks`.
    fn bridge_gap(
        &mut self,
        (levels, closed): (Levels, RelaySet),
        restored: RelaySet,
        ticks: Ticks,
    ) {
        let stamp = Stamp::unsynchronised(self.time.stamp(ticks).utc);
        self.contacts.adopt(levels, true, Moment { ticks, stamp }, &mut self.points);
        self.relays.adopt(RelaySet(closed.0 | restored.0), stamp, &mut self.points);
    }

    fn absorb_record(&mut self, record: &Record, later: &[Record], observation: &Observation) {
        let (now, ticks) = (observation.clock.at.monotonic, observation.clock.ticks);
        let at = Moment { ticks: record.stamp, stamp: self.time.stamp(record.stamp) };
        let (input, state) = match record.event {
            Event::RelayChanged { relay, closed, cause } => {
                return self.relays.record((relay, closed, cause), at.stamp, now, &mut self.points);
            }
            Event::InputChanged { input, high } | Event::ChatterEnded { input, high } => {
                (input, (high, false))
            }
            Event::ChatterStarted { input, high } => (input, (high, true)),
        };
        let turned_on = self.contacts.record(input, state, at, &mut self.points);
        if let (Some(point), Some(listener)) = (turned_on, &mut self.listener) {
            let until = |end| -> Duration {
                self.time.between(record.stamp, end).try_into().unwrap_or_default()
            };
            let lasted = (self.debounce != Debounce::InForce)
                .then(|| until(next_change(input, later).unwrap_or(ticks)));
            let age = until(ticks);
            if listener.edge(Edge { point, age, lasted }, now) == Err(TooOld) {
                self.note_missed_signal(point, age, observation.clock.at);
            }
        }
    }
}

fn next_change(wanted: Input, records: &[Record]) -> Option<Ticks> {
    records.iter().find_map(|record| match record.event {
        Event::InputChanged { input, .. } | Event::ChatterStarted { input, .. } => {
            (input == wanted).then_some(record.stamp)
        }
        Event::ChatterEnded { .. } | Event::RelayChanged { .. } => None,
    })
}

/// The state before the last records of a snapshot, found by undoing them.
pub(crate) fn rewind(snapshot: &Snapshot, records: &[Record]) -> (Levels, RelaySet) {
    let mut levels = Levels { high: snapshot.levels, chattering: snapshot.chattering };
    let mut closed = snapshot.relays;
    for record in records.iter().rev() {
        match record.event {
            Event::InputChanged { input, high } | Event::ChatterStarted { input, high } => {
                levels.set(input, !high, false);
            }
            Event::ChatterEnded { input, high } => levels.set(input, high, true),
            Event::RelayChanged { relay, closed: after, .. } => {
                closed = relays::with(closed, relay, !after);
            }
        }
    }
    (levels, closed)
}
