//! A fabric with random settings, beside the state that the oracle says it must be in.

use std::collections::HashMap;
use std::net::SocketAddrV4;

use fastrand::Rng;
use vigie_bench::{Bench, MATCHER, relay};
use vigie_rig::rmii::Speed;
use vigie_rig::{Clock, RELAYS, Rig};
use vigie_sdk::cells::{Change, Key};
use vigie_sdk::matcher::{LinkSpeed, MatcherSettings, Outcome};
use vigie_sdk::{Cell, Target};

use crate::apdus::{near_miss, random_key};
use crate::frames::Frame;
use crate::oracle::{Verdict, judge};

pub struct Matrix {
    pub bench: Bench,
    pub settings: MatcherSettings,
    pub speed: Speed,
    pub armed: Vec<(Cell, Key)>,
    pub ended: Vec<Cell>,
    /// The relays that must be closed, a bit each.
    closed: u16,
    /// How often each relay must have closed, which also exposes a glitch.
    closings: [u64; RELAYS],
    /// Each target's relay. Two targets may share one.
    wiring: [usize; Target::COUNT],
    counts: HashMap<Outcome, u32>,
}

impl Matrix {
    pub fn random(rng: &mut Rng, clock: Clock, speed: Speed, cells: usize) -> Self {
        let group = rng.u32(0xE000_0000..0xF000_0000);
        let mut matrix = Self {
            bench: Bench::on(Rig::new(clock)),
            settings: MatcherSettings {
                group: SocketAddrV4::new(group.into(), rng.u16(1..)),
                speed: match speed {
                    Speed::Mbit100 => LinkSpeed::Mbit100,
                    Speed::Mbit10 => LinkSpeed::Mbit10,
                },
                accept_type_0: rng.bool(),
                ..MATCHER
            },
            speed,
            armed: Vec::new(),
            ended: Vec::new(),
            closed: 0,
            closings: [0; RELAYS],
            wiring: std::array::from_fn(|_| rng.usize(..RELAYS)),
            counts: HashMap::new(),
        };
        matrix.bench.listen(matrix.settings);
        for target in Target::all() {
            matrix.bench.wire(target, matrix.wiring[target.index()], 0);
        }
        matrix.fill(rng, cells);
        matrix
    }

    pub fn configure(&mut self, change: impl FnOnce(&mut MatcherSettings)) {
        change(&mut self.settings);
        self.bench.listen(self.settings);
    }

    /// A key to arm: a fresh one, one that another cell has, or a near miss of that.
    pub fn next_key(&self, rng: &mut Rng) -> Key {
        match (rng.choice(&self.armed), rng.u8(..4)) {
            (None, _) | (_, 0) => random_key(rng),
            (Some(&(_, key)), 1) => key,
            (Some(&(_, key)), _) => near_miss(rng, key),
        }
    }

    /// Arms a random free cell.
    pub fn arm(&mut self, rng: &mut Rng, key: Key) {
        let cells: Vec<_> = Cell::all().collect();
        let is_free =
            |cell: &Cell| !self.ended.contains(cell) && self.armed.iter().all(|(c, _)| c != cell);
        let from = rng.usize(..cells.len());
        let cell = cells[from..].iter().chain(&cells).copied().find(is_free);
        let cell = cell.expect("a free cell");
        self.bench.arm(cell, key);
        self.armed.push((cell, key));
    }

    pub fn fill(&mut self, rng: &mut Rng, cells: usize) {
        while self.armed.len() < cells {
            let key = self.next_key(rng);
            self.arm(rng, key);
        }
    }

    /// Frees one ended cell, if there is any.
    pub fn free_one(&mut self) {
        if let Some(cell) = self.ended.pop() {
            assert_eq!(self.bench.cells().free(cell), Ok(Change::Done));
        }
    }

    /// Opens a relay, unless an ended cell holds it or the `coming` frame is about to.
    pub fn open(&mut self, index: usize, coming: &[Key]) {
        let doomed = self.armed.iter().filter(|(_, key)| coming.contains(key));
        let mut holders = doomed.map(|(cell, _)| cell).chain(&self.ended);
        if holders.all(|&cell| self.relay_of(cell) != index) {
            self.bench.relays().open(relay(index)).unwrap();
            self.closed &= !(1 << index);
        }
    }

    pub fn closed_relays(&self) -> Vec<usize> {
        (0..RELAYS).filter(|n| self.closed >> n & 1 == 1).collect()
    }

    /// Frees every ended cell and opens every relay.
    pub fn restore(&mut self) {
        while !self.ended.is_empty() {
            self.free_one();
        }
        for index in self.closed_relays() {
            self.open(index, &[]);
        }
    }

    pub fn random_frame(&self, rng: &mut Rng) -> Frame {
        let keys: Vec<_> = self.armed.iter().map(|&(_, key)| key).collect();
        Frame::random(rng, self.settings.group, self.speed, &keys)
    }

    pub fn judge(&self, frame: &Frame) -> Verdict {
        judge(&self.settings, &frame.octets, &frame.wire)
    }

    /// Moves the expected state past a frame.
    pub fn expect(&mut self, verdict: &Verdict) -> Outcome {
        let tripped = (self.armed).extract_if(.., |(_, key)| verdict.events.contains(key));
        let tripped: Vec<_> = tripped.map(|(cell, _)| cell).collect();
        for &cell in &tripped {
            let index = self.relay_of(cell);
            self.closings[index] += u64::from(self.closed >> index & 1 == 0);
            self.closed |= 1 << index;
        }
        self.ended.extend(&tripped);
        let outcome = match tripped.len() {
            0 => verdict.outcome,
            _ => Outcome::Tripped,
        };
        *self.counts.entry(outcome).or_default() += 1;
        outcome
    }

    /// Plays one frame, and compares its counter, the cells and the relays with the oracle.
    pub fn play(&mut self, frame: &Frame) -> Outcome {
        let counted = self.bench.send_on(&frame.octets, frame.wire);
        let expected = self.expect(&self.judge(frame));
        assert_eq!(counted, expected, "the counter of {frame}");
        self.check(frame);
        expected
    }

    /// Compares the relay pins and every cell with the expected state.
    pub fn check(&self, after: &Frame) {
        let rig = self.bench.rig();
        assert_eq!(rig.relays(), self.closed, "the relays after {after}");
        assert_eq!(rig.relay_closings(), self.closings, "closings after {after}");
        let found = self.bench.cells().occupancy().unwrap();
        let armed = self.armed.iter().map(|&(cell, _)| cell);
        let ended = self.ended.iter().copied();
        assert_eq!(sorted(found.ended.iter()), sorted(ended), "ended after {after}");
        assert_eq!(sorted(found.armed.iter()), sorted(armed), "armed after {after}");
    }

    pub fn check_counts(&self) {
        let found = self.bench.matcher().counts().unwrap();
        for outcome in Outcome::ALL {
            let expected = self.counts.get(&outcome).copied().unwrap_or(0);
            assert_eq!(found[outcome], expected, "frames counted as {outcome:?}");
        }
    }

    fn relay_of(&self, cell: Cell) -> usize {
        self.wiring[cell.target().index()]
    }
}

fn sorted(cells: impl Iterator<Item = Cell>) -> Vec<Cell> {
    let mut cells: Vec<_> = cells.collect();
    cells.sort_by_key(|cell| (cell.target().index(), cell.index()));
    cells
}
