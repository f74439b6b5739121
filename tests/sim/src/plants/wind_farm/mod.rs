//! `wind-farm`: 100 turbines on five feeders. docs/develop/simulator.md has the wiring and the registers.

mod substation;
mod turbine;
mod weather;

use std::time::Duration;

use anyhow::Result;
use vigie_sdk::bus::protocol::LOOPS;

use self::substation::Switches;
use self::turbine::{ENERCON, GE, IEC, Model};
use self::weather::Weather;
use super::equipment::transducer_ma;
use super::{Plant, Wind};
use crate::devices::Devices;

const FEEDERS: [Model; 5] = [IEC, IEC, GE, ENERCON, ENERCON];
const TURBINES_PER_FEEDER: usize = 20;
const TURBINES: usize = FEEDERS.len() * TURBINES_PER_FEEDER;
const MASTS: usize = 2;
const FEEDER_FULL_SCALE_MW: f32 = 75.0;
const WEATHER_STEP: Duration = Duration::from_secs(1);

pub struct WindFarm {
    weather: Weather,
    switches: Switches,
    /// The turbines, the masts, the controller, the meter and then the protections.
    devices: Devices,
    feeder_mw: [f64; FEEDERS.len()],
    next_step: Duration,
}

impl WindFarm {
    pub fn new() -> Self {
        let turbines = (1..=TURBINES as u8).map(turbine::device);
        let masts = (1..=MASTS as u8).map(weather::mast);
        let substation = [substation::controller(), substation::meter()];
        let devices = turbines.chain(masts).chain(substation).chain(substation::protections());
        let mut farm = Self {
            weather: Weather::new(),
            switches: Switches::in_service(FEEDERS.len()),
            devices: Devices::new(devices.collect()),
            feeder_mw: Default::default(),
            next_step: WEATHER_STEP,
        };
        farm.settle();
        farm
    }

    /// Works out every reading from the wind and the switches.
    fn settle(&mut self) {
        let mut devices = self.devices.lock();
        let (turbines, others) = devices.split_at_mut(TURBINES);
        let (masts, [controller, meter, ..]) = others.split_at_mut(MASTS) else {
            unreachable!("the controller and the meter follow the masts");
        };
        let wind = self.weather.wind();
        masts.iter_mut().for_each(|mast| weather::measure(mast, wind));

        let possible_kw = Vec::from_iter(turbines.iter_mut().enumerate().map(|(n, turbine)| {
            let feeder = n / TURBINES_PER_FEEDER;
            FEEDERS[feeder].face(turbine, wind, self.switches.reach_the_grid(feeder))
        }));
        let possible_mw = possible_kw.iter().sum::<f64>() / 1e3;
        let limit_mw = substation::power_limit_mw(controller);
        let allowed = if possible_mw > limit_mw { limit_mw / possible_mw } else { 1.0 };

        self.feeder_mw = Default::default();
        for (n, (turbine, kw)) in turbines.iter_mut().zip(possible_kw).enumerate() {
            self.feeder_mw[n / TURBINES_PER_FEEDER] += turbine.show("power", allowed * kw) / 1e3;
        }
        substation::measure(meter, self.feeder_mw.iter().sum());
    }
}

impl Plant for WindFarm {
    fn update(&mut self, now: Duration, _relays: u16) {
        if now >= self.next_step {
            self.next_step += WEATHER_STEP;
            self.weather.wander();
            self.settle();
        }
    }

    fn contacts(&self) -> u32 {
        self.switches.0
    }

    fn loop_currents(&self) -> [f32; LOOPS] {
        // The transducers span both directions, and count power into the collector network.
        let current =
            |mw: &f64| transducer_ma(FEEDER_FULL_SCALE_MW - *mw as f32, 2.0 * FEEDER_FULL_SCALE_MW);
        std::array::from_fn(|feeder| self.feeder_mw.get(feeder).map_or(0.0, current))
    }

    fn devices(&self) -> Devices {
        self.devices.clone()
    }

    fn operate(&mut self, input: usize, closed: bool) {
        self.switches.0 = self.switches.0 & !(1 << input) | u32::from(closed) << input;
        self.settle();
    }

    fn hold_wind(&mut self, wind: Option<Wind>) -> Result<()> {
        self.weather.held = wind;
        self.settle();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn farm_in(speed_m_s: f64) -> WindFarm {
        let mut farm = WindFarm::new();
        farm.hold_wind(Some(Wind { speed_m_s, from_degrees: 0.0 })).unwrap();
        farm
    }

    /// The status of each feeder's first turbine.
    fn statuses(farm: &WindFarm) -> [u64; 5] {
        let status = |n: usize| farm.devices.lock()[n].describe()["readings"]["status"].as_u64();
        [0, 20, 40, 60, 80].map(|n| status(n).unwrap())
    }

    #[test]
    fn statuses_and_power_follow_the_wind() {
        for (speed, expected, mw) in [
            (1.0, [402, 402, 3, 20_001, 20_001], 0.0),
            (15.0, [100, 100, 2, 0, 0], 242.0),
            (30.0, [404, 404, 7, 30_001, 30_001], 0.0),
        ] {
            let farm = farm_in(speed);
            assert_eq!(statuses(&farm), expected);
            assert_eq!(farm.feeder_mw.iter().sum::<f64>().round(), mw);
        }
    }

    #[test]
    fn an_open_disconnector_stops_its_own_feeder_and_the_main_breaker_stops_all() {
        let mut farm = farm_in(15.0);
        farm.operate(9, false);
        assert_eq!(statuses(&farm), [100, 100, 6, 0, 0]);
        assert_eq!(farm.feeder_mw.map(f64::round), [60.0, 60.0, 0.0, 46.0, 46.0]);
        farm.operate(20, false);
        assert_eq!(farm.feeder_mw, [0.0; 5]);
    }

    #[test]
    fn the_power_limit_curtails_every_feeder_alike() {
        let mut farm = farm_in(15.0);
        farm.devices.with("controller", |it| it.force("power_limit", Some(121.0))).unwrap();
        farm.update(WEATHER_STEP, 0);
        assert_eq!(farm.feeder_mw.map(f64::round), [30.0, 30.0, 15.0, 23.0, 23.0]);
    }

    #[test]
    fn the_wind_wanders_the_same_way_in_every_run() {
        let speeds = || {
            let mut weather = Weather::new();
            [(); 600].map(|()| {
                weather.wander();
                weather.wind().speed_m_s
            })
        };
        assert_eq!(speeds(), speeds());
        assert!(speeds().windows(2).all(|pair| pair[0] != pair[1]));
        assert!(speeds().iter().all(|speed| (4.0..15.0).contains(speed)));
    }
}
