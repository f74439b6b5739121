//! The farm's substation: its switches on the fabric's inputs, and its devices.

use crate::devices::{Device, Encoding};
use crate::plants::equipment::line_amperes;

/// A feeder has four inputs: its breaker, its two disconnectors and its earthing switch.
const FEEDER_INPUTS: usize = 4;
const FEEDER_CLOSED: u32 = 0b0111;
/// The high-voltage breaker and disconnector, and the transformer's medium-voltage breaker.
const GRID_CLOSED: u32 = 0b1011 << 20;

const GRID_KV: f64 = 230.0;
const POWER_LIMIT_MW: f64 = 250.0;
/// What the collector network and the transformer leave of the turbines' power.
const EFFICIENCY: f64 = 0.98;

/// The inputs, of which 1 is closed.
#[derive(Clone, Copy)]
pub struct Switches(pub u32);

impl Switches {
    pub fn in_service(feeders: usize) -> Self {
        Self((0..feeders).map(feeder_closed).sum::<u32>() | GRID_CLOSED)
    }

    pub fn reach_the_grid(self, feeder: usize) -> bool {
        let path = feeder_closed(feeder) | GRID_CLOSED;
        self.0 & path == path
    }
}

fn feeder_closed(feeder: usize) -> u32 {
    FEEDER_CLOSED << (FEEDER_INPUTS * feeder)
}

pub fn controller() -> Device {
    Device::new("controller", 3, 1)
        .with(Encoding::Bit, &["on", "voltage_mode"], 1.0)
        .with(Encoding::F32, &["voltage_setpoint"], GRID_KV)
        .with(Encoding::F32, &["droop"], 4.0)
        .with(Encoding::F32, &["power_factor"], 100.0)
        .with_set_point(Encoding::F32, "power_limit", POWER_LIMIT_MW, 0.0..=POWER_LIMIT_MW)
}

pub fn power_limit_mw(controller: &mut Device) -> f64 {
    controller.value("power_limit").max(0.0)
}

pub fn meter() -> Device {
    let readings = ["power", "reactive_power", "voltage", "current"];
    Device::new("meter", 3, 2).with(Encoding::F32, &readings, 0.0)
}

pub fn measure(meter: &mut Device, turbines_mw: f64) {
    let mw = meter.show("power", EFFICIENCY * turbines_mw);
    let mvar = meter.show("reactive_power", -0.05 * mw);
    meter.show("voltage", GRID_KV);
    meter.show("current", line_amperes(mw, mvar, GRID_KV));
}

/// The protections and the teleprotections, all at rest.
pub fn protections() -> Vec<Device> {
    let relay = |name: &str, number| {
        let bits = ["phase_a", "phase_b", "phase_c", "abnormal"];
        Device::new(format!("protection_{name}"), 4, number).with(Encoding::Bit, &bits, 0.0)
    };
    let line_relay = |name, number| {
        let bits = ["undervoltage", "overvoltage", "underfrequency", "overfrequency"];
        relay(name, number).with(Encoding::Bit, &bits, 0.0)
    };
    let teleprotections = ["a1", "a2", "b1", "b2", "c1", "c2"].iter().zip(1..).map(|(name, n)| {
        Device::new(format!("teleprotection_{name}"), 5, n)
            .with(Encoding::Bit, &["received", "sent", "failed", "link_failed"], 0.0)
            .with(Encoding::Bit, &["on"], 1.0)
    });
    let relays = [line_relay("a", 1), line_relay("b", 2), relay("c", 3), relay("transformer", 4)];
    relays.into_iter().chain(teleprotections).collect()
}
