//! The alarms' rows in each stack: their arrival, return and acknowledgement.

use std::collections::{BTreeSet, HashMap};

use jiff::Timestamp;
use vigie_model::{PointId, Stamp};
use vigie_site::Priority;

use crate::record::{Alarm, Condition};
use crate::{Actor, Machine, Origin, Phase, Row, Word, evaluate};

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
        let condition = Condition {
            priority: alarm,
            state: &state,
            time: record.time,
            time_valid: record.time_valid,
        };
        for stack in self.settings.stacks.iter().filter(|stack| is_own(stack)) {
            let row = condition.row(record.alarms.remove(stack), mode, &mut self.last_id);
            record.alarms.extend(row.map(|row| (stack.clone(), row)));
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
        let mut count = self.acknowledge_sessions(stack, ids, &by, stamp);
        for point in (0..self.records.len()).map(PointId) {
            let waits =
                |row: &Alarm| ids.contains(&row.id) && (row.awaits_arrival || row.awaits_return);
            if !self.records[point.0].alarms.get(stack).is_some_and(waits) {
                continue;
            }
            let present = self.state_of(point);
            let row = self.records[point.0].alarms.get_mut(stack);
            for state in row.map(|row| row.acknowledge(&present.state)).unwrap_or_default() {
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
            Some(record.alarms.get(stack)?.row(self.state_of(PointId(point))))
        });
        rows.chain(self.session_rows(stack)).collect()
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
        alarms
            .chain(self.session_alarms(stack))
            .filter_map(|alarm| Some((alarm.priority, alarm.phase()?)))
    }
}
