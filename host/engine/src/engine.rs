//! The engine's state, and what it makes of the fabric. Requests are in `gate`.

use std::sync::Arc;
use std::time::{Duration, Instant};

use vigie_model::{DisarmReason, Entry, InitCause, PointId, Sample, Stamp, Update};
use vigie_sdk::cells::{EndReason, Key};
use vigie_sdk::ring::{Event, Record};
use vigie_sdk::{Cell, InputSet, RelaySet, Target};
use vigie_site::Site;

use crate::contacts::{Contacts, Levels, Moment};
use crate::health::{Diagnostics, Health};
use crate::listener::Listener;
use crate::matrix::{self, Matrix};
use crate::points::Points;
use crate::relays::{Relays, relay};
use crate::selections::Selections;
use crate::time::Timekeeper;
use crate::transducers::Transducers;
use crate::{Attachment, Continuity, Memory, Multicast, Now, Observation, Operation};

/// How long "events lost" stays raised.
const LOSS_NOTICE: Duration = Duration::from_secs(60);

/// What the engine wants done, in the order of the fields.
#[derive(Debug, Default)]
pub struct Output {
    /// To be sent at once: a trip does not wait for the disk.
    pub multicast: Vec<Multicast>,
    /// To be journaled, in one commit with `updates` and `memory`.
    pub entries: Vec<(Stamp, Entry)>,
    /// Points' new states.
    pub updates: Vec<Update>,
    /// The lasting state, if it has changed.
    pub memory: Option<Memory>,
    /// To be done after that commit, and each reported to [`Engine::performed`].
    pub operations: Vec<Operation>,
}

/// The appliance's state.
pub struct Engine {
    pub(crate) site: Arc<Site>,
    pub(crate) memory: Memory,
    stored: Memory,
    pub(crate) attached: bool,
    pub(crate) time: Timekeeper,
    pub(crate) points: Points,
    contacts: Contacts,
    transducers: Transducers,
    pub(crate) relays: Relays,
    pub(crate) matrix: Matrix,
    pub(crate) selections: Selections,
    listener: Option<Listener>,
    diagnostics: Diagnostics,
    pub(crate) loss_notice_until: Option<Instant>,
    operations: Vec<Operation>,
}

impl Engine {
    /// Starts from what the journal holds: the engine's memory and the points' last states.
    pub fn new(site: Arc<Site>, memory: Memory, latest: &[(PointId, Sample)], now: Now) -> Self {
        let time = Timekeeper::new(&site, now);
        let mut points = Points::new(&site, latest);
        points.freeze(memory.acquisition_stopped, time.now(now));
        Self {
            stored: memory.clone(),
            memory,
            attached: false,
            time,
            contacts: Contacts::new(&site),
            transducers: Transducers::new(&site),
            relays: Relays::new(&site, &points),
            matrix: Matrix::default(),
            selections: Selections::new(Duration::from_secs(site.gate.select_timeout_s.into())),
            listener: Listener::new(&site, &points),
            diagnostics: Diagnostics::new(&site),
            loss_notice_until: None,
            operations: Vec::new(),
            points,
            site,
        }
    }

    /// The lasting state.
    pub fn memory(&self) -> &Memory {
        &self.memory
    }

    /// The unit's time.
    pub fn time(&self, now: Now) -> Stamp {
        self.time.now(now)
    }

    /// Takes over a fabric as it is found: its armings and closed relays stay.
    pub fn attach(&mut self, attachment: &Attachment, first: &Observation) {
        let now = first.clock.at;
        self.attached = true;
        self.time.attach(attachment.clock_hz);
        self.time.observe(&first.clock);
        self.contacts.attach(attachment.clock_hz);
        self.matrix.armed = attachment.armed.iter().copied().collect();
        self.relays.closing = None;

        let resumed = attachment.continuity == Continuity::Resumed;
        let (levels, mut closed) = if resumed {
            self.remembered_state()
        } else {
            rewind(first)
        };
        let mut restored = RelaySet::default();
        if attachment.continuity == Continuity::Reset {
            restored = self.relays.remembered(&self.memory);
            closed.0 |= restored.0;
            self.points
                .entries
                .push((self.time.now(now), Entry::Initialised(InitCause::PowerOn)));
        }
        if !resumed {
            (self.memory.epoch, self.memory.lost_records) = (attachment.epoch, 0);
        }
        // What differs from the last known state changed at some unknown time before the records.
        let ticks = first
            .records
            .first()
            .map_or(first.clock.ticks, |record| record.stamp);
        let stamp = Stamp::unsynchronised(self.time.stamp(ticks).utc);
        self.contacts
            .adopt(levels, !resumed, Moment { ticks, stamp }, &mut self.points);
        self.relays.adopt(closed, stamp, &mut self.points);
        self.absorb(first, restored);

        self.disarm_leftovers(attachment, now);
        self.operations.push(Operation::Configure);
        self.operations
            .extend(restored.iter().map(Operation::Close));
        // Last, so that a host that dies before this point finds the fabric still unclaimed.
        self.operations.push(Operation::SetEpoch(attachment.epoch));
    }

    fn remembered_state(&self) -> (Levels, RelaySet) {
        let Memory {
            levels,
            chattering,
            relays,
            ..
        } = self.memory;
        (
            Levels {
                high: InputSet(levels),
                chattering: InputSet(chattering),
            },
            RelaySet(relays),
        )
    }

    /// Ends the armings that would now trip another relay or answer to another address, and those
    /// that an earlier host had begun to end.
    fn disarm_leftovers(&mut self, attachment: &Attachment, now: Now) {
        let site = Arc::clone(&self.site);
        for (row, wired) in (0..).zip(attachment.wiring) {
            let target = site.targets().find(|target| target.id.0 == row);
            let address = self.memory.arm_addresses.get(&row).copied();
            let same = target.is_some_and(|target| {
                wired == relay(target.relay)
                    && address.is_none_or(|address| address == target.arm_ioa)
            });
            if !same {
                self.clear_row(row, DisarmReason::Rewired, now);
            } else if self.memory.clearing.contains(&row) || self.memory.out_of_service {
                self.clear_row(row, DisarmReason::Ordered, now);
            }
        }
        self.memory.arm_addresses = site
            .targets()
            .map(|target| (target.id.0, target.arm_ioa))
            .collect();
    }

    pub(crate) fn clear_row(&mut self, row: u8, reason: DisarmReason, now: Now) {
        self.memory.clearing.insert(row);
        if !self.attached {
            return;
        }
        for (cell, key) in Vec::from_iter(self.matrix.in_row(row)) {
            self.report_disarmed(cell, key, reason, self.time.now(now));
            self.operations.push(Operation::Disarm(cell));
        }
    }

    pub(crate) fn clear_matrix(&mut self, now: Now) {
        (0..Target::COUNT as u8).for_each(|row| self.clear_row(row, DisarmReason::Ordered, now));
    }

    fn report_disarmed(&mut self, cell: Cell, key: Key, reason: DisarmReason, stamp: Stamp) {
        let row = matrix::row(cell);
        let present = || {
            self.site
                .targets()
                .find(|target| target.id.0 == row)
                .map(|target| target.arm_ioa)
        };
        if let Some(arm_ioa) = self
            .memory
            .arm_addresses
            .get(&row)
            .copied()
            .or_else(present)
        {
            let trigger = matrix::trigger(key);
            self.points.entries.push((
                stamp,
                Entry::Disarmed {
                    arm_ioa,
                    trigger,
                    reason,
                },
            ));
        }
    }

    /// Takes a later look at the attached fabric.
    pub fn observe(&mut self, observation: &Observation) {
        self.time.observe(&observation.clock);
        self.absorb(observation, RelaySet::default());
    }

    /// `restored` are relays that count as closed, because they are about to be.
    fn absorb(&mut self, observation: &Observation, restored: RelaySet) {
        let Observation {
            clock, snapshot, ..
        } = observation;
        self.update_listener(clock.at);
        for record in &observation.records {
            self.absorb_record(record, observation);
        }
        let stamp = self.time.stamp(clock.ticks);
        let lost = snapshot.lost.wrapping_sub(self.memory.lost_records);
        if lost > 0 {
            self.points
                .entries
                .push((stamp, Entry::Lost { records: lost }));
            self.events_lost(clock.at);
            let at = Moment {
                ticks: clock.ticks,
                stamp: Stamp::unsynchronised(stamp.utc),
            };
            let levels = Levels {
                high: snapshot.levels,
                chattering: snapshot.chattering,
            };
            self.contacts.adopt(levels, true, at, &mut self.points);
            self.relays.adopt(
                RelaySet(snapshot.relays.0 | restored.0),
                at.stamp,
                &mut self.points,
            );
        }
        self.contacts.tick(clock.ticks, &mut self.points);
        for &(cell, key, reason) in &observation.ended {
            let (reason, stamp) = match reason {
                EndReason::Tripped { at } => (DisarmReason::Tripped, self.time.stamp(at)),
                EndReason::TimedOut => (DisarmReason::TimedOut, stamp),
                EndReason::ListenerSilent => (DisarmReason::ListenerSilent, stamp),
            };
            self.report_disarmed(cell, key, reason, stamp);
            self.matrix.armed.remove(&cell);
            self.operations.push(Operation::Free(cell));
        }
        (self.memory.next_record, self.memory.lost_records) = (snapshot.head.0, snapshot.lost);
        if snapshot.tail != snapshot.head {
            self.operations.push(Operation::Release(snapshot.head));
        }
    }

    fn absorb_record(&mut self, record: &Record, observation: &Observation) {
        let now = observation.clock.at.monotonic;
        let at = Moment {
            ticks: record.stamp,
            stamp: self.time.stamp(record.stamp),
        };
        let (input, state) = match record.event {
            Event::RelayChanged {
                relay,
                closed,
                cause,
            } => {
                return self
                    .relays
                    .record((relay, closed, cause), at.stamp, now, &mut self.points);
            }
            Event::InputChanged { input, high } | Event::ChatterEnded { input, high } => {
                (input, (high, false))
            }
            Event::ChatterStarted { input, high } => (input, (high, true)),
        };
        let turned_on = self.contacts.record(input, state, at, &mut self.points);
        if let (Some(point), Some(listener)) = (turned_on, &mut self.listener) {
            let age = self.time.between(record.stamp, observation.clock.ticks);
            listener.edge(point, age.try_into().unwrap_or_default(), now);
        }
    }

    /// The fabric no longer answers, or has been reset.
    pub fn detach(&mut self, now: Now) {
        let stamp = self.time.now(now);
        self.attached = false;
        self.operations.clear();
        self.selections.cancel_all();
        self.points.forget_all();
        self.contacts.fail(stamp, &mut self.points);
        self.relays.fail(stamp, &mut self.points);
    }

    /// Takes the transducers' currents. A channel that the slice does not reach could not be read.
    pub fn loop_currents(&mut self, milliamps: &[f32], now: Now) {
        self.transducers
            .read(milliamps, self.time.now(now), &mut self.points);
    }

    /// Some buffer has overflowed.
    pub fn events_lost(&mut self, now: Now) {
        self.loss_notice_until = Some(now.monotonic + LOSS_NOTICE);
    }

    /// Takes the outcome of an operation. One that was not `done` left the fabric as it was.
    pub fn performed(&mut self, operation: Operation, done: bool) {
        match (operation, done) {
            (Operation::Arm(cell, key), true) => drop(self.matrix.armed.insert(cell, key)),
            (Operation::Disarm(cell), true) => drop(self.matrix.armed.remove(&cell)),
            (Operation::Close(_), false) => self.relays.closing = None,
            _ => {}
        }
    }

    /// When [`Engine::output`] must next be called to the millisecond. Its other timers are served
    /// by calling it a few times a second.
    pub fn deadline(&self) -> Option<Instant> {
        self.listener.as_ref()?.deadline()
    }

    /// Runs the timers, and takes what is to be done.
    pub fn output(&mut self, now: Now) -> Output {
        self.update_listener(now);
        let health = self.health(now);
        self.diagnostics
            .show(&health, self.time.now(now), &mut self.points);
        self.points.finish_start();
        self.update_memory();
        let multicast = self.listener.as_mut().map(|listener| {
            listener.tick(now.monotonic);
            std::mem::take(&mut listener.output)
        });
        Output {
            multicast: multicast.unwrap_or_default(),
            entries: std::mem::take(&mut self.points.entries),
            updates: std::mem::take(&mut self.points.updates),
            memory: (self.memory != self.stored).then(|| {
                self.stored = self.memory.clone();
                self.memory.clone()
            }),
            operations: std::mem::take(&mut self.operations),
        }
    }

    fn update_listener(&mut self, now: Now) {
        let able = self.attached && !self.memory.out_of_service && !self.memory.acquisition_stopped;
        if let Some(listener) = &mut self.listener {
            listener.set_able(able, now.monotonic);
        }
    }

    fn update_memory(&mut self) {
        // Until a fabric has been seen, what the journal remembers is all that is known.
        if self.attached {
            let Levels { high, chattering } = self.contacts.levels;
            (self.memory.levels, self.memory.chattering) = (high.0, chattering.0);
            self.relays.remember(&mut self.memory);
            self.memory
                .clearing
                .retain(|row| self.matrix.in_row(*row).next().is_some());
        }
    }

    fn health(&mut self, now: Now) -> Health {
        Health {
            signal_failure: !self.attached || self.contacts.any_faulty(&self.points),
            measurement_failure: self.transducers.any_failed(&self.points),
            command_failure: !self.attached || self.points.check_overdue(now.monotonic),
            synchronised: self.time.is_synchronised(now),
            time_source_failure: self.time.source_has_failed(now),
            events_lost: self
                .loss_notice_until
                .is_some_and(|until| now.monotonic < until),
            out_of_service: self.memory.out_of_service,
        }
    }
}

/// The state before an observation's records, found by undoing them.
fn rewind(observation: &Observation) -> (Levels, RelaySet) {
    let snapshot = observation.snapshot;
    let mut levels = Levels {
        high: snapshot.levels,
        chattering: snapshot.chattering,
    };
    let mut relays = snapshot.relays;
    for record in observation.records.iter().rev() {
        match record.event {
            Event::InputChanged { input, high } | Event::ChatterStarted { input, high } => {
                levels.set(input, !high, false);
            }
            Event::ChatterEnded { input, high } => levels.set(input, high, true),
            Event::RelayChanged { relay, closed, .. } => {
                relays = crate::relays::with(relays, relay, !closed)
            }
        }
    }
    (levels, relays)
}
