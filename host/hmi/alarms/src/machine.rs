//! Each signal's state, and the events that its changes make.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use vigie_model::{PointId, Quality, Sample, Stamp, TimeSource};
use vigie_site::{Limits, Signal, Site};

use crate::{Message, Origin, Overrides, Record, Sessions, Settings, evaluate};

/// Who does something, and where.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Actor {
    /// The account's name.
    pub operator: String,
    /// The workstation's name or address.
    pub workstation: String,
}

/// Why an operator's action was not taken.
#[derive(Clone, Debug, Eq, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct Refused(pub String);

/// What is to be stored, in one transaction.
#[derive(Clone, Debug, Default)]
pub struct Output {
    /// New events.
    pub messages: Vec<Message>,
    /// The records that have changed, by their points' names.
    pub records: Vec<(String, Record)>,
    /// The administrator's settings, if they have changed.
    pub overrides: Option<Overrides>,
    /// The sessions' alarms, if they have changed.
    pub sessions: Option<Sessions>,
    /// The newest id that an alarm has had. None is given twice, even after a restart.
    pub last_id: u64,
}

impl Output {
    /// Whether there is nothing to store.
    pub fn is_empty(&self) -> bool {
        self.messages.is_empty()
            && self.records.is_empty()
            && self.overrides.is_none()
            && self.sessions.is_none()
    }
}

/// What the outputs of earlier runs add up to.
#[derive(Clone, Debug, Default)]
pub struct Stored {
    /// The newest record of each point.
    pub records: HashMap<String, Record>,
    /// The newest overrides.
    pub overrides: Overrides,
    /// The newest alarms of sessions.
    pub sessions: Sessions,
    /// The newest [`Output::last_id`].
    pub last_id: u64,
}

/// The lists of alarms and of states.
#[derive(Clone)]
pub struct Machine {
    pub(crate) site: Arc<Site>,
    pub(crate) overrides: Overrides,
    pub(crate) settings: Settings,
    pub(crate) records: Vec<Record>,
    /// Each point's newest state, which a blocked signal's record does not follow.
    pub(crate) samples: Vec<Sample>,
    pub(crate) sessions: Sessions,
    pub(crate) changed: BTreeSet<PointId>,
    pub(crate) last_id: u64,
    pub(crate) output: Output,
}

impl Machine {
    /// Starts from what was stored. The site file may have changed since.
    pub fn new(site: Arc<Site>, stored: Stored) -> Self {
        let Stored { records: mut stored, overrides, sessions, last_id } = stored;
        let samples = Vec::from_iter(site.points.iter().map(|point| Sample::unknown(point.kind())));
        let records = Vec::from_iter(site.points.iter().zip(&samples).map(|(point, unknown)| {
            let value = evaluate::kept(unknown.value);
            stored
                .remove(&point.name)
                .filter(|record| record.value.kind() == value.kind())
                .unwrap_or(Record {
                    value,
                    valid: false,
                    time: unknown.stamp.utc,
                    time_valid: false,
                    cause: Origin::NotInitialised,
                    level: 0,
                    alarms: BTreeMap::new(),
                })
        }));
        let mut machine = Self {
            last_id,
            settings: Settings::new(&site, &overrides),
            changed: BTreeSet::new(),
            output: Output::default(),
            site,
            overrides,
            records,
            samples,
            sessions,
        };
        (0..machine.records.len()).for_each(|point| machine.update_rows(PointId(point)));
        machine
    }

    /// A signal as it is now set. Keeping them all would hold each text of the site twice.
    pub fn signal(&self, point: PointId) -> Signal {
        let mut signal = self.site.signal(point);
        if let Some(overrides) = self.overrides.signals.get(self.name(point)) {
            signal.priority = overrides.priority.unwrap_or(signal.priority);
            signal.limits = overrides.limits.unwrap_or(signal.limits);
        }
        signal
    }

    /// The settings in force.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub(crate) fn name(&self, point: PointId) -> &str {
        &self.site.points[point.0].name
    }

    /// Whether the lists ignore a signal.
    pub fn is_blocked(&self, point: PointId) -> bool {
        self.overrides.signals.get(self.name(point)).is_some_and(|overrides| overrides.blocked)
    }

    /// Takes a change that the journal holds. It is listed even if it is the first news of its point,
    /// or an event that a device repeats with a new time.
    pub fn change(&mut self, point: PointId, sample: Sample) {
        let before = std::mem::replace(&mut self.samples[point.0], sample);
        let was_valid = before.quality.is_good();
        // A record does not hold a step position's transient bit.
        let differs = was_valid && before.value != sample.value;
        let is_tagged = sample.stamp.source == TimeSource::Device;
        let is_event = was_valid || is_tagged;
        let cause =
            if is_tagged { Origin::Spontaneous } else { self.cause_of(point, Origin::Spontaneous) };
        let is_change = self.follow(point, cause, sample.stamp);
        if is_change || is_event && self.follow_repeat(point, sample, differs) {
            self.output.messages.push(self.state_of(point));
        }
    }

    /// Gives a point's record the time of a valid event that leaves its state as it was.
    fn follow_repeat(
        &mut self,
        point: PointId,
        Sample { quality, stamp, .. }: Sample,
        differs: bool,
    ) -> bool {
        let is_new = differs || self.records[point.0].time != stamp.utc;
        let is_repeat = quality.is_good() && !self.is_blocked(point) && is_new;
        if is_repeat {
            let record = &mut self.records[point.0];
            (record.time, record.time_valid) = (stamp.utc, stamp.source.is_trusted());
            record.cause = Origin::Spontaneous;
            self.changed.insert(point);
        }
        is_repeat
    }

    /// Takes a state that the journal does not hold: a measurement, or a status found at a start.
    pub fn observe(&mut self, point: PointId, sample: Sample) {
        let is_unread = |sample: Sample| sample.quality.contains(Quality::NOT_INITIALISED);
        if is_unread(std::mem::replace(&mut self.samples[point.0], sample)) && !is_unread(sample) {
            self.changed.insert(point);
        }
        let is_journaled = self.site.points[point.0].is_journaled();
        let usual = if is_journaled { Origin::Interrogation } else { Origin::Spontaneous };
        self.look_again(point, self.cause_of(point, usual), sample.stamp);
    }

    fn cause_of(&self, point: PointId, usual: Origin) -> Origin {
        let record = &self.records[point.0];
        let recovers = !record.valid && self.samples[point.0].quality.is_good();
        if recovers || record.cause == Origin::NotInitialised {
            Origin::Interrogation
        } else {
            usual
        }
    }

    /// Follows a point's sample, and lists what is news. A first reading that is normal is not.
    pub(crate) fn look_again(&mut self, point: PointId, cause: Origin, stamp: Stamp) {
        let first = self.records[point.0].cause == Origin::NotInitialised;
        let had_level = self.records[point.0].level != 0;
        if self.follow(point, cause, stamp) && (had_level || self.is_watched(point)) {
            let (signal, record) = (&self.signal(point), &self.records[point.0]);
            if !first || record.level != 0 || evaluate::alarm(signal, record).is_some() {
                self.output.messages.push(self.state_of(point));
            }
        }
    }

    /// Whether a point has states: a journaled point does, and so does a measurement with limits.
    fn is_watched(&self, point: PointId) -> bool {
        let record = &self.records[point.0];
        self.site.points[point.0].is_journaled()
            || record.level != 0
            || self.signal(point).limits != Limits::default()
    }

    /// Brings a point's record and alarms up to its sample, and says whether its state changed.
    fn follow(&mut self, point: PointId, cause: Origin, stamp: Stamp) -> bool {
        let sample = self.samples[point.0];
        if sample.quality.contains(Quality::NOT_INITIALISED) || self.is_blocked(point) {
            return false;
        }
        let (signal, record) = (&self.signal(point), &mut self.records[point.0]);
        let valid = sample.quality.is_good();
        let is_journaled = self.site.points[point.0].is_journaled();
        let (value, level) = evaluate::reading(signal, record, sample, is_journaled);
        let same = (value, level, valid) == (record.value, record.level, record.valid);
        if same && record.cause != Origin::NotInitialised {
            return false;
        }
        if level * record.level < 0 {
            // From one side to the other is a new alarm, even where both have the same word.
            record.level = 0;
            self.update_rows(point);
        }
        let record = &mut self.records[point.0];
        (record.value, record.level, record.valid, record.cause) = (value, level, valid, cause);
        (record.time, record.time_valid) = (stamp.utc, stamp.source.is_trusted());
        self.changed.insert(point);
        self.update_rows(point);
        true
    }

    /// Takes what is to be stored.
    pub fn output(&mut self) -> Output {
        let changed = std::mem::take(&mut self.changed).into_iter();
        let records = changed
            .map(|point| (self.name(point).to_owned(), self.records[point.0].clone()))
            .collect();
        Output { records, last_id: self.last_id, ..std::mem::take(&mut self.output) }
    }
}
