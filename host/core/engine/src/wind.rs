//! The wind farm's quantities and statistics, as points.

use std::collections::{BTreeMap, HashSet};
use std::time::{Duration, Instant};

use jiff::Timestamp;
use vigie_model::{Cause, PointId, Quality, Sample, Stamp, Update, Value};
use vigie_site::{FarmQuantity, Function, Site, Source};
use vigie_wind::{Accumulator, Closed, Farm, Schedule};

use crate::points::Points;

/// The farm's real-time quantities.
pub(crate) struct Quantities {
    farm: Farm,
    inputs: HashSet<PointId>,
    results: Vec<(PointId, FarmQuantity)>,
    started: bool,
    /// The statuses that have neither been read nor failed since the start. Their turbines are not
    /// unavailable, so a total that lacks them must not reach an interval's minimum.
    awaited: Vec<PointId>,
    /// By then each device has answered, or counts as silent.
    awaited_until: Instant,
}

impl Quantities {
    pub fn new(site: &Site, points: &Points, now: Instant) -> Self {
        let stale_ms = site.devices.iter().map(|device| device.stale_ms).max().unwrap_or(0);
        let results = site.points().filter_map(|(id, point)| match point.source {
            Source::Farm(quantity) => Some((id, quantity)),
            _ => None,
        });
        Self {
            farm: Farm::new(site, |name| points.id(name)),
            inputs: site.farm_inputs().into_iter().filter_map(|name| points.id(name)).collect(),
            results: results.collect(),
            started: false,
            awaited: site.turbines.iter().filter_map(|it| points.id(&it.status)).collect(),
            awaited_until: now + Duration::from_millis(stale_ms.into()),
        }
    }

    pub fn follow(&mut self, updates: &[Update], stamp: Stamp, now: Instant, points: &mut Points) {
        let started = std::mem::replace(&mut self.started, true);
        let is_overdue = !self.awaited.is_empty() && now >= self.awaited_until;
        if started && !is_overdue && !updates.iter().any(|it| self.inputs.contains(&it.point)) {
            return;
        }
        self.awaited.retain(|status| {
            let quality = points.shown(*status).quality;
            !(is_overdue || quality.is_good() || quality.contains(Quality::SOURCE_FAILED))
        });
        for &(result, quantity) in &self.results {
            let (value, mut quality) = self.farm.evaluate(quantity, &|point| points.shown(point));
            let is_partial =
                !self.awaited.is_empty() && quantity != FarmQuantity::SubstationAvailablePower;
            if is_partial && quality.is_good() {
                quality = Quality::DOUBTFUL;
            }
            let sample = Sample { value: Value::Analog(value), quality, stamp };
            points.set(result, sample, Cause::Spontaneous);
        }
    }
}

/// One measurement, and the points that give its statistics.
struct Channel {
    of: PointId,
    accumulator: Accumulator,
    results: Vec<(PointId, Function)>,
}

/// The statistics of each interval, and the mast's samples.
pub(crate) struct Statistics {
    schedule: Schedule,
    channels: Vec<Channel>,
    mast: Vec<PointId>,
    /// The samples of the mast's channels that have yet to be taken away.
    pub mast_samples: Vec<(Stamp, Vec<Option<f64>>)>,
}

impl Statistics {
    pub fn new(site: &Site, points: &Points, now: Instant) -> Self {
        let settings = site.wind.clone().unwrap_or_default();
        let mut results: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (id, point) in site.points() {
            if let Source::Statistic(statistic) = &point.source
                && let Some(of) = points.id(&statistic.of)
            {
                results
                    .entry((of, statistic.direction))
                    .or_default()
                    .push((id, statistic.function));
            }
        }
        // A statistic's stamp is its interval's end, so the journal knows what was last sent.
        let sent_ms = (results.values().flatten())
            .map(|&(result, _)| points.shown(result))
            .filter(|stored| !stored.quality.contains(Quality::NOT_INITIALISED))
            .map(|stored| stored.stamp.utc.as_millisecond())
            .max();
        let channel = |((of, direction), results)| Channel {
            of,
            accumulator: Accumulator::new(direction),
            results,
        };
        Self {
            schedule: Schedule::new(&settings, sent_ms, now),
            channels: results.into_iter().map(channel).collect(),
            mast: settings.mast_channels.iter().filter_map(|name| points.id(name)).collect(),
            mast_samples: Vec::new(),
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.schedule.deadline()
    }

    pub fn run(&mut self, stamp: Stamp, now: Instant, points: &mut Points) {
        if self.channels.is_empty() && self.mast.is_empty() {
            return;
        }
        let turn = self.schedule.turn(stamp, now);
        if let Some(interval) = turn.overdue {
            self.close(interval, stamp, points);
        }
        if let Some(instant_ms) = turn.sample_ms {
            self.sample(dated(stamp, instant_ms), points);
        }
        if let Some(interval) = turn.completed {
            self.close(interval, stamp, points);
        }
        if turn.outdated {
            for &(result, _) in self.channels.iter().flat_map(|channel| &channel.results) {
                points.degrade(result, Quality::STALE, points.actual(result).stamp);
            }
        }
    }

    fn sample(&mut self, stamp: Stamp, points: &Points) {
        let valid = |point: PointId| {
            let sample = points.shown(point);
            sample.value.number().filter(|_| sample.quality.is_good())
        };
        for channel in &mut self.channels {
            if let Some(value) = valid(channel.of) {
                channel.accumulator.add(value);
            }
        }
        if !self.mast.is_empty() {
            self.mast_samples.push((stamp, self.mast.iter().copied().map(valid).collect()));
        }
    }

    fn close(&mut self, interval: Closed, now: Stamp, points: &mut Points) {
        for channel in &mut self.channels {
            let summary = channel.accumulator.close();
            let Closed::Latest { end_ms, mistimed } = interval else { continue };
            let good = summary.is_some() && !mistimed;
            let quality = if good { Quality::GOOD } else { Quality::DOUBTFUL };
            for &(result, function) in &channel.results {
                let previous = points.actual(result).value;
                let value =
                    summary.map_or(previous, |summary| Value::Analog(summary.get(function)));
                let sample = Sample { value, quality, stamp: dated(now, end_ms) };
                points.set(result, sample, Cause::Spontaneous);
            }
        }
    }
}

/// A recent instant, on the clock that gave `now`.
fn dated(now: Stamp, instant_ms: i64) -> Stamp {
    Stamp { utc: Timestamp::from_millisecond(instant_ms).unwrap_or(now.utc), ..now }
}
