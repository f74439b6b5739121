//! The end of each turn: running the timers, settling the points, and saying what is to be done.

use std::time::Instant;

use vigie_model::{Entry, Stamp, Update};

use crate::contacts::Levels;
use crate::listener::Listener;
use crate::{Engine, Multicast, Now, Operation, PersistentState};

/// How many records that change no point may wait in the fabric's ring for a commit to share.
const MOST_IDLE_RECORDS: u32 = 32;

/// What the engine wants done, in the order of the fields.
#[derive(Debug, Default)]
pub struct Output {
    /// To be sent at once: a trip does not wait for the disk.
    pub multicast: Vec<Multicast>,
    /// To be journaled, in one commit with `unforced` and `state`.
    pub entries: Vec<(Stamp, Entry)>,
    /// Points' new states, as masters are to see them.
    pub updates: Vec<Update>,
    /// Points' new states as if nothing were forced. These are the ones to store.
    pub unforced: Vec<Update>,
    /// The lasting state, if it has changed.
    pub state: Option<PersistentState>,
    /// To be done after that commit, and each reported to [`Engine::performed`].
    pub operations: Vec<Operation>,
    /// To be archived: each instant's valid samples, in the order of the site's mast channels.
    pub mast_samples: Vec<(Stamp, Vec<Option<f64>>)>,
}

impl Engine {
    /// When [`Engine::output`] must next be called to the millisecond. Its other timers are served
    /// by calling it a few times a second.
    pub fn deadline(&self) -> Option<Instant> {
        let listener = self.listener.as_ref().and_then(Listener::deadline);
        let expiry = self.test_mode().map(|mode| mode.ends);
        let deadlines = [listener, self.groups.deadline(), self.statistics.deadline(), expiry];
        deadlines.into_iter().flatten().min()
    }

    /// Runs the timers, and takes what is to be done.
    pub fn output(&mut self, now: Now) -> Output {
        self.update_listener(now);
        if !self.attached {
            // This also covers the states taken from the journal, before any fabric is seen.
            self.contacts.fail(self.time.now(now), &mut self.points);
            self.relays.fail(self.time.now(now), &mut self.points);
        }
        self.devices.tick(self.time.now(now), now.monotonic, &mut self.points);
        let health = self.health(now);
        self.diagnostics.show(&health, self.time.now(now), &mut self.points);
        self.compute(now);
        // Samples are taken of settled points, and other points may be computed from statistics.
        self.statistics.run(self.time.now(now), now.monotonic, &mut self.points);
        self.compute(now);
        self.note_endings(now);
        self.state.groups = self.groups.queues();
        let told = self.tell(now);
        self.points.finish_start();
        self.update_state();
        let waits = self.may_wait(&told.entries, &told.unforced);
        if waits {
            // Each release covers those before it.
            self.operations.drain(..self.operations.len().saturating_sub(1));
        }
        let multicast = self.listener.as_mut().map(|listener| {
            listener.tick(now.monotonic);
            std::mem::take(&mut listener.output)
        });
        Output {
            multicast: multicast.unwrap_or_default(),
            entries: told.entries,
            updates: told.updates,
            unforced: told.unforced,
            state: (!waits && self.state != self.stored).then(|| {
                self.stored = self.state.clone();
                self.state.clone()
            }),
            operations: if waits { Vec::new() } else { std::mem::take(&mut self.operations) },
            mast_samples: std::mem::take(&mut self.statistics.mast_samples),
        }
    }

    /// From now on, each output stores and releases every record that has been observed.
    pub fn prepare_to_end(&mut self) {
        self.ending = true;
    }

    /// Whether all that is new is a few records that changed no stored point, such as the end of a
    /// counter's pulse. They are not worth a commit. Until one comes they stay in the ring, where
    /// the next host would find them.
    fn may_wait(&self, entries: &[(Stamp, Entry)], updates: &[Update]) -> bool {
        let PersistentState { next_record, levels, .. } = self.stored;
        (1..=MOST_IDLE_RECORDS).contains(&self.state.next_record.wrapping_sub(next_record))
            && !self.ending
            && entries.is_empty()
            && !updates.iter().any(|update| self.site.points[update.point.0].is_stored())
            && self.operations.iter().all(|operation| matches!(operation, Operation::Release(_)))
            && PersistentState { next_record, levels, ..self.state.clone() } == self.stored
    }

    pub(crate) fn update_listener(&mut self, now: Now) {
        let in_service = !self.state.out_of_service && !self.state.acquisition_stopped;
        if let Some(listener) = &mut self.listener {
            listener.set_able(self.attached && in_service, now.monotonic);
            if !in_service {
                listener.stop_repeating();
            }
        }
    }

    pub(crate) fn update_state(&mut self) {
        // Until a fabric has been seen, what the journal remembers is all that is known.
        if self.attached {
            let Levels { high, chattering } = self.contacts.levels;
            (self.state.levels, self.state.chattering) = (high.0, chattering.0);
            self.relays.remember(&mut self.state);
            self.state.clearing.retain(|row| self.matrix.in_row(*row).next().is_some());
        }
    }

    /// Brings the computed points up to date. It ends, because the site has no cycle.
    pub(crate) fn compute(&mut self, now: Now) {
        let stamp = self.time.now(now);
        let mut updates = self.points.follow();
        loop {
            self.formulas.follow(&updates, stamp, &mut self.points);
            self.groups.follow(&updates, stamp, now.monotonic, &mut self.points);
            self.farm.follow(&updates, stamp, now.monotonic, &mut self.points);
            updates = self.points.follow();
            if updates.is_empty() {
                return;
            }
        }
    }
}
