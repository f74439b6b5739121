//! A turbine: its power curve, and its maker's words for what it is doing.

use super::weather::TEMPERATURE_C;
use crate::devices::{Device, Encoding};
use crate::plants::Wind;

const CUT_IN_M_S: f64 = 3.0;
const RATED_M_S: f64 = 12.0;
const CUT_OUT_M_S: f64 = 25.0;

pub struct Model {
    rated_kw: f64,
    producing: u32,
    calm: u32,
    storm: u32,
    no_grid: u32,
}

pub const IEC: Model =
    Model { rated_kw: 3000.0, producing: 100, calm: 402, storm: 404, no_grid: 603 };
pub const GE: Model = Model { rated_kw: 1500.0, producing: 2, calm: 3, storm: 7, no_grid: 6 };
pub const ENERCON: Model =
    Model { rated_kw: 2300.0, producing: 0, calm: 20_001, storm: 30_001, no_grid: 600_001 };

pub fn device(number: u8) -> Device {
    Device::new(format!("t{number:03}"), 1, number)
        .with(Encoding::U32, &["status"], 0.0)
        .with(Encoding::F32, &["power", "nacelle_direction"], 0.0)
        .with(Encoding::F32, &["temperature"], TEMPERATURE_C)
        .with(Encoding::F32, &["wind_speed", "wind_direction"], 0.0)
}

impl Model {
    /// Shows the wind and the status, and returns the kW that the turbine could give.
    pub fn face(&self, turbine: &mut Device, wind: Wind, connected: bool) -> f64 {
        // Each site is a little more or less exposed, and each nacelle a little off the wind.
        let place = f64::from(turbine.host.octets()[3] % 11) - 5.0;
        let speed = turbine.show("wind_speed", wind.speed_m_s * (1.0 + 0.02 * place));
        turbine.show("wind_direction", wind.from_degrees);
        turbine.show("nacelle_direction", (wind.from_degrees + place).rem_euclid(360.0));
        let status = match speed {
            _ if !connected => self.no_grid,
            ..CUT_IN_M_S => self.calm,
            CUT_OUT_M_S.. => self.storm,
            _ => self.producing,
        };
        let producing = turbine.show("status", status.into()) == f64::from(self.producing);
        if producing && connected { self.rated_kw * power_curve(speed) } else { 0.0 }
    }
}

/// The share of the rated power, which grows with the cube of the speed.
fn power_curve(speed_m_s: f64) -> f64 {
    let above_cut_in = |speed: f64| speed.powi(3) - CUT_IN_M_S.powi(3);
    (above_cut_in(speed_m_s) / above_cut_in(RATED_M_S)).clamp(0.0, 1.0)
}
