//! The points' states, and the events and updates that their changes make.

use std::sync::Arc;

use vigie_model::{Cause, Entry, PointId, Quality, Sample, Stamp, Update, Value};
use vigie_site::Site;

use crate::feedback::Expectations;

struct Point {
    /// What the source says.
    actual: Sample,
    /// What masters see, which differs while acquisition is stopped.
    shown: Sample,
    /// Whether the source is in the plant.
    acquired: bool,
    from_device: bool,
    statistic: bool,
    journaled: bool,
    /// Whether masters may have seen it before this start.
    stored: bool,
    deadband: f64,
    /// The measurement that masters were last told of.
    reported: f64,
}

impl Point {
    fn fails_in_device(&self) -> bool {
        self.from_device && self.actual.quality.contains(Quality::SOURCE_FAILED)
    }
}

pub(crate) struct Points {
    points: Vec<Point>,
    site: Arc<Site>,
    by_name: Vec<PointId>,
    pub expected: Expectations,
    /// How many points their devices cannot give.
    failed_in_devices: usize,
    frozen: bool,
    /// No master has been served yet, so a point's first value is no news.
    starting: bool,
    pub entries: Vec<(Stamp, Entry)>,
    updates: Vec<Update>,
    /// How many of `updates` the computed points have followed.
    followed: usize,
}

impl Points {
    /// `latest` holds the states that the journal last stored.
    pub fn new(site: &Arc<Site>, latest: &[(PointId, Sample)]) -> Self {
        let point = |point: &vigie_site::Point| Point {
            actual: Sample::unknown(point.kind()),
            shown: Sample::unknown(point.kind()),
            acquired: point.source.is_acquired(),
            from_device: point.source.device().is_some(),
            statistic: point.is_statistic(),
            journaled: point.is_journaled(),
            stored: false,
            deadband: point.full_scale() * point.deadband_percent / 100.0,
            reported: 0.0,
        };
        let mut points: Vec<Point> = site.points.iter().map(point).collect();
        for &(id, sample) in latest {
            (points[id.0].actual, points[id.0].shown) = (sample, sample);
            points[id.0].stored = true;
        }
        let mut by_name = Vec::from_iter(site.points().map(|(id, _)| id));
        by_name.sort_unstable_by_key(|id| &site.points[id.0].name);
        Self {
            site: Arc::clone(site),
            by_name,
            expected: Expectations::new(site),
            failed_in_devices: points.iter().filter(|point| point.fails_in_device()).count(),
            followed: latest.len(),
            frozen: false,
            points,
            starting: true,
            entries: Vec::new(),
            updates: latest
                .iter()
                .map(|&(point, sample)| Update { point, sample, report: false })
                .collect(),
        }
    }

    /// The states of the last site's points that the journal stores, by their ids in `site`.
    pub fn stored_for(&self, site: &Site) -> Vec<(PointId, Sample)> {
        let stored = |(id, new): (PointId, &vigie_site::Point)| {
            let old = self.id(&new.name).filter(|old| self.site.points[old.0].is_stored())?;
            let sample = self.shown(old);
            (sample.value.kind() == new.kind() && sample != Sample::unknown(new.kind()))
                .then_some((id, sample))
        };
        site.points().filter_map(stored).collect()
    }

    /// Takes from the last site the values that the journal does not store. Masters that stay
    /// connected still hold them, so each is reported as stale unless its source gives it anew.
    pub fn carry_over(&mut self, before: &Self, stamp: Stamp) {
        let site = Arc::clone(&self.site);
        let renumber = |old: PointId| self.id(&before.site.points[old.0].name);
        self.expected = before.expected.for_site(&site, renumber);
        for (old, settings) in before.site.points().filter(|(_, point)| !point.is_stored()) {
            let Some(id) = self.id(&settings.name) else { continue };
            let (new, Sample { value, quality, .. }) = (&site.points[id.0], before.shown(old));
            if new.kind() == value.kind()
                && (new.is_journaled() || !new.is_stored())
                && !quality.contains(Quality::NOT_INITIALISED)
            {
                let sample = Sample { value, quality: quality | Quality::STALE, stamp };
                (self.points[id.0].actual, self.points[id.0].shown) = (sample, sample);
                self.note_reported(id);
                self.updates.push(Update { point: id, sample, report: true });
            }
        }
        self.failed_in_devices = self.points.iter().filter(|it| it.fails_in_device()).count();
        self.followed = self.updates.len();
    }

    pub fn is_journaled(&self, point: PointId) -> bool {
        self.points[point.0].journaled
    }

    pub fn id(&self, name: &str) -> Option<PointId> {
        let place = self.by_name.binary_search_by_key(&name, |id| &self.site.points[id.0].name);
        place.ok().map(|place| self.by_name[place])
    }

    pub fn actual(&self, point: PointId) -> Sample {
        self.points[point.0].actual
    }

    pub fn shown(&self, point: PointId) -> Sample {
        self.points[point.0].shown
    }

    /// Whether a measurement has left its deadband around what masters were last told.
    pub fn exceeds_deadband(&self, point: PointId, told: f64, value: f64) -> bool {
        (value - told).abs() > self.points[point.0].deadband
    }

    /// Notes that masters have been told a measurement's present value.
    pub fn note_reported(&mut self, point: PointId) {
        let point = &mut self.points[point.0];
        point.reported = point.shown.value.number().unwrap_or_default();
    }

    pub fn any_device_point_failed(&self) -> bool {
        self.failed_in_devices > 0
    }

    /// The updates that have been made since this was last asked.
    pub fn follow(&mut self) -> Vec<Update> {
        let from = std::mem::replace(&mut self.followed, self.updates.len());
        self.updates[from..].to_vec()
    }

    pub fn take_updates(&mut self) -> Vec<Update> {
        self.followed = 0;
        std::mem::take(&mut self.updates)
    }

    /// Whether a status point is known to be in this position.
    pub fn is_surely(&self, point: PointId, position: bool) -> bool {
        let sample = self.actual(point);
        sample.quality.is_good() && sample.value.position() == Some(position)
    }

    pub fn finish_start(&mut self) {
        self.starting = false;
    }

    pub fn set(&mut self, point: PointId, sample: Sample, cause: Cause) {
        let cause = self.take_in(point, sample, cause);
        self.show(point, sample.stamp, cause, false);
    }

    /// Takes a device's time-tagged event, which is journaled even if it changes nothing: a
    /// protection may report each trip, and never that it has reset.
    pub fn set_event(&mut self, point: PointId, sample: Sample) {
        let cause = self.take_in(point, sample, Cause::Spontaneous);
        self.show(point, sample.stamp, cause, self.is_journaled(point) && !self.frozen);
    }

    /// Takes what a source says, and gives the cause of the change.
    fn take_in(&mut self, point: PointId, sample: Sample, cause: Cause) -> Cause {
        let state = &mut self.points[point.0];
        self.failed_in_devices -= usize::from(state.fails_in_device());
        state.actual = finite(sample, state.actual);
        self.failed_in_devices += usize::from(state.fails_in_device());
        let cause = self.expected.cause(point).unwrap_or(cause);
        self.forget_if_reached(point);
        cause
    }

    /// Keeps a point's value, and says that its source has failed.
    pub fn fail(&mut self, point: PointId, stamp: Stamp) {
        let Sample { value, quality, .. } = self.actual(point);
        let quality =
            quality & (Quality::NOT_INITIALISED | Quality::DISCONTINUITY) | Quality::SOURCE_FAILED;
        self.set(point, Sample { value, quality, stamp }, Cause::Spontaneous);
    }

    /// Keeps a point's value, and adds to what is wrong with it.
    pub fn degrade(&mut self, point: PointId, doubt: Quality, stamp: Stamp) {
        let Sample { value, quality, .. } = self.actual(point);
        self.set(point, Sample { value, quality: quality | doubt, stamp }, Cause::Spontaneous);
    }

    /// Stops or resumes showing what the plant does.
    pub fn freeze(&mut self, frozen: bool, stamp: Stamp) {
        if std::mem::replace(&mut self.frozen, frozen) != frozen {
            for index in 0..self.points.len() {
                // A change that was held back did not happen now.
                let Point { actual, shown, .. } = &self.points[index];
                let held_back = actual.value != shown.value;
                let stamp = if held_back { Stamp::unsynchronised(stamp.utc) } else { stamp };
                self.show(PointId(index), stamp, Cause::Spontaneous, false);
            }
        }
    }

    fn show(&mut self, id: PointId, stamp: Stamp, cause: Cause, is_event: bool) {
        let point = &mut self.points[id.0];
        let before = point.shown;
        let mut sample = Sample { stamp, ..point.actual };
        if self.frozen && point.acquired {
            // A count is stored through its updates, so it must go on.
            if !matches!(sample.value, Value::Counter(_)) {
                (sample.value, sample.quality) = (before.value, before.quality);
            }
            sample.quality |= Quality::STALE;
        }
        let new_interval =
            point.statistic && sample.stamp != before.stamp && stamp == point.actual.stamp;
        if (sample.value, sample.quality) == (before.value, before.quality)
            && !new_interval
            && !is_event
        {
            return;
        }
        point.shown = sample;
        let Sample { value, quality, .. } = sample;
        let report = match value {
            _ if point.journaled => {
                let first = !point.stored && before.quality.contains(Quality::NOT_INITIALISED);
                if !(self.starting && first) {
                    self.entries.push((stamp, Entry::Change { point: id, value, quality, cause }));
                }
                false
            }
            Value::Analog(now) if !point.statistic => {
                let report =
                    quality != before.quality || (now - point.reported).abs() > point.deadband;
                if report {
                    point.reported = now;
                }
                report
            }
            _ => true,
        };
        self.updates.push(Update { point: id, sample, report });
    }
}

/// A measurement that is no number keeps its last value, and an infinite one is over its range.
pub(crate) fn finite(sample: Sample, before: Sample) -> Sample {
    let (value, doubt) = match sample.value {
        Value::Analog(value) if value.is_nan() => (before.value, Quality::DOUBTFUL),
        Value::Analog(value) if value.is_infinite() => {
            (Value::Analog(f64::MAX.copysign(value)), Quality::OVER_RANGE)
        }
        _ => return sample,
    };
    Sample { value, quality: sample.quality | doubt, ..sample }
}
