//! Points that are computed from other points.
//!
//! The computation follows the stream of updates, not the points' latest states, so a pulse that
//! begins and ends within one batch still gives both edges of each result.

mod formula;
mod group;
mod member;

use std::collections::{BTreeSet, HashMap};

use vigie_model::{Cause, PointId, Sample, Stamp, Update};
use vigie_site::{Dependencies, Site};

pub(crate) use self::formula::Formula;
pub(crate) use self::group::{Groups, Queues};
pub(crate) use self::member::undelayed;
use crate::points::Points;

pub(crate) struct Formulas {
    /// Each after those that it needs.
    formulas: Vec<(PointId, Formula, Vec<PointId>)>,
    /// For each input, the places in `formulas` that need it.
    readers: HashMap<PointId, Vec<usize>>,
    is_result: Vec<bool>,
    /// Each input and result as of the updates that have been followed.
    known: HashMap<PointId, Sample>,
    due: BTreeSet<usize>,
    /// Whether every formula has been worked out once.
    started: bool,
}

impl Formulas {
    pub fn new(site: &Site, dependencies: &Dependencies, points: &Points) -> Self {
        let order = dependencies.order().unwrap_or_default().into_iter();
        let formulas = Vec::from_iter(order.filter_map(|id| {
            Some((id, Formula::of(&site.points[id.0].source)?, dependencies.inputs(id).to_vec()))
        }));
        let mut readers: HashMap<_, Vec<_>> = HashMap::new();
        let mut is_result = vec![false; site.points.len()];
        for (place, (result, _, inputs)) in formulas.iter().enumerate() {
            is_result[result.0] = true;
            inputs.iter().for_each(|input| readers.entry(*input).or_default().push(place));
        }
        let involved = readers.keys().chain(formulas.iter().map(|(result, ..)| result));
        let known = involved.map(|&id| (id, points.shown(id))).collect();
        Self { due: BTreeSet::new(), started: false, formulas, readers, is_result, known }
    }

    /// Updates with one stamp are one instant, and are taken together: when one contact opens as
    /// another closes, their OR does not flicker.
    pub fn follow(&mut self, updates: &[Update], now: Stamp, points: &mut Points) {
        let mut instant = None;
        let mut changed = BTreeSet::new();
        for &Update { point, sample, .. } in updates {
            if self.is_result[point.0] || !self.readers.contains_key(&point) {
                continue;
            }
            if let Some(stamp) = instant.replace(sample.stamp)
                && (stamp != sample.stamp || changed.contains(&point))
            {
                self.settle(stamp, points);
                changed.clear();
            }
            changed.insert(point);
            self.learn(point, sample);
        }
        if !std::mem::replace(&mut self.started, true) {
            self.due.extend(0..self.formulas.len());
        }
        self.settle(instant.unwrap_or(now), points);
    }

    fn learn(&mut self, point: PointId, sample: Sample) {
        self.known.insert(point, sample);
        self.due.extend(self.readers.get(&point).into_iter().flatten());
    }

    fn settle(&mut self, stamp: Stamp, points: &mut Points) {
        while let Some(place) = self.due.pop_first() {
            let (result, formula, inputs) = &self.formulas[place];
            let (result, inputs) = (*result, inputs.iter().map(|input| self.known[input]));
            let (value, quality) = formula.evaluate(inputs, points.actual(result).value);
            points.set(result, Sample { value, quality, stamp }, Cause::Spontaneous);
            if points.shown(result) != self.known[&result] {
                self.learn(result, points.shown(result));
            }
        }
    }
}
