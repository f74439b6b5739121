//! What each example site wires to the fabric's pins.

mod equipment;
mod industrial;

use std::time::Duration;

use vigie_sdk::bus::protocol::LOOPS;

/// A plant sees only pins and simulated time. In a word of pins, bit n is pin n.
pub trait Plant: Send {
    /// Reacts to the relays, of which 1 is closed. Called several times a millisecond.
    fn update(&mut self, now: Duration, relays: u16);

    /// The levels that the plant's contacts put on the inputs.
    fn contacts(&self) -> u32;

    /// The transducers' currents in mA. A loop with nothing on it carries none.
    fn loop_currents(&self) -> [f32; LOOPS];
}

type Build = fn() -> Box<dyn Plant>;

const PLANTS: &[(&str, Build)] =
    &[("industrial-plant", || Box::new(industrial::IndustrialPlant::default()))];

pub fn names() -> impl Iterator<Item = &'static str> {
    PLANTS.iter().map(|(name, _)| *name)
}

pub fn build(name: &str) -> Option<Box<dyn Plant>> {
    PLANTS.iter().find(|(known, _)| *known == name).map(|(_, build)| build())
}
