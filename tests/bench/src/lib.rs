//! The harness for tests and measurements of the gateware. They drive the Verilated RTL through
//! the SDK, so each one checks both.

pub mod frames;
pub mod tap;
pub mod timing;

use std::net::Ipv4Addr;
use std::num::{NonZeroU16, NonZeroU32};
use std::ops::Deref;
use std::time::Duration;

use vigie_rig::ethernet::GROUP;
use vigie_rig::rmii::{Speed, Wire};
use vigie_rig::{Clock, Rig};
use vigie_sdk::cells::{CellState, Change, EndReason, Key};
use vigie_sdk::matcher::{LinkSpeed, MatcherSettings, Outcome, TargetSettings};
use vigie_sdk::ring::{Event, Record};
use vigie_sdk::{Cell, Fabric, Input, Ioa, Relay, Target, Ticks};

/// The listener of [`key`].
pub const LISTENER: Ipv4Addr = Ipv4Addr::new(10, 20, 30, 40);
/// A lifetime that no test outlasts.
pub const HOUR_MS: u32 = 3_600_000;
/// The test relay's pulse in [`Bench::shedding`].
pub const TEST_PULSE_MS: u16 = 50;
/// The matcher's settings in [`Bench::shedding`].
pub const MATCHER: MatcherSettings = MatcherSettings {
    enabled: true,
    group: GROUP,
    speed: LinkSpeed::Mbit100,
    accept_type_0: false,
    listener_silence_ms: None,
};
/// Long enough for every pending record and verdict to land, debouncing apart.
pub const SETTLE_CYCLES: u64 = 160;

/// A fabric on a rig. It dereferences to the [`Fabric`], and its helpers panic on any error.
pub struct Bench {
    fabric: Fabric<Rig>,
    reset_cycle: u64,
}

impl Deref for Bench {
    type Target = Fabric<Rig>;

    fn deref(&self) -> &Fabric<Rig> {
        &self.fabric
    }
}

impl Bench {
    /// Takes a rig that has just left reset.
    pub fn on(rig: Rig) -> Self {
        let reset_cycle = rig.cycle();
        let fabric = Fabric::new(rig).expect("the SDK knows the RTL's map");
        Self { fabric, reset_cycle }
    }

    /// The slow model, on which milliseconds pass quickly, with nothing configured.
    pub fn slow() -> Self {
        Self::on(Rig::new(Clock::Live))
    }

    /// A listening matcher whose target n drives relay n. The loads latch and the test relay pulses.
    pub fn shedding(clock: Clock) -> Self {
        let bench = Self::on(Rig::new(clock));
        bench.listen(MATCHER);
        for target in Target::all() {
            let pulse_ms = if target == Target::TEST { TEST_PULSE_MS } else { 0 };
            bench.wire(target, target.index(), pulse_ms);
        }
        bench
    }

    /// The pins and the clock.
    pub fn rig(&self) -> &Rig {
        self.fabric.bus()
    }

    /// The counter's value just before the rig's edge `cycle`.
    pub fn ticks_at(&self, cycle: u64) -> Ticks {
        Ticks(cycle - self.reset_cycle)
    }

    /// The true stamp of a pin driven now.
    pub fn instant(&self) -> Ticks {
        self.ticks_at(self.rig().cycle())
    }

    /// Lets simulated time pass.
    pub fn wait_ms(&self, ms: u64) {
        self.rig().run_for(Duration::from_millis(ms));
    }

    /// Reads and releases every record, once those under way have landed.
    pub fn drain(&self) -> Vec<Record> {
        self.rig().step(SETTLE_CYCLES);
        let ring = self.ring();
        let snapshot = ring.snapshot().expect("a snapshot");
        let records = ring.records(snapshot.tail, snapshot.head).and_then(Iterator::collect);
        ring.release(snapshot.head).expect("a release up to the head");
        records.expect("the records of a snapshot")
    }

    /// Like [`Bench::drain`], for the events alone.
    pub fn events(&self) -> Vec<Event> {
        self.drain().iter().map(|record| record.event).collect()
    }

    /// Configures the matcher.
    pub fn listen(&self, settings: MatcherSettings) {
        self.matcher().configure(settings).expect("valid settings");
    }

    /// Sets the matcher to the link's speed, and returns a healthy wire of that speed.
    pub fn link(&self, speed: Speed) -> Wire {
        let setting = match speed {
            Speed::Mbit100 => LinkSpeed::Mbit100,
            Speed::Mbit10 => LinkSpeed::Mbit10,
        };
        self.listen(MatcherSettings { speed: setting, ..MATCHER });
        Wire::at(speed)
    }

    /// Supervises listeners.
    pub fn supervise(&self, silence_ms: u32) {
        self.listen(MatcherSettings {
            listener_silence_ms: NonZeroU32::new(silence_ms),
            ..MATCHER
        });
    }

    /// Wires a target. A pulse of 0 latches.
    pub fn wire(&self, target: Target, relay_index: usize, pulse_ms: u16) {
        let settings =
            TargetSettings { relay: relay(relay_index), pulse_ms: NonZeroU16::new(pulse_ms) };
        self.matcher().set_target(target, Some(settings)).expect("a target");
    }

    /// Arms a free cell for an hour.
    pub fn arm(&self, cell: Cell, key: Key) {
        assert_eq!(self.cells().arm(cell, key, HOUR_MS), Ok(Change::Done));
    }

    /// What a cell holds.
    pub fn state(&self, cell: Cell) -> CellState {
        self.cells().state(cell).expect("a cell's state")
    }

    /// Why a cell ended, if it has.
    pub fn end_reason(&self, cell: Cell) -> Option<EndReason> {
        match self.state(cell) {
            CellState::Ended { reason, .. } => Some(reason),
            _ => None,
        }
    }

    /// The cells that have ended.
    pub fn ended(&self) -> Vec<Cell> {
        self.cells().occupancy().expect("the bitmaps").ended.iter().collect()
    }

    /// Frees the ended cells and opens the closed relays.
    pub fn restore(&self) {
        for cell in self.ended() {
            assert_eq!(self.cells().free(cell), Ok(Change::Done));
        }
        for relay in self.relays().closed().expect("the read-back").iter() {
            self.relays().open(relay).expect("no trip holds the relay");
        }
    }

    /// Plays a frame at 100 Mbit/s. See [`Bench::send_on`].
    pub fn send(&self, frame: &[u8]) -> Outcome {
        self.send_on(frame, Wire::default())
    }

    /// Plays a frame, checks that exactly one counter went up by one, and says which.
    pub fn send_on(&self, frame: &[u8], wire: Wire) -> Outcome {
        let before = self.matcher().counts().expect("the counters");
        self.rig().play_frame_on(frame, wire);
        self.finish_frames();
        let after = self.matcher().counts().expect("the counters");
        let counted: Vec<_> = Outcome::ALL
            .into_iter()
            .flat_map(|outcome| vec![outcome; (after[outcome] - before[outcome]) as usize])
            .collect();
        assert_eq!(counted.len(), 1, "one frame was counted as {counted:?}");
        counted[0]
    }

    /// Plays what is queued and waits for the last verdict.
    pub fn finish_frames(&self) {
        self.rig().finish_frames();
        self.rig().step(SETTLE_CYCLES);
    }
}

/// Input `index`.
pub fn input(index: usize) -> Input {
    Input::new(index).expect("the input exists")
}

/// Relay `index`.
pub fn relay(index: usize) -> Relay {
    Relay::new(index).expect("the relay exists")
}

/// Cell `index` of target `target`.
pub fn cell(target: usize, index: usize) -> Cell {
    Target::new(target).and_then(|target| Cell::new(target, index)).expect("the cell exists")
}

/// An event of [`LISTENER`].
pub fn key(ioa: u32) -> Key {
    Key { listener: LISTENER, common_address: 0x0102, ioa: Ioa::new(ioa).expect("24 bits") }
}

/// A key that no other cell gets. Neighbouring cells have neighbouring addresses.
pub fn own_key(cell: Cell) -> Key {
    key(0x0A_0B00 + (cell.target().index() * Cell::PER_TARGET + cell.index()) as u32)
}
