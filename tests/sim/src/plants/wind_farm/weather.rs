//! A wind that wanders the same way in every run, and the masts that measure it.

use fastrand::Rng;

use crate::devices::{Device, Encoding};
use crate::plants::Wind;

const SEED: u64 = 1;
const USUAL: Wind = Wind { speed_m_s: 9.0, from_degrees: 270.0 };
/// The share of its distance from the usual that the wind makes up in a step.
const PULL: f64 = 0.01;
pub const TEMPERATURE_C: f64 = 8.0;

pub struct Weather {
    wandering: Wind,
    pub held: Option<Wind>,
    chance: Rng,
}

impl Weather {
    pub fn new() -> Self {
        Self { wandering: USUAL, held: None, chance: Rng::with_seed(SEED) }
    }

    pub fn wander(&mut self) {
        let mut nudge = |value: &mut f64, usual: f64, most: f64| {
            *value += PULL * (usual - *value) + most * (2.0 * self.chance.f64() - 1.0);
        };
        nudge(&mut self.wandering.speed_m_s, USUAL.speed_m_s, 0.3);
        nudge(&mut self.wandering.from_degrees, USUAL.from_degrees, 3.0);
    }

    pub fn wind(&self) -> Wind {
        let Wind { speed_m_s, from_degrees } = self.held.unwrap_or(self.wandering);
        Wind { speed_m_s: speed_m_s.max(0.0), from_degrees: from_degrees.rem_euclid(360.0) }
    }
}

pub fn mast(number: u8) -> Device {
    Device::new(format!("mast{number}"), 2, number)
        .with(Encoding::F32, &["wind_speed", "vertical_speed", "wind_direction"], 0.0)
        .with(Encoding::F32, &["temperature"], TEMPERATURE_C + 0.5)
        .with(Encoding::F32, &["humidity"], 72.0)
        .with(Encoding::F32, &["pressure"], 98.6)
        .with(Encoding::F32, &["precipitation"], 0.0)
}

pub fn measure(mast: &mut Device, wind: Wind) {
    mast.show("wind_speed", wind.speed_m_s);
    // The ground slopes gently up.
    mast.show("vertical_speed", 0.03 * wind.speed_m_s);
    mast.show("wind_direction", wind.from_degrees);
}
