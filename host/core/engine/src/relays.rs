//! The relays: their points, the plant's feedback, and those that must outlast a power cut.

use std::collections::{BTreeSet, HashMap};
use std::time::Instant;

use vigie_model::{Cause, PointId, Quality, Sample, Stamp, TargetId, Value};
use vigie_sdk::ring::RelayCause;
use vigie_sdk::{Relay, RelaySet};
use vigie_site::{Action, Site, Source};

use crate::PersistentState;
use crate::points::Points;

pub(crate) fn relay(number: u8) -> Option<Relay> {
    Relay::new(number.into())
}

pub(crate) fn with(set: RelaySet, relay: Relay, closed: bool) -> RelaySet {
    RelaySet(set.0 & !(1 << relay.index()) | u16::from(closed) << relay.index())
}

/// A relay that a command moves. Until a look has seen that, it is remembered as moved already, so
/// that a power cut undoes no confirmed block or unblock.
#[derive(Clone, Copy)]
struct Move {
    relay: Relay,
    closes: bool,
    is_done: bool,
}

pub(crate) struct Relays {
    pub closed: RelaySet,
    moving: Option<Move>,
    points: Vec<(PointId, Relay)>,
    /// The position that a point should take when a relay closes (true) or opens.
    feedback: HashMap<(Relay, bool), (PointId, bool)>,
    loads: Vec<(String, Relay)>,
    reduce: Option<Relay>,
}

impl Relays {
    pub fn new(site: &Site, points: &Points) -> Self {
        let loads = site.targets().filter(|target| target.id != TargetId::TEST);
        let mut relays = Self {
            closed: RelaySet::default(),
            moving: None,
            points: Vec::new(),
            feedback: HashMap::new(),
            loads: loads
                .filter_map(|load| Some((load.name.to_owned(), relay(load.relay)?)))
                .collect(),
            reduce: site.shedding.as_ref().and_then(|shedding| relay(shedding.reduce_relay?)),
        };
        relays.points =
            Vec::from_iter(site.points().filter_map(|(id, point)| match &point.source {
                Source::Relay(number) => Some((id, relay(*number)?)),
                Source::Blocked(load) => Some((id, relays.of_load(load)?)),
                _ => None,
            }));
        relays.wire_feedback(site, points);
        relays
    }

    fn wire_feedback(&mut self, site: &Site, points: &Points) {
        let mut wire = |relay: Option<Relay>, closed, point: Option<&str>, position| {
            if let (Some(relay), Some(point)) = (relay, point.and_then(|name| points.id(name))) {
                self.feedback.insert((relay, closed), (point, position));
            }
        };
        for target in site.targets() {
            wire(relay(target.relay), true, target.feedback, target.id == TargetId::TEST);
        }
        for command in &site.commands {
            let point = command.feedback.as_deref();
            match command.action {
                Action::Pulse(pulse) => {
                    wire(relay(pulse.relay), true, point, true);
                    wire(pulse.off_relay.and_then(relay), true, point, false);
                }
                Action::Latch(latch) => {
                    wire(relay(latch.relay), true, point, true);
                    wire(relay(latch.relay), false, point, false);
                }
                Action::Reduce => wire(self.reduce, true, point, true),
                Action::Restore => wire(self.reduce, false, point, false),
                _ => {}
            }
        }
    }

    pub fn of_load(&self, name: &str) -> Option<Relay> {
        self.loads.iter().find(|(load, _)| load == name).map(|(_, relay)| *relay)
    }

    pub fn reduce(&self) -> Option<Relay> {
        self.reduce
    }

    /// The relays that were held closed when `state` was stored.
    pub fn remembered(&self, state: &PersistentState) -> RelaySet {
        let blocked = state.blocked.iter().filter_map(|load| self.of_load(load));
        blocked.chain(self.reduce.filter(|_| state.reduced)).collect()
    }

    pub fn remember(&self, state: &mut PersistentState) {
        let held = |relay: Relay| match self.moving {
            Some(moving) if moving.relay == relay => moving.closes,
            _ => self.closed.contains(relay),
        };
        let blocked = self.loads.iter().filter(|(_, relay)| held(*relay));
        state.blocked = BTreeSet::from_iter(blocked.map(|(name, _)| name.clone()));
        state.reduced = self.reduce.is_some_and(held);
        state.relays = self.closed.0;
    }

    pub fn plan_move(&mut self, relay: Relay, closes: bool) {
        self.moving = Some(Move { relay, closes, is_done: false });
    }

    pub fn note_moved(&mut self) {
        self.moving.iter_mut().for_each(|moving| moving.is_done = true);
    }

    /// Call it with each look, which sees a move that is done.
    pub fn finish_move(&mut self) {
        self.moving.take_if(|moving| moving.is_done);
    }

    /// The master is refused, so a later reset of the fabric must not carry the move out.
    pub fn cancel_move(&mut self, state: &mut PersistentState) {
        if self.moving.take_if(|moving| !moving.is_done).is_some() {
            self.remember(state);
        }
    }

    /// Takes a state that was not reached through records.
    pub fn adopt(&mut self, closed: RelaySet, stamp: Stamp, points: &mut Points) {
        self.closed = closed;
        self.show(stamp, Cause::Spontaneous, points);
    }

    /// Watches the breakers of the blocked loads, whose trips an earlier host may have seen.
    pub fn watch_blocked(&self, now: Instant, points: &mut Points) {
        for (_, relay) in self.loads.iter().filter(|(_, relay)| self.closed.contains(*relay)) {
            if let Some(&(breaker, position)) = self.feedback.get(&(*relay, true)) {
                points.expect(breaker, position, Cause::Spontaneous, now);
            }
        }
    }

    pub fn record(
        &mut self,
        (relay, closed, cause): (Relay, bool, RelayCause),
        stamp: Stamp,
        now: Instant,
        points: &mut Points,
    ) {
        // A relay that is restored after a power cut counts as closed already. No master asked.
        let is_restored = closed && self.closed.contains(relay);
        self.closed = with(self.closed, relay, closed);
        let is_commanded = cause == RelayCause::Host && !is_restored;
        let cause = if is_commanded { Cause::Command } else { Cause::Spontaneous };
        self.show(stamp, cause, points);
        if let Some(&(point, position)) = self.feedback.get(&(relay, closed)) {
            points.expect(point, position, cause, now);
        } else if self.loads.iter().any(|(_, load)| *load == relay)
            && let Some(&(breaker, _)) = self.feedback.get(&(relay, true))
        {
            // Once a load is unblocked, its breaker need no longer open.
            points.forget(breaker);
        }
    }

    fn show(&self, stamp: Stamp, cause: Cause, points: &mut Points) {
        for &(point, relay) in &self.points {
            let value = Value::Single(self.closed.contains(relay));
            points.set(point, Sample { value, quality: Quality::GOOD, stamp }, cause);
        }
    }

    pub fn fail(&mut self, stamp: Stamp, points: &mut Points) {
        self.points.iter().for_each(|(point, _)| points.fail(*point, stamp));
    }
}
