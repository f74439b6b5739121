//! Turns cells into a level for each cycle.

use std::collections::VecDeque;
use std::ops::Range;

use super::Cell;

/// The IRIG-B line, which is low while nothing is queued.
///
/// Instants are fractions of cycles, because the clock outside knows nothing of the fabric's. An
/// edge at 10.25 is first sampled by rising edge 11.
pub struct IrigPlayer {
    clk_hz: f64,
    ppm: f64,
    inverted: bool,
    /// The cycles that sample the line high.
    pulses: VecDeque<Range<u64>>,
    end: f64,
}

impl IrigPlayer {
    /// A silent line, sampled at nominally `clk_hz`.
    pub fn new(clk_hz: u32) -> Self {
        Self { clk_hz: clk_hz.into(), ppm: 0.0, inverted: false, pulses: VecDeque::new(), end: 0.0 }
    }

    /// Sets how fast the fabric's oscillator runs, for cells queued from now on. At +100, a true
    /// second lasts 50,005,000 cycles of a 50 MHz clock.
    pub fn set_oscillator_ppm(&mut self, ppm: f64) {
        self.ppm = ppm;
    }

    /// Swaps high and low from now on, as crossed wires do.
    pub fn set_inverted(&mut self, inverted: bool) {
        self.inverted = inverted;
    }

    /// Queues cells at `earliest`, or after those already queued if that is later. Returns the
    /// instant of the first one's leading edge.
    pub fn play_from(&mut self, earliest: f64, cells: &[Cell]) -> f64 {
        let start = self.end.max(earliest);
        let true_hz = self.clk_hz + self.clk_hz * self.ppm / 1e6;
        let after = |micros: u64| start + micros as f64 * true_hz / 1e6;
        let mut micros = 0;
        for cell in cells {
            let (high, low) = cell.shape();
            let fall = micros + u64::from(high);
            self.pulses.push_back(after(micros).ceil() as u64..after(fall).ceil() as u64);
            micros = fall + u64::from(low);
        }
        self.end = after(micros);
        start
    }

    /// The instant at which the last queued cell ends.
    pub fn end(&self) -> f64 {
        self.end
    }

    /// Drops whatever is queued, as a pulled cable does.
    pub fn clear(&mut self) {
        self.pulses.clear();
        self.end = 0.0;
    }

    /// The level that rising edge `cycle` samples. Ask in ascending order.
    pub fn level(&mut self, cycle: u64) -> bool {
        while self.pulses.front().is_some_and(|pulse| pulse.end <= cycle) {
            self.pulses.pop_front();
        }
        self.pulses.front().is_some_and(|pulse| pulse.start <= cycle) != self.inverted
    }
}
