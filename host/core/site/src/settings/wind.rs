//! A wind farm's statistics, turbines and feeders. `docs/site/wind.md` is their reference.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::number;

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
    /// The measurement that gives the upper limit on the farm's power, in MW.
    pub power_limit: Option<String>,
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
            power_limit: None,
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

/// What a make's status codes mean. A list that is left out keeps its built-in codes.
///
/// `repower` has none: the site gives `producing`, and `available` for all but that count.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct StatusTable {
    /// The codes of a turbine that is available.
    pub available: Option<Vec<Codes>>,
    /// The codes of a turbine that is producing.
    pub producing: Option<Vec<Codes>>,
    /// The codes of a turbine that is stopped for low wind.
    pub low_wind: Option<Vec<Codes>>,
    /// The codes of a turbine that is stopped for high wind.
    pub high_wind: Option<Vec<Codes>>,
    /// The codes of a turbine that is stopped or reduced for cold.
    pub cold: Option<Vec<Codes>>,
    /// The codes of a turbine that is stopped or reduced for heat.
    pub heat: Option<Vec<Codes>>,
    /// The codes of a turbine that is stopped or reduced for ice, or is de-icing.
    pub ice: Option<Vec<Codes>>,
}

/// One status code, like `402`, or a run of them, like `{ first = 100, last = 299 }`.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(untagged, deny_unknown_fields)]
#[serde(expecting = "expected a code, or a run like { first = 100, last = 299 }")]
pub enum Codes {
    /// One code.
    One(i64),
    /// A run, with both its ends.
    Run {
        /// The lowest code.
        first: i64,
        /// The highest code.
        last: i64,
    },
}

impl Codes {
    /// Whether a code is among them.
    pub fn contains(self, code: i64) -> bool {
        match self {
            Self::One(one) => one == code,
            Self::Run { first, last } => (first..=last).contains(&code),
        }
    }
}

impl StatusTable {
    /// The names of the tables that need no definition.
    pub const BUILT_IN: [&str; 4] = ["iec", "ge", "enercon", "repower"];

    fn built_in(name: &str) -> Option<Self> {
        let each = |codes: &[i64]| Vec::from_iter(codes.iter().copied().map(Codes::One));
        let run = |first, last| vec![Codes::Run { first, last }];
        // ENERCON's code is its main status × 10000 + its additional status.
        let main = |status: i64| run(status * 10_000, status * 10_000 + 9_999);
        Some(match name {
            "iec" => Self {
                available: Some(run(0, 499)),
                producing: Some(run(100, 299)),
                low_wind: Some(each(&[402])),
                high_wind: Some(each(&[404])),
                cold: Some(each(&[415])),
                heat: Some(each(&[403])),
                ice: Some(each(&[203, 204, 205, 405, 406])),
            },
            "ge" => Self {
                available: Some(each(&[1, 2, 3, 7, 12, 16])),
                producing: Some(each(&[2])),
                ..Self::default()
            },
            "enercon" => Self {
                available: Some(
                    [each(&[0, 1, 2, 3, 5, 8, 10_005]), [2, 3, 5, 14, 21].map(main).concat()]
                        .concat(),
                ),
                producing: Some(each(&[0, 8])),
                low_wind: Some(main(2)),
                high_wind: Some(main(3)),
                ice: Some(main(14)),
                ..Self::default()
            },
            "repower" => Self::default(),
            _ => return None,
        })
    }

    fn or(self, other: Self) -> Self {
        Self {
            available: self.available.or(other.available),
            producing: self.producing.or(other.producing),
            low_wind: self.low_wind.or(other.low_wind),
            high_wind: self.high_wind.or(other.high_wind),
            cold: self.cold.or(other.cold),
            heat: self.heat.or(other.heat),
            ice: self.ice.or(other.ice),
        }
    }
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
    /// The lesser of the power limit and the rated power on closed feeders, in MW.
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
            wind.feeders.iter().flat_map(|feeder| &feeder.switches).chain(&wind.power_limit)
        });
        turbines.chain(substation).map(String::as_str).collect()
    }

    /// The status table of that name, with the site's changes.
    pub fn status_table(&self, name: &str) -> Option<StatusTable> {
        let own = self.wind.as_ref().and_then(|wind| wind.tables.get(name)).cloned();
        own.into_iter().chain(StatusTable::built_in(name)).reduce(StatusTable::or)
    }
}
