//! The alarms' rows in each stack: their arrival, return and acknowledgement.

use std::collections::{BTreeSet, HashMap};

use jiff::Timestamp;
use vigie_model::{PointId, Stamp};
use vigie_site::{Acknowledge, Priority};

use crate::record::Alarm;
use crate::{Actor, Machine, Message, Origin, Phase, Row, Word, evaluate};

impl Machine {
    /// Makes a signal's rows agree with its record, in every stack.
    pub(crate) fn update_rows(&mut self, point: PointId) {
        let (signal, record) = (&self.signal(point), &mut self.records[point.0]);
        let before = record.alarms.clone();
        let state = evaluate::state(signal, record, self.site.alarms.language);
        let alarm =
            evaluate::alarm(signal, record).filter(|_| record.cause != Origin::NotInitialised);
        let mode =
            |priority| signal.acknowledge.or(self.settings.acknowledge.get(&priority).copied());
        // A signal whose own stacks are all gone alarms in every stack, rather than in none.
        let exists = |stack: &String| self.settings.stacks.contains(stack);
        let own = signal.stacks.as_ref().filter(|own| own.is_empty() || own.iter().any(exists));
        let is_own = |stack: &String| own.is_none_or(|own| own.contains(stack));
        record.alarms.retain(|stack, _| exists(stack) && is_own(stack));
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
                        arrived: open.as_ref().map_or(record.time, |row| row.arrived),
                        arrived_valid: open
                            .as_ref()
                            .map_or(record.time_valid, |row| row.arrived_valid),
                        state: state.clone(),
                        priority,
                        active: true,
                        awaits_arrival: mode(priority) != Some(Acknowledge::Never)
                            || open.is_some_and(|row| row.awaits_arrival),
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
        if record.alarms.is_empty() {
            // An emptied map would keep its node, which is nearly a kilobyte.
            record.alarms.clear();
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
        let language = self.site.alarms.language;
        let mut by = Word::AcknowledgedBy.say(language, &[&actor.operator, &actor.workstation]);
        if self.settings.stacks.len() > 1 {
            by = format!("{by} ({stack})");
        }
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
            for state in arrival.into_iter().chain(awaits_return.then_some(present.state)) {
                self.note(Some(point), format!("{} - {state}", present.signal), by.clone(), stamp);
            }
            self.records[point.0].alarms.retain(|_, row| row.phase().is_some());
            self.changed.insert(point);
            count += 1;
        }
        count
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

    /// When the oldest of a point's open alarms arrived. Its events from then on must stay listed.
    pub fn open_since(&self) -> HashMap<&str, Timestamp> {
        let records = self.site.points.iter().zip(&self.records);
        records
            .filter_map(|(point, record)| Some((point.name.as_str(), record.open_since()?)))
            .collect()
    }

    /// The priority and phase of each alarm of a stack.
    pub fn phases(&self, stack: &str) -> impl Iterator<Item = (Priority, Phase)> {
        let alarms = self.records.iter().filter_map(move |record| record.alarms.get(stack));
        alarms.filter_map(|alarm| Some((alarm.priority, alarm.phase()?)))
    }
}
