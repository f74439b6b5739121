//! The lists of alarms and of states.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use vigie_model::{PointId, Quality, Sample, Stamp};
use vigie_site::{Acknowledge, Priority, Signal, Site};

use crate::record::Alarm;
use crate::{Message, Origin, Overrides, Record, Row, Settings, Validity, Word, judge};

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
#[derive(Debug, Default)]
pub struct Output {
    /// New events.
    pub messages: Vec<Message>,
    /// The records that have changed, by their points' names.
    pub records: Vec<(String, Record)>,
    /// The administrator's settings, if they have changed.
    pub overrides: Option<Overrides>,
}

/// The lists of alarms and of states.
pub struct Machine {
    pub(crate) site: Arc<Site>,
    pub(crate) overrides: Overrides,
    pub(crate) settings: Settings,
    pub(crate) signals: Vec<Signal>,
    pub(crate) records: Vec<Record>,
    /// Each point's newest state, which a blocked signal's record does not follow.
    pub(crate) samples: Vec<Sample>,
    changed: BTreeSet<PointId>,
    last_id: u64,
    pub(crate) output: Output,
}

impl Machine {
    /// Starts from what was stored. Follow it with [`Machine::reconcile`].
    pub fn new(site: Arc<Site>, overrides: Overrides, mut stored: HashMap<String, Record>) -> Self {
        let samples = Vec::from_iter(site.points.iter().map(|point| Sample::unknown(point.kind())));
        let records = Vec::from_iter(site.points.iter().zip(&samples).map(|(point, unknown)| {
            stored
                .remove(&point.name)
                .filter(|record| record.value.kind() == point.kind())
                .unwrap_or(Record {
                    value: unknown.value,
                    valid: false,
                    time: unknown.stamp.utc,
                    time_valid: false,
                    cause: Origin::NotInitialised,
                    level: 0,
                    alarms: BTreeMap::new(),
                })
        }));
        let ids = records.iter().flat_map(|record| record.alarms.values()).map(|alarm| alarm.id);
        let mut machine = Self {
            last_id: ids.max().unwrap_or(0),
            settings: Settings::new(&site, &overrides),
            signals: Vec::new(),
            changed: BTreeSet::new(),
            output: Output::default(),
            site,
            overrides,
            records,
            samples,
        };
        machine.signals =
            machine.site.points().map(|(point, _)| machine.overridden(point)).collect();
        machine
    }

    pub(crate) fn overridden(&self, point: PointId) -> Signal {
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

    /// A signal as it is now set.
    pub fn signal(&self, point: PointId) -> &Signal {
        &self.signals[point.0]
    }

    pub(crate) fn name(&self, point: PointId) -> &str {
        &self.site.points[point.0].name
    }

    /// Whether the lists ignore a signal.
    pub fn is_blocked(&self, point: PointId) -> bool {
        self.overrides.signals.get(self.name(point)).is_some_and(|overrides| overrides.blocked)
    }

    /// Takes a point's new state.
    pub fn change(&mut self, point: PointId, sample: Sample) {
        self.samples[point.0] = sample;
        let afresh = !self.records[point.0].valid && sample.quality.is_good();
        self.follow(
            point,
            if afresh { Origin::Interrogation } else { Origin::Spontaneous },
            sample.stamp,
        );
    }

    /// Takes a point's state as found at a start, when the site file may have changed too.
    pub fn reconcile(&mut self, point: PointId, sample: Sample) {
        self.samples[point.0] = sample;
        self.follow(point, Origin::Interrogation, sample.stamp);
        self.judge_rows(point, sample.stamp);
    }

    pub(crate) fn follow(&mut self, point: PointId, cause: Origin, stamp: Stamp) {
        let Sample { value, quality, .. } = self.samples[point.0];
        if quality.contains(Quality::NOT_INITIALISED) || self.is_blocked(point) {
            return;
        }
        let (record, limits) = (&mut self.records[point.0], &self.signals[point.0].limits);
        let valid = quality.is_good();
        // A measurement that is over its range is still past its limit.
        let usable = value.number().filter(|_| (quality - Quality::OVER_RANGE).is_good());
        let level =
            usable.map_or(record.level, |number| judge::level(limits, number, record.level));
        let moved =
            if value.kind().is_status() { value != record.value } else { level != record.level };
        let first = record.cause == Origin::NotInitialised;
        record.value = value;
        if !(moved || first || valid != record.valid) {
            return;
        }
        (record.valid, record.level, record.cause) = (valid, level, cause);
        (record.time, record.time_valid) = (stamp.utc, stamp.source.is_trusted());
        self.changed.insert(point);
        let in_alarm = judge::alarm(&self.signals[point.0], record).is_some();
        let watched = value.kind().is_status() || *limits != Default::default();
        if watched && (!first || in_alarm) {
            self.output.messages.push(self.state_of(point));
        }
        self.judge_rows(point, stamp);
    }

    /// Makes a signal's rows agree with its record, in every stack.
    pub(crate) fn judge_rows(&mut self, point: PointId, stamp: Stamp) {
        let (signal, record) = (&self.signals[point.0], &mut self.records[point.0]);
        let before = record.alarms.clone();
        let state = judge::state(signal, record, self.site.alarms.language);
        let alarm = judge::alarm(signal, record).filter(|_| record.cause != Origin::NotInitialised);
        let mode =
            |priority| signal.acknowledge.or(self.settings.acknowledge.get(&priority).copied());
        let is_own = |stack: &String| signal.stacks.as_ref().is_none_or(|own| own.contains(stack));
        record.alarms.retain(|stack, _| self.settings.stacks.contains(stack) && is_own(stack));
        for stack in self.settings.stacks.iter().filter(|stack| is_own(stack)) {
            let open = record.alarms.remove(stack);
            let row = match (open, alarm) {
                (Some(row), Some(priority))
                    if row.active && (&row.state, row.priority) == (&state, priority) =>
                {
                    row
                }
                (open, Some(priority)) => {
                    self.last_id += 1;
                    Alarm {
                        id: self.last_id,
                        arrived: open.as_ref().map_or(stamp.utc, |row| row.arrived),
                        arrived_valid: open
                            .as_ref()
                            .map_or(stamp.source.is_trusted(), |row| row.arrived_valid),
                        state: state.clone(),
                        priority,
                        active: true,
                        awaits_arrival: mode(priority) != Some(Acknowledge::Never),
                        awaits_return: false,
                    }
                }
                (Some(row), None) if row.active => {
                    self.last_id += 1;
                    let awaits_return = mode(row.priority) == Some(Acknowledge::Both);
                    Alarm { id: self.last_id, active: false, awaits_return, ..row }
                }
                (Some(row), None) => row,
                (None, None) => continue,
            };
            if row.phase().is_some() {
                record.alarms.insert(stack.clone(), row);
            }
        }
        if record.alarms != before {
            self.changed.insert(point);
        }
    }

    /// Acknowledges the rows of a stack that still have these ids, and says how many there were.
    pub fn acknowledge(
        &mut self,
        stack: &str,
        ids: &BTreeSet<u64>,
        actor: &Actor,
        stamp: Stamp,
    ) -> usize {
        let mut count = 0;
        for point in (0..self.records.len()).map(PointId) {
            let waits = |row: &&mut Alarm| {
                ids.contains(&row.id) && (row.awaits_arrival || row.awaits_return)
            };
            let Some(row) = self.records[point.0].alarms.get_mut(stack).filter(waits) else {
                continue;
            };
            let arrival = std::mem::take(&mut row.awaits_arrival).then(|| row.state.clone());
            let awaits_return = std::mem::take(&mut row.awaits_return);
            let present = self.state_of(point);
            let by = Word::AcknowledgedBy
                .say(self.site.alarms.language, &[&actor.operator, &actor.workstation]);
            for state in arrival.into_iter().chain(awaits_return.then_some(present.state)) {
                self.note(Some(point), format!("{} - {state}", present.signal), by.clone(), stamp);
            }
            self.records[point.0].alarms.retain(|_, row| row.phase().is_some());
            self.changed.insert(point);
            count += 1;
        }
        count
    }

    /// Adds an event that is no change of a signal.
    pub fn note(&mut self, point: Option<PointId>, signal: String, state: String, stamp: Stamp) {
        self.output.messages.push(Message {
            time: stamp.utc,
            time_valid: stamp.source.is_trusted(),
            point: point.map(|point| self.name(point).to_owned()),
            equipment: point
                .map_or(&self.site.name, |point| &self.signals[point.0].equipment)
                .clone(),
            signal,
            state,
            priority: Priority::Event,
            cause: Origin::Spontaneous,
            validity: Validity::Valid,
        });
    }

    fn state_of(&self, point: PointId) -> Message {
        let (signal, record) = (&self.signals[point.0], &self.records[point.0]);
        let of_status =
            if record.value.kind().is_status() { signal.priority } else { Priority::Event };
        Message {
            time: record.time,
            time_valid: record.time_valid,
            point: Some(self.name(point).to_owned()),
            equipment: signal.equipment.clone(),
            signal: signal.text.clone(),
            state: judge::state(signal, record, self.site.alarms.language),
            priority: judge::alarm(signal, record).unwrap_or(of_status),
            cause: record.cause,
            validity: match record.valid {
                _ if self.is_blocked(point) => Validity::Blocked,
                true => Validity::Valid,
                false => Validity::Invalid,
            },
        }
    }

    /// The alarms of a stack, in no order.
    pub fn alarms(&self, stack: &str) -> Vec<Row> {
        let rows = self.records.iter().enumerate().filter_map(|(point, record)| {
            let alarm = record.alarms.get(stack)?;
            let (time, time_valid, priority) = (alarm.arrived, alarm.arrived_valid, alarm.priority);
            let message = Message { time, time_valid, priority, ..self.state_of(PointId(point)) };
            Some(Row { id: alarm.id, message, phase: alarm.phase() })
        });
        rows.collect()
    }

    /// The state of each status point and of each measurement that has limits, in no order.
    pub fn states(&self) -> Vec<Row> {
        let listed = self.site.points().filter(|(id, point)| {
            point.kind().is_status() || self.signals[id.0].limits != Default::default()
        });
        listed
            .map(|(id, _)| Row { id: id.0 as u64, message: self.state_of(id), phase: None })
            .collect()
    }

    /// The points that have an open alarm, each with the time from which its events must stay.
    pub fn open_alarms(&self) -> impl Iterator<Item = (&str, jiff::Timestamp)> {
        let records = self.site.points.iter().zip(&self.records);
        records.filter_map(|(point, record)| Some((point.name.as_str(), record.open_since()?)))
    }

    /// Takes what is to be stored.
    pub fn output(&mut self) -> Output {
        let changed = std::mem::take(&mut self.changed).into_iter();
        let records = changed
            .map(|point| (self.name(point).to_owned(), self.records[point.0].clone()))
            .collect();
        Output { records, ..std::mem::take(&mut self.output) }
    }
}
