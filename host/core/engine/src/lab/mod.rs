//! The laboratory's test mode.
//!
//! Forcing happens in a [`Mask`] over the engine's output. The gate, the listener, the counters
//! and the statistics lie beneath it, so none of them can be misled by a forced value.

mod derived;
mod mask;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use vigie_model::{
    Entry, Forcing, Indications, LabOrder, LabRefusal, Origin, PointId, Stamp, TestMode,
};
use vigie_site::{Dependencies, Site};

use self::mask::{Mask, Told};
use crate::points::Points;
use crate::{Engine, Now, PersistentState};

/// Who the journal names for what nobody ordered.
const UNIT: &str = "the unit";

pub(crate) struct Lab {
    mode: Option<TestMode>,
    mask: Mask,
    /// What was forced when the host last died, if it died in test mode.
    left_over: Option<Vec<PointId>>,
}

impl Lab {
    pub fn new(
        site: &Arc<Site>,
        dependencies: Dependencies,
        state: &PersistentState,
        points: &Points,
    ) -> Self {
        let names = state.forced.as_ref();
        Self {
            mode: None,
            mask: Mask::new(site, dependencies, points),
            left_over: names.map(|names| names.iter().filter_map(|name| points.id(name)).collect()),
        }
    }

    fn note_end(&mut self, reason: &str, stamp: Stamp) {
        let request = format!("{}: {reason}", LabOrder::End);
        self.mask.note(stamp, Entry::Request { origin: UNIT.into(), request, refusal: None });
    }
}

impl Engine {
    /// The test mode, if the unit is in it.
    pub fn test_mode(&self) -> Option<&TestMode> {
        self.lab.mode.as_ref()
    }

    /// Judges, journals and carries out a tester's order.
    pub fn lab(&mut self, origin: &Origin, order: &LabOrder, now: Now) -> Result<(), LabRefusal> {
        self.compute(now);
        self.catch_up(now);
        let verdict = self.obey(origin, order, now);
        let entry = Entry::Request {
            origin: origin.to_string(),
            request: order.to_string(),
            refusal: verdict.err().map(|refusal| refusal.to_string()),
        };
        self.lab.mask.note(self.time.now(now), entry);
        self.apply_forcings(now);
        verdict
    }

    /// Ends the test mode, if the unit is in it, and journals why.
    pub fn end_test_mode(&mut self, reason: &str, now: Now) {
        self.compute(now);
        self.catch_up(now);
        self.leave_test_mode(reason, now);
    }

    /// Takes all that is to be journaled and published.
    pub(crate) fn tell(&mut self, now: Now) -> Told {
        self.catch_up(now);
        if self.lab.mode.is_some() {
            self.state.forced = Some(self.lab.mask.names());
        }
        self.lab.mask.take()
    }

    /// Passes what has happened through the mask as it was then, before an order changes it.
    /// The computed points must be up to date.
    fn catch_up(&mut self, now: Now) {
        let entries = std::mem::take(&mut self.points.entries);
        let updates = self.points.take_updates();
        self.lab.mask.pass(entries, updates, &mut self.points);
        if let Some(left_over) = self.lab.left_over.take() {
            let stamp = self.time.now(now);
            self.lab.note_end("the host restarted", stamp);
            for point in left_over {
                self.lab.mask.uncover(point, stamp, &mut self.points);
            }
            self.state.forced = None;
        }
        if self.test_mode().is_some_and(|mode| now.monotonic >= mode.ends) {
            self.leave_test_mode("it expired", now);
        }
    }

    fn leave_test_mode(&mut self, reason: &str, now: Now) {
        if self.lab.mode.take().is_some() {
            self.lab.note_end(reason, self.time.now(now));
            self.apply_forcings(now);
        }
    }

    fn apply_forcings(&mut self, now: Now) {
        let named = self.lab.mode.iter().flat_map(|mode| &mode.forced);
        let forced = named.filter_map(|(name, forcing)| Some((self.points.id(name)?, *forcing)));
        self.lab.mask.force(forced.collect(), self.time.now(now), &mut self.points);
        if self.lab.mode.is_none() {
            self.state.forced = None;
        }
    }

    fn obey(&mut self, origin: &Origin, order: &LabOrder, now: Now) -> Result<(), LabRefusal> {
        match (order, &mut self.lab.mode) {
            (LabOrder::Start(duration), mode) => {
                if !(Duration::from_secs(1)..=TestMode::LONGEST).contains(duration) {
                    return Err(LabRefusal::Duration);
                }
                let (forced, indications) = match mode.take() {
                    Some(running) => (running.forced, running.indications),
                    None => (BTreeMap::new(), Indications::empty()),
                };
                let (operator, ends) = (origin.master.clone(), now.monotonic + *duration);
                *mode = Some(TestMode { operator, ends, forced, indications });
            }
            (_, None) => return Err(LabRefusal::NotInTestMode),
            (LabOrder::End, mode) => *mode = None,
            (LabOrder::Force(name, forcing), Some(mode)) => {
                check(&self.points, name, *forcing)?;
                if mode.forced.len() >= TestMode::MAX_FORCED && !mode.forced.contains_key(name) {
                    return Err(LabRefusal::TooMany);
                }
                mode.forced.insert(name.clone(), *forcing);
            }
            (LabOrder::Release(name), Some(mode)) => {
                self.points.id(name).ok_or(LabRefusal::UnknownPoint)?;
                mode.forced.remove(name);
            }
            (LabOrder::Indicate(bits), Some(mode)) => mode.indications = *bits,
        }
        Ok(())
    }
}

fn check(points: &Points, name: &str, forcing: Forcing) -> Result<(), LabRefusal> {
    let kind = points.actual(points.id(name).ok_or(LabRefusal::UnknownPoint)?).value.kind();
    match forcing.value {
        None if forcing.quality.is_none() => Err(LabRefusal::NothingToForce),
        Some(value) if value.kind() != kind || !value.number().is_none_or(f64::is_finite) => {
            Err(LabRefusal::WrongValue)
        }
        _ => Ok(()),
    }
}
