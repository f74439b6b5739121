//! The model with its generators and probes, one cycle at a time.

use crate::RELAYS;
use crate::irig::IrigPlayer;
use crate::model::{Clock, Model, PinsIn, PinsOut};
use crate::rmii::RmiiPlayer;

const RESET_CYCLES: u32 = 8;

/// A change of one relay pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RelayEdge {
    /// The rising edge that changed the pin.
    pub cycle: u64,
    /// Which relay, from 0.
    pub relay: usize,
    /// The new level.
    pub closed: bool,
}

pub(crate) struct Board {
    pub model: Model,
    pub pins: PinsIn,
    pub outputs: PinsOut,
    pub cycle: u64,
    pub rmii: RmiiPlayer,
    pub irig: IrigPlayer,
    pub relay_edges: Vec<RelayEdge>,
    pub closings: [u64; RELAYS],
}

impl Board {
    pub fn new(clock: Clock) -> Self {
        Self {
            model: Model::new(clock),
            pins: PinsIn::default(),
            outputs: PinsOut::default(),
            cycle: 0,
            rmii: RmiiPlayer::default(),
            irig: IrigPlayer::new(clock.hz()),
            relay_edges: Vec::new(),
            closings: [0; RELAYS],
        }
    }

    pub fn tick(&mut self) {
        self.pins.rmii = self.rmii.pins(self.cycle);
        self.pins.irig = self.irig.level(self.cycle);
        let before = self.outputs.relays;
        self.model.tick(&self.pins, &mut self.outputs);
        if self.outputs.relays != before {
            self.note_relay_edges(self.outputs.relays ^ before);
        }
        self.cycle += 1;
    }

    pub fn reset(&mut self) {
        self.pins.rst_n = false;
        (0..RESET_CYCLES).for_each(|_| self.tick());
        self.pins.rst_n = true;
    }

    fn note_relay_edges(&mut self, changed: u16) {
        for relay in (0..RELAYS).filter(|relay| changed >> relay & 1 == 1) {
            let closed = self.outputs.relays >> relay & 1 == 1;
            self.closings[relay] += u64::from(closed);
            self.relay_edges.push(RelayEdge { cycle: self.cycle, relay, closed });
        }
    }
}
