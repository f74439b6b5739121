//! The last hour of every measurement, in memory.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use serde::Serialize;
use vigie_hub::Hub;
use vigie_model::PointId;
use vigie_site::Site;

/// A measurement over one step of its trend.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct TrendPoint {
    /// When the step began.
    pub time: Timestamp,
    /// The value, unless it was not good.
    pub value: Option<f64>,
}

const SPAN: Duration = Duration::from_secs(3_600);
/// One every 5 s.
const MOST_STEPS: usize = 720;
/// 4 MB. A site with more measurements than this has room for gets longer steps.
const MOST_VALUES: usize = 1_000_000;

pub(crate) struct Trends {
    /// The measurements, in order.
    points: Vec<PointId>,
    most_steps: usize,
    /// A value for each measurement, which is NaN where it was not good.
    steps: VecDeque<(Timestamp, Box<[f32]>)>,
    due: Instant,
}

impl Trends {
    pub fn new(site: &Site) -> Self {
        let measurements = site.points().filter(|(_, point)| !point.kind().has_position());
        let points = Vec::from_iter(measurements.map(|(id, _)| id));
        let most_steps = (MOST_VALUES / points.len().max(1)).clamp(1, MOST_STEPS);
        Self { points, most_steps, steps: VecDeque::new(), due: Instant::now() }
    }

    /// Takes a step, if one is due.
    pub fn sample(&mut self, hub: &Hub, now: Instant) {
        if now < self.due {
            return;
        }
        let step = SPAN / self.most_steps as u32;
        self.due = if now < self.due + step { self.due + step } else { now + step };
        if self.steps.len() == self.most_steps {
            self.steps.pop_front();
        }
        let values = self.points.iter().map(|point| {
            let sample = hub.sample(*point);
            let good = sample.value.number().filter(|_| sample.quality.is_good());
            good.map_or(f32::NAN, |value| value as f32)
        });
        self.steps.push_back((hub.now().utc, values.collect()));
    }

    pub fn of(&self, point: PointId) -> Vec<TrendPoint> {
        let Ok(index) = self.points.binary_search(&point) else { return Vec::new() };
        // Widening through the decimal form keeps 0.1 from becoming 0.10000000149.
        let widen = |value: f32| value.to_string().parse().ok().filter(|_| value.is_finite());
        let steps = self.steps.iter();
        steps
            .map(|(time, values)| TrendPoint { time: *time, value: widen(values[index]) })
            .collect()
    }
}
