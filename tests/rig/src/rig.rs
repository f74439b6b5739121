//! The handle that tests and the simulator hold.

use std::cell::{Cell, RefCell, RefMut};
use std::time::Duration;

use vigie_sdk::bus::Bus;

use crate::axi::{self, AxiDelays, BusError};
use crate::board::{Board, RelayEdge};
use crate::irig::{self, IrigPlayer};
use crate::model::{Clock, Model};
use crate::rmii::{PlayedFrame, Wire};
use crate::{INPUTS, RELAYS};

const NANOS_PER_SECOND: u128 = 1_000_000_000;

/// One Verilated fabric with generators on its pins. See the [crate's page](crate).
pub struct Rig {
    clock: Clock,
    board: RefCell<Board>,
    delays: Cell<AxiDelays>,
}

/// Power and time.
impl Rig {
    /// A fabric just out of reset, with every input low.
    pub fn new(clock: Clock) -> Self {
        Self::with_inputs(clock, 0)
    }

    /// A fabric just out of reset, whose inputs have stood at `inputs` since power-on.
    pub fn with_inputs(clock: Clock, inputs: u32) -> Self {
        let mut board = Board::new(clock);
        board.pins.inputs = inputs;
        board.reset();
        Self { clock, board: RefCell::new(board), delays: Cell::default() }
    }

    /// Holds `rst_ni` low for a few cycles. Memories keep their contents.
    pub fn reset(&self) {
        self.board.borrow_mut().reset();
    }

    /// Holds `rst_ni` low, or lets it go, without running the clock.
    pub fn hold_reset(&self, held: bool) {
        self.board.borrow_mut().pins.rst_n = !held;
    }

    /// Cuts the fabric's power and restores it. The pins, generators and counts carry on.
    pub fn power_cycle(&self) {
        self.board.borrow_mut().model = Model::new(self.clock);
        self.reset();
    }

    /// The model's `CLK_HZ`.
    pub fn clk_hz(&self) -> u32 {
        self.clock.hz()
    }

    /// The number of the next rising edge.
    pub fn cycle(&self) -> u64 {
        self.board.borrow().cycle
    }

    /// The simulated time since the rig was made.
    pub fn elapsed(&self) -> Duration {
        let hz = u64::from(self.clk_hz());
        Duration::from_secs(self.cycle() / hz)
            + Duration::from_secs(self.cycle() % hz) / self.clk_hz()
    }

    /// How many whole cycles fit in `time`.
    pub fn cycles_in(&self, time: Duration) -> u64 {
        (time.as_nanos() * u128::from(self.clk_hz()) / NANOS_PER_SECOND) as u64
    }

    /// Gives `cycles` rising edges.
    pub fn step(&self, cycles: u64) {
        let mut board = self.board.borrow_mut();
        (0..cycles).for_each(|_| board.tick());
    }

    /// Lets `time` pass.
    pub fn run_for(&self, time: Duration) {
        self.step(self.cycles_in(time));
    }

    /// Steps until `done`, which may use the rig. Returns false if `limit` cycles pass first.
    #[must_use]
    pub fn run_until(&self, limit: u64, mut done: impl FnMut() -> bool) -> bool {
        let deadline = self.cycle().saturating_add(limit);
        while !done() {
            if self.cycle() >= deadline {
                return false;
            }
            self.step(1);
        }
        true
    }
}

/// Inputs, relays and the interrupt. In a word of pins, bit n is pin n.
impl Rig {
    /// The levels driven on the inputs.
    pub fn inputs(&self) -> u32 {
        self.board.borrow().pins.inputs
    }

    /// Drives all the inputs in the same cycle.
    pub fn set_inputs(&self, levels: u32) {
        self.board.borrow_mut().pins.inputs = levels;
    }

    /// Drives one input. Panics if there is no such pin.
    pub fn set_input(&self, input: usize, high: bool) {
        assert!(input < INPUTS, "there is no input {input}");
        self.set_inputs(self.inputs() & !(1 << input) | u32::from(high) << input);
    }

    /// The relay pins; 1 is closed.
    pub fn relays(&self) -> u16 {
        self.board.borrow().outputs.relays
    }

    /// Whether one relay is closed. Panics if there is no such pin.
    pub fn relay(&self, relay: usize) -> bool {
        assert!(relay < RELAYS, "there is no relay {relay}");
        self.relays() >> relay & 1 == 1
    }

    /// How often each relay has closed since the rig was made, even for one cycle.
    pub fn relay_closings(&self) -> [u64; RELAYS] {
        self.board.borrow().closings
    }

    /// The relay changes since the last call, oldest first.
    pub fn take_relay_edges(&self) -> Vec<RelayEdge> {
        std::mem::take(&mut self.board.borrow_mut().relay_edges)
    }

    /// The interrupt line.
    pub fn irq(&self) -> bool {
        self.board.borrow().outputs.irq
    }
}

/// The RMII receive lines.
impl Rig {
    /// Queues a frame, FCS included, as a healthy PHY delivers it at 100 Mbit/s.
    pub fn play_frame(&self, frame: &[u8]) {
        self.play_frame_on(frame, Wire::default());
    }

    /// Queues a frame, FCS included. Queued frames follow each other after exactly their gap.
    pub fn play_frame_on(&self, frame: &[u8], wire: Wire) {
        self.board.borrow_mut().rmii.push(frame, wire);
    }

    /// How many frames have not yet left the pins.
    pub fn frames_pending(&self) -> usize {
        self.board.borrow().rmii.pending()
    }

    /// Steps until the last queued frame has left the pins. Its gap is still to come.
    pub fn finish_frames(&self) {
        while self.frames_pending() > 0 {
            self.step(1);
        }
    }

    /// The frames that have left the pins since the last call, oldest first.
    pub fn take_played_frames(&self) -> Vec<PlayedFrame> {
        self.board.borrow_mut().rmii.take_played()
    }
}

/// The IRIG-B line.
impl Rig {
    /// Queues cells after those already queued, or from now. Returns the true instant of the first
    /// one's leading edge, in cycles: for a frame, its on-time edge.
    ///
    /// A decoder finds a frame by the marker before it, so play a [`irig::Cell::Marker`] first.
    pub fn play_irig(&self, cells: &[irig::Cell]) -> f64 {
        let now = self.cycle() as f64;
        self.irig().play_from(now, cells)
    }

    /// Steps until the last queued cell has ended.
    pub fn finish_irig(&self) {
        let end = self.irig().end().ceil() as u64;
        self.step(end.saturating_sub(self.cycle()));
    }

    /// The generator, for its settings. Let go of it before using the rig again.
    pub fn irig(&self) -> RefMut<'_, IrigPlayer> {
        RefMut::map(self.board.borrow_mut(), |board| &mut board.irig)
    }
}

/// AXI4-Lite beyond what [`Bus`] offers.
impl Rig {
    /// Slows the master's handshakes from now on.
    pub fn set_axi_delays(&self, delays: AxiDelays) {
        self.delays.set(delays);
    }

    /// Writes only the byte lanes whose bits are set in `strobes`.
    pub fn write_strobed(&self, offset: u32, value: u32, strobes: u8) -> Result<(), BusError> {
        axi::write(&mut self.board.borrow_mut(), self.delays.get(), offset, value, strobes)
    }
}

impl Bus for Rig {
    type Error = BusError;

    fn read(&self, offset: u32) -> Result<u32, BusError> {
        axi::read(&mut self.board.borrow_mut(), self.delays.get(), offset)
    }

    fn write(&self, offset: u32, value: u32) -> Result<(), BusError> {
        self.write_strobed(offset, value, 0b1111)
    }
}
