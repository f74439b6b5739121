//! Summing up and storing measurements.

use std::time::Duration;
use std::{fmt, fs};

use anyhow::{Result, ensure};
use serde::Serialize;

/// How long something took, over many tries.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Spread {
    /// How many tries there were.
    pub count: usize,
    /// The median, in microseconds.
    pub median_us: f64,
    /// The 99th percentile.
    pub p99_us: f64,
    /// The slowest.
    pub worst_us: f64,
}

impl Spread {
    /// Sums up at least one time.
    pub fn of(mut times: Vec<Duration>) -> Result<Self> {
        ensure!(!times.is_empty(), "nothing was measured");
        times.sort();
        let count = times.len();
        let percentile =
            |percent: usize| times[(count * percent).div_ceil(100) - 1].as_secs_f64() * 1e6;
        Ok(Self {
            count,
            median_us: percentile(50),
            p99_us: percentile(99),
            worst_us: percentile(100),
        })
    }
}

impl fmt::Display for Spread {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { count, median_us, p99_us, worst_us } = self;
        write!(
            f,
            "median {median_us:.0} µs, p99 {p99_us:.0} µs, worst {worst_us:.0} µs ({count} tries)"
        )
    }
}

/// Writes `target/bench/NAME.json`.
pub fn write_report(name: &str, report: &serde_json::Value) -> Result<()> {
    fs::create_dir_all("target/bench")?;
    Ok(fs::write(format!("target/bench/{name}.json"), format!("{report:#}\n"))?)
}
