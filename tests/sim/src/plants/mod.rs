//! What each example site wires to the fabric's pins.

mod equipment;
mod industrial;
mod substation;
mod tap_changer;
mod wind_farm;

use std::time::Duration;

use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};
use vigie_sdk::bus::protocol::LOOPS;

use crate::devices::Devices;

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Wind {
    pub speed_m_s: f64,
    pub from_degrees: f64,
}

/// A plant reads no clock but simulated time. In a word of pins, bit n is pin n.
pub trait Plant: Send {
    /// Reacts to the relays, of which 1 is closed. Called several times a millisecond.
    fn update(&mut self, now: Duration, relays: u16);

    /// The levels that the plant's contacts put on the inputs.
    fn contacts(&self) -> u32;

    /// The transducers' currents in mA. A loop with nothing on it carries none.
    fn loop_currents(&self) -> [f32; LOOPS];

    /// The devices that are served over Modbus TCP.
    fn devices(&self) -> Devices {
        Devices::default()
    }

    /// Learns that a user has driven an input, which may be one of its switches.
    fn operate(&mut self, _input: usize, _closed: bool) {}

    /// Holds the wind steady, or lets it wander again.
    fn hold_wind(&mut self, _wind: Option<Wind>) -> Result<()> {
        bail!("this plant has no wind")
    }
}

type Build = fn() -> Box<dyn Plant>;

const PLANTS: &[(&str, Build)] = &[
    ("industrial-plant", || Box::new(industrial::IndustrialPlant::default())),
    ("substation", || Box::new(substation::Substation::new())),
    ("wind-farm", || Box::new(wind_farm::WindFarm::new())),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    PLANTS.iter().map(|(name, _)| *name)
}

pub fn build(name: &str) -> Option<Box<dyn Plant>> {
    PLANTS.iter().find(|(known, _)| *known == name).map(|(_, build)| build())
}
