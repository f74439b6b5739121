//! `industrial-plant`: four loads that can be shed. docs/develop/simulator.md has the wiring table.

use std::time::Duration;

use vigie_sdk::bus::protocol::LOOPS;

use super::Plant;
use super::equipment::{Breaker, Feedback, Position, line_amperes, transducer_ma};

const LOAD_MW: [f32; 4] = [12.5, 8.0, 6.25, 4.0];
const LOAD_FULL_SCALE_MW: f32 = 20.0;
/// What the plant draws with every load shed.
const FIRM_MW: f32 = 9.25;
const PLANT_FULL_SCALE_MW: f32 = 80.0;
const PLANT_CHANNEL: usize = 4;
const MVAR_PER_MW: f32 = 0.25;
const GRID_KV: f32 = 120.0;
/// The teleprotection's switch, and the high-voltage breaker and disconnector.
const SUBSTATION_CLOSED: u32 = 0b111 << 27;
/// The relay and the input of the test relay, the "reduce" order and the spare.
const FEEDBACKS: [(usize, usize); 3] = [(4, 8), (5, 10), (6, 11)];

#[derive(Default)]
pub struct IndustrialPlant {
    breakers: [Breaker; LOAD_MW.len()],
    feedbacks: [Feedback; FEEDBACKS.len()],
}

impl Plant for IndustrialPlant {
    fn update(&mut self, now: Duration, relays: u16) {
        let closed = |relay: usize| relays >> relay & 1 == 1;
        for (load, breaker) in self.breakers.iter_mut().enumerate() {
            breaker.update(now, closed(load));
        }
        for (feedback, (relay, _)) in self.feedbacks.iter_mut().zip(FEEDBACKS) {
            feedback.update(now, closed(relay));
        }
    }

    fn contacts(&self) -> u32 {
        let mut contacts = SUBSTATION_CLOSED;
        for (load, breaker) in self.breakers.iter().enumerate() {
            contacts |= u32::from(breaker.position() == Position::Closed) << (2 * load);
            contacts |= u32::from(breaker.position() == Position::Open) << (2 * load + 1);
        }
        for (feedback, (_, input)) in self.feedbacks.iter().zip(FEEDBACKS) {
            contacts |= u32::from(feedback.is_closed()) << input;
        }
        contacts
    }

    fn loop_currents(&self) -> [f32; LOOPS] {
        let mut currents = [0.0; LOOPS];
        let mut plant_mw = FIRM_MW;
        for (load, breaker) in self.breakers.iter().enumerate() {
            let fed = breaker.position() == Position::Closed;
            let load_mw = if fed { LOAD_MW[load] } else { 0.0 };
            currents[load] = transducer_ma(load_mw, LOAD_FULL_SCALE_MW);
            plant_mw += load_mw;
        }
        currents[PLANT_CHANNEL] = transducer_ma(plant_mw, PLANT_FULL_SCALE_MW);
        let mvar = MVAR_PER_MW * plant_mw;
        let amperes = line_amperes(plant_mw.into(), mvar.into(), GRID_KV.into()).round() as f32;
        currents[PLANT_CHANNEL + 1..].copy_from_slice(&[
            transducer_ma(40.0 - mvar, 80.0), // from 40 Mvar drawn to 40 Mvar given
            transducer_ma(GRID_KV, 160.0),
            transducer_ma(amperes, 320.0),
        ]);
        currents
    }
}

#[cfg(test)]
mod tests {
    use std::ops::Range;

    use super::*;

    /// Each change of an input as (millisecond, input, level), with `relay` closed during `orders`.
    fn changes(relay: usize, orders: &[(u64, u64)]) -> Vec<(u64, usize, u32)> {
        let mut plant = IndustrialPlant::default();
        let mut changes = Vec::new();
        for now in 0..3000 {
            let before = plant.contacts();
            let closed = orders.iter().any(|&(start, end)| Range { start, end }.contains(&now));
            plant.update(Duration::from_millis(now), u16::from(closed) << relay);
            let moved = (0..32).filter(|input| (before ^ plant.contacts()) >> input & 1 == 1);
            changes.extend(moved.map(|input| (now, input, plant.contacts() >> input & 1)));
        }
        changes
    }

    #[test]
    fn each_breaker_opens_after_60_ms_and_recloses_500_ms_after_its_relay() {
        for (relay, closed, open) in [(0, 0, 1), (1, 2, 3), (2, 4, 5), (3, 6, 7)] {
            let expected = [(150, closed, 0), (160, open, 1), (1490, open, 0), (1500, closed, 1)];
            assert_eq!(changes(relay, &[(100, 1000)]), expected);
        }
    }

    #[test]
    fn a_short_pulse_still_opens_the_breaker() {
        assert_eq!(changes(0, &[(0, 5)]), [(50, 0, 0), (60, 1, 1), (495, 1, 0), (505, 0, 1)]);
    }

    #[test]
    fn a_new_trip_cancels_the_reclosing() {
        assert_eq!(changes(0, &[(0, 100), (400, 3000)]), [(50, 0, 0), (60, 1, 1)]);
    }

    #[test]
    fn relays_4_to_6_are_fed_back_after_8_ms_and_the_others_move_nothing() {
        for (relay, input) in [(4, 8), (5, 10), (6, 11)] {
            assert_eq!(changes(relay, &[(100, 200)]), [(108, input, 1), (208, input, 0)]);
        }
        for relay in 7..16 {
            assert_eq!(changes(relay, &[(100, 200)]), []);
        }
    }
}
