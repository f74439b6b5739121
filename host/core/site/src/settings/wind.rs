//! A wind farm's statistics, turbines and feeders. `docs/site/wind.md` is their reference.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{StatusTable, number};

/// `[wind]`
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Wind {
    /// The length of an interval. It divides a day, and holds at least 10 samples.
    #[serde(default = "number::<u32, 600>")]
    pub interval_s: u32,
    /// The time between samples, from 100 to 5000. It divides the interval.
    #[serde(default = "number::<u32, 1000>")]
    pub sample_ms: u32,
    /// Whether an interval is invalid when the clock is unsynchronised, or has stepped during it.
    #[serde(default)]
    pub require_synchronised: bool,
    /// The measurement that gives the upper limit on the farm's power, in MW.
    pub power_limit: Option<String>,
    /// The status points of the switches that all the farm's power passes. ON means closed.
    #[serde(default)]
    pub grid_switches: Vec<String>,
    /// The transformers that share the farm's power, if their ratings can limit it.
    #[serde(default, rename = "transformer")]
    pub transformers: Vec<Transformer>,
    /// The measurements whose samples are kept for 30 days.
    #[serde(default)]
    pub mast_channels: Vec<String>,
    /// The feeders that join the turbines to the substation.
    #[serde(default, rename = "feeder")]
    pub feeders: Vec<Feeder>,
    /// Status tables by name: changes to `iec`, `ge`, `enercon` or `repower`, or a new table.
    #[serde(default, rename = "table")]
    pub tables: BTreeMap<String, StatusTable>,
}

impl Default for Wind {
    fn default() -> Self {
        Self {
            interval_s: 600,
            sample_ms: 1000,
            require_synchronised: false,
            power_limit: None,
            grid_switches: Vec::new(),
            transformers: Vec::new(),
            mast_channels: Vec::new(),
            feeders: Vec::new(),
            tables: BTreeMap::new(),
        }
    }
}

/// `[[wind.feeder]]`
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Feeder {
    /// The name by which turbines refer to it.
    pub name: String,
    /// The status points of its breaker and its disconnectors. ON means closed.
    pub switches: Vec<String>,
}

/// `[[wind.transformer]]`
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Transformer {
    /// The most that it may carry, in MW.
    pub rated_mw: f64,
    /// The status points of its breakers and its disconnectors. ON means closed.
    pub switches: Vec<String>,
}

/// `[[turbine]]`
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Turbine {
    /// Its name.
    pub name: String,
    /// The measurement that gives its status code.
    pub status: String,
    /// What the codes mean: `iec`, `ge`, `enercon`, `repower`, or a table of the site's own.
    pub table: String,
    /// Its rated power.
    pub rated_kw: f64,
    /// The name of its feeder, which the substation's and the farm's available power need.
    pub feeder: Option<String>,
    /// The measurement of the wind at its nacelle, in m/s.
    pub wind_speed: Option<String>,
    /// The measurement of the air's temperature at its nacelle, in °C.
    pub temperature: Option<String>,
    /// Below this `wind_speed` it is stopped for low wind, if its table has no codes for that.
    pub cut_in_mps: Option<f64>,
    /// Above this `wind_speed` it is stopped for high wind, if its table has no codes for that.
    pub cut_out_mps: Option<f64>,
    /// Below this `temperature` it is stopped for cold, if its table has no codes for that.
    pub cold_below_c: Option<f64>,
    /// Above this `temperature` it is stopped for heat, if its table has no codes for that.
    pub hot_above_c: Option<f64>,
}

/// One statistic of a measurement, over each interval.
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Statistic {
    /// The measurement.
    pub of: String,
    /// Which statistic.
    pub function: Function,
    /// Whether the measurement is a direction in degrees, which is averaged as a vector.
    #[serde(default)]
    pub direction: bool,
}

/// What is computed from an interval's valid samples.
#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Function {
    /// Their mean.
    Mean,
    /// The least.
    Min,
    /// The greatest.
    Max,
    /// Their standard deviation.
    Std,
}

/// A real-time quantity of the farm as a whole. Its statistics are points of their own.
#[derive(Clone, Copy, Debug, Deserialize, Eq, JsonSchema, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum FarmQuantity {
    /// How many turbines are producing.
    Producing,
    /// How many are available.
    Available,
    /// The rated power of those, in MW.
    TurbinesAvailablePower,
    /// The rated power on closed feeders, as far as the substation can carry it and the limit allows, in MW.
    SubstationAvailablePower,
    /// The lesser of those two, in MW.
    FarmAvailablePower,
    /// How many available turbines are stopped for low wind.
    StoppedLowWind,
    /// For high wind.
    StoppedHighWind,
    /// For cold, wholly or in part.
    StoppedCold,
    /// For heat, wholly or in part.
    StoppedHeat,
    /// For ice, wholly or in part.
    StoppedIce,
}

impl super::Site {
    /// The names of the points from which the farm's quantities are computed.
    pub fn farm_inputs(&self) -> Vec<&str> {
        let turbines = self.turbines.iter().flat_map(|turbine| {
            [&turbine.status].into_iter().chain(&turbine.wind_speed).chain(&turbine.temperature)
        });
        let substation = self.wind.iter().flat_map(|wind| {
            let feeders = wind.feeders.iter().flat_map(|feeder| &feeder.switches);
            let transformers = wind.transformers.iter().flat_map(|it| &it.switches);
            feeders.chain(transformers).chain(&wind.grid_switches).chain(&wind.power_limit)
        });
        turbines.chain(substation).map(String::as_str).collect()
    }

    /// The status table of that name, with the site's changes.
    pub fn status_table(&self, name: &str) -> Option<StatusTable> {
        let own = self.wind.as_ref().and_then(|wind| wind.tables.get(name)).cloned();
        own.into_iter().chain(StatusTable::built_in(name)).reduce(StatusTable::or)
    }
}
