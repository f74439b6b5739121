//! Covers the forced points, and those computed from them, on their way out of the engine.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use vigie_model::{Cause, Entry, Forcing, PointId, Quality, Sample, Stamp, Update, Value};
use vigie_site::{Dependencies, Site};

use super::UNIT;
use super::derived::Derived;
use crate::points::{Points, finite};

/// What has passed the mask. The fields are those of [`crate::Output`].
#[derive(Default)]
pub(crate) struct Told {
    pub entries: Vec<(Stamp, Entry)>,
    pub updates: Vec<Update>,
    pub unforced: Vec<Update>,
}

/// What masters see of a point in place of its own state.
struct Cover {
    sample: Sample,
    /// The measurement that masters were last told of.
    reported: f64,
}

pub(super) struct Mask {
    site: Arc<Site>,
    derived: Derived,
    /// Each point as of the updates that have passed, with nothing forced.
    beneath: Vec<Sample>,
    forced: HashMap<PointId, Forcing>,
    /// The points that the forcings may reach, each after those that it needs.
    reached: Vec<PointId>,
    /// Those, and their inputs.
    watched: HashSet<PointId>,
    covers: BTreeMap<PointId, Cover>,
    told: Told,
}

impl Mask {
    pub fn new(site: &Arc<Site>, dependencies: Dependencies, points: &Points) -> Self {
        Self {
            site: Arc::clone(site),
            derived: Derived::new(site, dependencies, points),
            beneath: site.points().map(|(id, _)| points.shown(id)).collect(),
            forced: HashMap::new(),
            reached: Vec::new(),
            watched: HashSet::new(),
            covers: BTreeMap::new(),
            told: Told::default(),
        }
    }

    /// The points that are covered.
    pub fn names(&self) -> BTreeSet<String> {
        self.covers.keys().map(|point| self.site.points[point.0].name.clone()).collect()
    }

    pub fn note(&mut self, stamp: Stamp, entry: Entry) {
        self.told.entries.push((stamp, entry));
    }

    pub fn take(&mut self) -> Told {
        std::mem::take(&mut self.told)
    }

    /// Replaces the forcings, and tells masters of the difference.
    pub fn force(&mut self, forced: HashMap<PointId, Forcing>, stamp: Stamp, points: &mut Points) {
        self.reached = self.derived.downstream(forced.keys().copied().collect());
        self.forced = forced;
        self.watched = self.reached.iter().copied().collect();
        let freed = self.covers.keys().copied().filter(|point| !self.watched.contains(point));
        for point in Vec::from_iter(freed) {
            self.uncover(point, stamp, points);
        }
        self.watched.extend(self.reached.iter().flat_map(|point| self.derived.inputs(*point)));
        self.settle(stamp, true, points);
    }

    /// Takes what the engine has made. Covered points follow each instant in turn, so that a
    /// short pulse on a member that is not forced still gives both edges.
    pub fn pass(
        &mut self,
        entries: Vec<(Stamp, Entry)>,
        updates: Vec<Update>,
        points: &mut Points,
    ) {
        for (stamp, entry) in entries {
            let screened = self.screen(entry);
            self.told.entries.extend(screened.map(|entry| (stamp, entry)));
        }
        let mut instant = None;
        let mut changed = HashSet::new();
        for update in &updates {
            let Update { point, sample, .. } = *update;
            if self.watched.contains(&point) {
                if let Some(stamp) = instant.replace(sample.stamp)
                    && (stamp != sample.stamp || changed.contains(&point))
                {
                    self.settle(stamp, false, points);
                    changed.clear();
                }
                changed.insert(point);
            }
            self.beneath[point.0] = sample;
            if !self.covers.contains_key(&point) {
                self.told.updates.push(*update);
            }
        }
        if let Some(stamp) = instant {
            self.settle(stamp, false, points);
        }
        self.told.unforced.extend(updates);
    }

    /// A change that a forced value hides from masters still has its line in the journal.
    fn screen(&self, entry: Entry) -> Option<Entry> {
        match entry {
            Entry::Change { point, value, .. } if self.covers.contains_key(&point) => {
                self.forced.get(&point)?.value?;
                let name = &self.site.points[point.0].name;
                let request = format!("withhold {name} {value}: the point is forced");
                Some(Entry::Request { origin: UNIT.into(), request, refusal: None })
            }
            _ => Some(entry),
        }
    }

    /// What a tester has `ordered` is reported whatever the deadband.
    fn settle(&mut self, stamp: Stamp, ordered: bool, points: &mut Points) {
        for point in self.reached.clone() {
            match self.wanted(point, stamp) {
                Some(sample) => self.cover(point, sample, ordered, points),
                None if self.covers.contains_key(&point) => self.uncover(point, stamp, points),
                None => {}
            }
        }
    }

    fn seen(&self, point: PointId) -> Sample {
        self.covers.get(&point).map_or(self.beneath[point.0], |cover| cover.sample)
    }

    /// What masters are to see of a point, if a forcing bears on it.
    fn wanted(&self, point: PointId, stamp: Stamp) -> Option<Sample> {
        let computed = self.computed(point, stamp);
        let Some(forcing) = self.forced.get(&point) else { return computed };
        Some(Sample {
            value: forcing.value.unwrap_or(computed.unwrap_or(self.beneath[point.0]).value),
            quality: forcing.quality.unwrap_or(Quality::FORCED),
            stamp,
        })
    }

    /// A computed point's state, if it rests on a covered point.
    fn computed(&self, point: PointId, stamp: Stamp) -> Option<Sample> {
        let rests_on_cover = Cell::new(false);
        let read = |input| {
            rests_on_cover.set(rests_on_cover.get() || self.covers.contains_key(&input));
            let sample = self.seen(input);
            Sample { quality: sample.quality - Quality::FORCED, ..sample }
        };
        let before = self.seen(point);
        let (value, quality) = self.derived.evaluate(point, &self.site, before.value, &read)?;
        let sample = Sample { value, quality: quality | Quality::FORCED, stamp };
        rests_on_cover.get().then(|| finite(sample, before))
    }

    fn cover(&mut self, point: PointId, sample: Sample, ordered: bool, points: &Points) {
        let number = sample.value.number().unwrap_or_default();
        let mut reported = number;
        let mut report = true;
        if let Some(before) = self.covers.get(&point) {
            let same_quality = before.sample.quality == sample.quality;
            if same_quality && before.sample.value == sample.value {
                return;
            }
            if same_quality
                && !ordered
                && matches!(sample.value, Value::Analog(_))
                && !points.is_journaled(point)
                && !points.exceeds_deadband(point, before.reported, number)
            {
                (report, reported) = (false, before.reported);
            }
        }
        self.covers.insert(point, Cover { sample, reported });
        self.publish(point, sample, report);
    }

    /// Tells masters a point's own state.
    pub fn uncover(&mut self, point: PointId, stamp: Stamp, points: &mut Points) {
        self.covers.remove(&point);
        points.note_reported(point);
        let own = self.beneath[point.0];
        // A statistic's time names its interval.
        let stamp = if self.site.points[point.0].is_statistic() { own.stamp } else { stamp };
        self.publish(point, Sample { stamp, ..own }, true);
    }

    fn publish(&mut self, point: PointId, sample: Sample, report: bool) {
        let Sample { value, quality, stamp } = sample;
        let is_journaled = self.site.points[point.0].is_journaled();
        if is_journaled {
            self.note(stamp, Entry::Change { point, value, quality, cause: Cause::Spontaneous });
        }
        self.told.updates.push(Update { point, sample, report: report && !is_journaled });
    }
}
