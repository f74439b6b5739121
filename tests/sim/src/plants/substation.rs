//! `substation`: seven bays at 110 and 20 kV. docs/develop/simulator.md has the wiring and the registers.

use std::time::Duration;

use vigie_sdk::bus::protocol::LOOPS;

use super::Plant;
use super::equipment::{LatchedBreaker, Position, line_amperes};
use super::tap_changer::TapChanger;
use crate::devices::{Device, Devices, Encoding};

/// What a protection signals. Its `trip` opens the bay's breaker, and its `reclose` closes it.
const DISTANCE: &[&str] = &["trip", "start_r", "start_s", "start_t", "reclose", "reclose_failed"];
const TRANSFORMER: &[&str] = &["trip", "gas", "oil_hot"];
const OVERCURRENT: &[&str] = &["trip", "start"];

/// Each bay's name, voltage in kV and protection.
const BAYS: [(&str, f64, &[&str]); 7] = [
    ("line1", 110.0, DISTANCE),
    ("line2", 110.0, DISTANCE),
    ("coupler", 110.0, OVERCURRENT),
    ("transformer", 110.0, TRANSFORMER),
    ("incomer", 20.0, OVERCURRENT),
    ("feeder1", 20.0, OVERCURRENT),
    ("feeder2", 20.0, OVERCURRENT),
];
/// The buses from this bay on are behind the tap changer.
const INCOMER: usize = 4;
const FEEDER_MW: [f64; 2] = [14.0, 11.0];
const MVAR_PER_MW: f64 = 0.25;
const FIRST_DISCONNECTOR: usize = 2 * BAYS.len();
/// How often the protections are obeyed and the meters refreshed.
const DEVICE_STEP: Duration = Duration::from_millis(20);

pub struct Substation {
    breakers: [LatchedBreaker; BAYS.len()],
    disconnectors: [bool; BAYS.len()],
    tap_changer: TapChanger,
    /// The protections, the meters, and then the tap changer's controller.
    devices: Devices,
    next_step: Duration,
}

impl Substation {
    pub fn new() -> Self {
        let protections = BAYS.iter().zip(1..).map(|((name, _, bits), number)| {
            Device::new(*name, 6, number).with(Encoding::Bit, bits, 0.0).with_coil("breaker")
        });
        let meters = BAYS.iter().zip(1..).map(|((name, ..), number)| {
            let readings = ["power", "current", "voltage"];
            Device::new(format!("{name}_meter"), 7, number).with(Encoding::F32, &readings, 0.0)
        });
        let substation = Self {
            breakers: Default::default(),
            disconnectors: [true; BAYS.len()],
            tap_changer: TapChanger::new(),
            devices: Devices::new(
                protections.chain(meters).chain([TapChanger::controller(8)]).collect(),
            ),
            next_step: Duration::ZERO,
        };
        substation.measure();
        substation
    }

    fn obey_devices(&mut self, now: Duration) {
        let mut devices = self.devices.lock();
        for ((breaker, protection), (.., bits)) in
            self.breakers.iter_mut().zip(devices.iter_mut()).zip(BAYS)
        {
            // An order that comes while the breaker moves waits until it has stopped.
            let order = if breaker.is_moving() { None } else { protection.take_order("breaker") };
            let mut signals = |bit| bits.contains(&bit) && protection.value(bit) == 1.0;
            let close = signals("reclose") || order == Some(true);
            breaker.update(now, close, signals("trip") || order == Some(false));
        }
        self.tap_changer.update(now, &mut devices[2 * BAYS.len()]);
    }

    /// Each bay's power in MW, and whether its bus is live. Line 2 feeds through the coupler.
    fn flows(&self) -> [(f64, bool); BAYS.len()] {
        let [line1, line2, coupler, transformer, incomer, feeder1, feeder2] =
            std::array::from_fn(|bay| {
                self.disconnectors[bay] && self.breakers[bay].position() == Position::Closed
            });
        let share = |closed, mw| if closed { mw } else { 0.0 };
        let second_source = line2 && coupler;
        let high = line1 || second_source;
        let medium = high && transformer && incomer;
        let feeders =
            [share(medium && feeder1, FEEDER_MW[0]), share(medium && feeder2, FEEDER_MW[1])];
        let load = feeders[0] + feeders[1];
        let each = if line1 && second_source { load / 2.0 } else { load };
        [
            (share(line1, each), high),
            (share(second_source, each), line2 || line1 && coupler),
            (share(second_source, each), high),
            (load, high),
            (load, medium),
            (feeders[0], medium),
            (feeders[1], medium),
        ]
    }

    fn measure(&self) {
        let mut devices = self.devices.lock();
        for (bay, (mw, live)) in self.flows().into_iter().enumerate() {
            let meter = &mut devices[BAYS.len() + bay];
            let kv = BAYS[bay].1 * if bay >= INCOMER { self.tap_changer.ratio() } else { 1.0 };
            let mw = meter.show("power", mw);
            meter.show("current", line_amperes(mw, MVAR_PER_MW * mw, kv).round());
            meter.show("voltage", if live { kv } else { 0.0 });
        }
    }
}

impl Plant for Substation {
    fn update(&mut self, now: Duration, relays: u16) {
        let closed = |relay: usize| relays >> relay & 1 == 1;
        for (bay, breaker) in self.breakers.iter_mut().enumerate() {
            breaker.update(now, closed(2 * bay), closed(2 * bay + 1));
        }
        if now >= self.next_step {
            self.next_step = now + DEVICE_STEP;
            self.obey_devices(now);
            self.measure();
        }
    }

    fn contacts(&self) -> u32 {
        let mut contacts = 0;
        for (bay, breaker) in self.breakers.iter().enumerate() {
            contacts |= u32::from(breaker.position() == Position::Closed) << (2 * bay);
            contacts |= u32::from(breaker.position() == Position::Open) << (2 * bay + 1);
            contacts |= u32::from(self.disconnectors[bay]) << (FIRST_DISCONNECTOR + bay);
        }
        contacts
    }

    fn loop_currents(&self) -> [f32; LOOPS] {
        [0.0; LOOPS]
    }

    fn devices(&self) -> Devices {
        self.devices.clone()
    }

    fn operate(&mut self, input: usize, closed: bool) {
        let bay = input.checked_sub(FIRST_DISCONNECTOR);
        if let Some(disconnector) = bay.and_then(|bay| self.disconnectors.get_mut(bay)) {
            *disconnector = closed;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::ops::Range;

    use super::*;

    /// Holds the relays for these milliseconds, and returns the contacts of line 1's breaker.
    fn run(plant: &mut Substation, milliseconds: Range<u64>, relays: u16) -> u32 {
        milliseconds.for_each(|now| plant.update(Duration::from_millis(now), relays));
        plant.contacts() & 0b11
    }

    #[test]
    fn a_breaker_stays_where_a_pulse_has_put_it() {
        let mut plant = Substation::new();
        assert_eq!(run(&mut plant, 0..5, 0b10), 0b01);
        assert_eq!(run(&mut plant, 5..56, 0), 0b00);
        assert_eq!(run(&mut plant, 56..2000, 0), 0b10);
        assert_eq!(run(&mut plant, 2000..2005, 0b01), 0b10);
        assert_eq!(run(&mut plant, 2005..4000, 0), 0b01);
    }

    #[test]
    fn a_trip_moves_the_load_to_the_other_line() {
        let mut plant = Substation::new();
        let powers = |plant: &Substation| plant.flows().map(|(mw, _)| mw);
        assert_eq!(powers(&plant), [12.5, 12.5, 12.5, 25.0, 25.0, 14.0, 11.0]);
        plant.devices.with("line1", |it| it.force("trip", Some(1.0))).unwrap();
        assert_eq!(run(&mut plant, 0..100, 0), 0b10);
        assert_eq!(powers(&plant), [0.0, 25.0, 25.0, 25.0, 25.0, 14.0, 11.0]);
        plant.operate(FIRST_DISCONNECTOR + 2, false);
        assert_eq!(powers(&plant), [0.0; 7]);
    }
}
