//! A wind farm's statistics, turbines and feeders.

use serde::Deserialize;

/// `[wind]`
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Wind {}

/// `[[turbine]]`
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Turbine {}

/// One statistic of a measurement, over each interval.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Statistic {
    /// The measurement.
    pub of: String,
}

/// A quantity of the farm as a whole.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum FarmQuantity {}

impl super::Site {
    /// The names of the points from which the farm's quantities are computed.
    pub fn farm_inputs(&self) -> Vec<&str> {
        Vec::new()
    }
}
