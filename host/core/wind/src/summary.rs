//! From one interval's samples to its statistics.

use vigie_site::Function;

/// An interval with fewer valid samples is invalid.
const FEWEST_SAMPLES: u64 = 10;

/// A mean vector shorter than this is rounding error, and points nowhere.
const SHORTEST_VECTOR: f64 = 1e-9;

/// A direction below this would be sent as 0, which is written 360.
const NORTH_DEGREES: f64 = 0.005;

/// The statistics of a valid interval.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Summary {
    /// The mean. That of directions is in ]0, 360].
    pub mean: f64,
    /// The least sample.
    pub min: f64,
    /// The greatest.
    pub max: f64,
    /// The population's standard deviation, or Yamartino's for directions.
    pub std: f64,
}

impl Summary {
    /// One of the four.
    pub fn get(&self, function: Function) -> f64 {
        match function {
            Function::Mean => self.mean,
            Function::Min => self.min,
            Function::Max => self.max,
            Function::Std => self.std,
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum Sums {
    /// Welford's running form, which keeps a small deviation beside a large mean.
    Scalar {
        mean: f64,
        squares: f64,
    },
    Direction {
        sines: f64,
        cosines: f64,
    },
}

/// Gathers one channel's valid samples, in constant memory.
#[derive(Clone, Debug)]
pub struct Accumulator {
    samples: u64,
    min: f64,
    max: f64,
    sums: Sums,
}

impl Accumulator {
    /// An empty one, for plain numbers or for directions in degrees.
    pub fn new(direction: bool) -> Self {
        let sums = match direction {
            true => Sums::Direction { sines: 0.0, cosines: 0.0 },
            false => Sums::Scalar { mean: 0.0, squares: 0.0 },
        };
        Self { samples: 0, min: f64::INFINITY, max: f64::NEG_INFINITY, sums }
    }

    /// Takes a sample, unless it is no finite number.
    pub fn add(&mut self, value: f64) {
        if !value.is_finite() {
            return;
        }
        self.samples += 1;
        (self.min, self.max) = (self.min.min(value), self.max.max(value));
        match &mut self.sums {
            Sums::Scalar { mean, squares } => {
                let offset = value - *mean;
                *mean += offset / self.samples as f64;
                *squares += offset * (value - *mean);
            }
            Sums::Direction { sines, cosines } => {
                let (sine, cosine) = value.to_radians().sin_cos();
                *sines += sine;
                *cosines += cosine;
            }
        }
    }

    /// How many samples it holds.
    pub fn samples(&self) -> u64 {
        self.samples
    }

    /// Ends the interval and begins the next. An invalid interval has no summary.
    pub fn close(&mut self) -> Option<Summary> {
        let empty = Self::new(matches!(self.sums, Sums::Direction { .. }));
        let Self { samples, min, max, sums } = std::mem::replace(self, empty);
        if samples < FEWEST_SAMPLES {
            return None;
        }
        let count = samples as f64;
        let (mean, std) = match sums {
            Sums::Scalar { mean, squares } => (mean, (squares / count).sqrt()),
            Sums::Direction { sines, cosines } => direction(sines / count, cosines / count)?,
        };
        (mean.is_finite() && std.is_finite()).then_some(Summary { mean, min, max, std })
    }
}

/// The direction of a mean vector and the deviation about it, by HQ-0230-01 B.1.1.
fn direction(ux: f64, uy: f64) -> Option<(f64, f64)> {
    if ux.hypot(uy) < SHORTEST_VECTOR {
        return None;
    }
    let mean = ux.atan2(uy).to_degrees().rem_euclid(360.0);
    // Rounding can make a steady wind's vector a little longer than 1.
    let epsilon = (1.0 - ux * ux - uy * uy).max(0.0).sqrt();
    let std = epsilon.asin() * (1.0 + 0.1547 * epsilon.powi(3));
    Some((if mean < NORTH_DEGREES { 360.0 } else { mean }, std.to_degrees()))
}
