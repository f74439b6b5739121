//! From loop currents to measurements.

use std::ops::RangeInclusive;

use vigie_model::{Cause, PointId, Quality, Sample, Stamp, Value};
use vigie_site::{Site, Source, Transducer};

use crate::points::Points;

/// NAMUR NE 43: outside this a loop is broken or its transducer signals a fault.
pub const WORKING_MA: RangeInclusive<f64> = 3.6..=21.0;
/// Outside this the transducer is saturated.
const MEASURING_MA: RangeInclusive<f64> = 3.8..=20.5;

pub(crate) struct Transducers(Vec<(PointId, Transducer)>);

impl Transducers {
    pub fn new(site: &Site) -> Self {
        let transducers = site.points().filter_map(|(id, point)| match point.source {
            Source::Transducer(transducer) => Some((id, transducer)),
            _ => None,
        });
        Self(transducers.collect())
    }

    /// A channel that `milliamps` does not reach could not be read.
    pub fn read(&self, milliamps: &[f32], stamp: Stamp, points: &mut Points) {
        for &(point, Transducer { channel, at_4ma, at_20ma }) in &self.0 {
            let current = milliamps.get(usize::from(channel)).copied().map(f64::from);
            let Some(current) = current.filter(|current| WORKING_MA.contains(current)) else {
                points.fail(point, stamp);
                continue;
            };
            let value = Value::Analog(at_4ma + (current - 4.0) / 16.0 * (at_20ma - at_4ma));
            let quality =
                if MEASURING_MA.contains(&current) { Quality::GOOD } else { Quality::OVER_RANGE };
            points.set(point, Sample { value, quality, stamp }, Cause::Spontaneous);
        }
    }

    pub fn any_failed(&self, points: &Points) -> bool {
        self.0
            .iter()
            .any(|(point, _)| points.actual(*point).quality.contains(Quality::SOURCE_FAILED))
    }
}
