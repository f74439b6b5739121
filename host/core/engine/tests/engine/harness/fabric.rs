//! A stand-in that gives the engine what the driver would. Tests script its records: it has no
//! debounce, matcher or timers.

use std::collections::BTreeMap;

use vigie_engine::{Attachment, Continuity, Observation, Operation, PersistentState};
use vigie_sdk::cells::{EndReason, Key};
use vigie_sdk::ring::{DEPTH, Event, Record, RelayCause, Snapshot};
use vigie_sdk::{Cell, Input, InputSet, Relay, RelaySet, Sequence, Target, Ticks};
use vigie_site::Site;

use super::clock::{CLOCK_HZ, Clock};

#[derive(Default)]
pub struct Fabric {
    pub ticks: u64,
    pub levels: u32,
    pub relays: u16,
    pub armed: BTreeMap<Cell, Key>,
    pub ended: BTreeMap<Cell, (Key, EndReason)>,
    epoch: u64,
    wiring: [Option<Relay>; Target::COUNT],
    chattering: u32,
    /// Every record since reset, released or not.
    records: Vec<Record>,
    tail: usize,
    lost: u32,
    after_loss: bool,
}

impl Fabric {
    pub fn powered_up(levels: u32) -> Self {
        Self { levels, ..Self::default() }
    }

    pub fn is_closed(&self, relay: u8) -> bool {
        self.relays >> relay & 1 == 1
    }

    pub fn unreleased(&self) -> usize {
        self.records.len() - self.tail
    }

    pub fn input(&mut self, pin: u8, high: bool) {
        self.input_record(pin, high, false, |input| Event::InputChanged { input, high });
    }

    pub fn start_chatter(&mut self, pin: u8, high: bool) {
        self.input_record(pin, high, true, |input| Event::ChatterStarted { input, high });
    }

    pub fn end_chatter(&mut self, pin: u8, high: bool) {
        self.input_record(pin, high, false, |input| Event::ChatterEnded { input, high });
    }

    fn input_record(
        &mut self,
        pin: u8,
        high: bool,
        chatters: bool,
        event: impl Fn(Input) -> Event,
    ) {
        self.levels = self.levels & !(1 << pin) | u32::from(high) << pin;
        self.chattering = self.chattering & !(1 << pin) | u32::from(chatters) << pin;
        self.record(event(Input::new(pin.into()).unwrap()));
    }

    /// Fills the ring from an input that no point uses, so that the next records are lost.
    pub fn fill_ring(&mut self) {
        while self.unreleased() < DEPTH {
            self.input(31, self.levels >> 31 == 0);
        }
    }

    pub fn move_relay(&mut self, relay: Relay, closed: bool, cause: RelayCause) {
        if RelaySet(self.relays).contains(relay) != closed {
            self.relays ^= 1 << relay.index();
            self.record(Event::RelayChanged { relay, closed, cause });
        }
    }

    fn record(&mut self, event: Event) {
        if self.unreleased() == DEPTH {
            (self.lost, self.after_loss) = (self.lost + 1, true);
            return;
        }
        self.records.push(Record {
            sequence: Sequence(self.records.len() as u32),
            stamp: Ticks(self.ticks),
            event,
            after_loss: std::mem::take(&mut self.after_loss),
        });
    }

    /// Trips the first armed cell.
    pub fn trip(&mut self) {
        let cell = self.end(EndReason::Tripped { at: Ticks(self.ticks) });
        self.move_relay(self.wiring[cell.target().index()].unwrap(), true, RelayCause::Trip);
    }

    /// Ends the first armed cell.
    pub fn end(&mut self, reason: EndReason) -> Cell {
        let (cell, key) = self.armed.pop_first().unwrap();
        self.ended.insert(cell, (key, reason));
        cell
    }

    /// What a host finds, and the first record that it reads.
    pub fn attachment(&self, state: &PersistentState, new_epoch: u64) -> (Attachment, usize) {
        let (continuity, epoch, next) = match state.resume_at(self.epoch) {
            Some(next) => (Continuity::Resumed, self.epoch, next.0 as usize),
            None if self.epoch == 0 => (Continuity::Reset, new_epoch, self.tail),
            None => (Continuity::Foreign, new_epoch, self.tail),
        };
        assert!(next >= self.tail, "records were released before they were journaled");
        let armed = self.armed.clone().into_iter().collect();
        (Attachment { continuity, epoch, clock_hz: CLOCK_HZ, wiring: self.wiring, armed }, next)
    }

    pub fn observe(&self, next: &mut usize, clock: &Clock) -> Observation {
        Observation {
            clock: clock.reading(Ticks(self.ticks)),
            ended: self.ended.iter().map(|(&cell, &(key, reason))| (cell, key, reason)).collect(),
            snapshot: Snapshot {
                head: Sequence(self.records.len() as u32),
                tail: Sequence(self.tail as u32),
                levels: InputSet(self.levels),
                chattering: InputSet(self.chattering),
                relays: RelaySet(self.relays),
                lost: self.lost,
            },
            records: self.records[std::mem::replace(next, self.records.len())..].to_vec(),
        }
    }

    pub fn perform(&mut self, operation: Operation, site: &Site) -> bool {
        match operation {
            Operation::Configure => {
                self.wiring = Default::default();
                for target in site.targets() {
                    self.wiring[usize::from(target.id.0)] = Relay::new(target.relay.into());
                }
            }
            Operation::SetEpoch(epoch) => self.epoch = epoch,
            Operation::Release(to) => self.tail = to.0 as usize,
            Operation::Arm(cell, key) => {
                return !self.ended.contains_key(&cell) && self.armed.insert(cell, key).is_none();
            }
            Operation::Refresh(cell) => return self.armed.contains_key(&cell),
            Operation::Disarm(cell) => return self.armed.remove(&cell).is_some(),
            Operation::Free(cell) => return self.ended.remove(&cell).is_some(),
            Operation::Open(relay) if self.is_held_by_trip(relay) => return false,
            Operation::Open(relay) => self.move_relay(relay, false, RelayCause::Host),
            Operation::Close(relay) | Operation::Pulse(relay, _) => {
                self.move_relay(relay, true, RelayCause::Host);
            }
        }
        true
    }

    fn is_held_by_trip(&self, relay: Relay) -> bool {
        self.ended.iter().any(|(cell, (_, reason))| {
            matches!(reason, EndReason::Tripped { .. })
                && self.wiring[cell.target().index()] == Some(relay)
        })
    }
}
