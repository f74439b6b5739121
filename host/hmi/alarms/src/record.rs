//! What the lists remember of one signal.

use std::collections::BTreeMap;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use vigie_model::Value;
use vigie_site::{Acknowledge, Priority};

use crate::{Message, Origin, Phase, Row};

/// One signal's state, and its alarms. It is stored with the events that it led to.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Record {
    pub(crate) value: Value,
    pub(crate) valid: bool,
    pub(crate) time: Timestamp,
    pub(crate) time_valid: bool,
    pub(crate) cause: Origin,
    /// Which limit a measurement is past: from -2, the low alarm, to 2.
    pub(crate) level: i8,
    /// Its row in each stack that has one.
    pub(crate) alarms: BTreeMap<String, Alarm>,
}

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub(crate) struct Alarm {
    pub id: u64,
    pub arrived: Timestamp,
    pub arrived_valid: bool,
    /// The state and priority with which it last arrived.
    pub state: String,
    pub priority: Priority,
    pub active: bool,
    pub awaits_arrival: bool,
    pub awaits_return: bool,
}

impl Alarm {
    /// Where it stands, unless it is over.
    pub fn phase(&self) -> Option<Phase> {
        match (self.active, self.awaits_arrival || self.awaits_return) {
            (true, true) => Some(Phase::New),
            (true, false) => Some(Phase::Acknowledged),
            (false, true) => Some(Phase::Cleared),
            (false, false) => None,
        }
    }

    /// Gives it the acknowledgements that it lacks, and names the state of each.
    pub fn acknowledge(&mut self, present: &str) -> Vec<String> {
        let arrival = std::mem::take(&mut self.awaits_arrival).then(|| self.state.clone());
        let its_return = std::mem::take(&mut self.awaits_return).then(|| present.to_owned());
        arrival.into_iter().chain(its_return).collect()
    }

    /// Its row in the list, from its signal's present state.
    pub fn row(&self, present: Message) -> Row {
        let (time, time_valid, priority) = (self.arrived, self.arrived_valid, self.priority);
        let message = Message { time, time_valid, priority, ..present };
        Row { id: self.id, message, phase: self.phase() }
    }
}

/// A signal's present state, as its alarms follow it.
pub(crate) struct Condition<'a> {
    /// That of the alarm that it is in.
    pub priority: Option<Priority>,
    pub state: &'a str,
    pub time: Timestamp,
    pub time_valid: bool,
}

impl Condition<'_> {
    /// What becomes of the signal's row in one stack.
    pub fn row(
        &self,
        open: Option<Alarm>,
        mode: impl Fn(Priority) -> Option<Acknowledge>,
        last_id: &mut u64,
    ) -> Option<Alarm> {
        let row = match (open, self.priority) {
            (Some(row), Some(priority))
                if row.active && row.state == self.state && row.priority == priority =>
            {
                row
            }
            (open, Some(priority)) => {
                *last_id += 1;
                Alarm {
                    id: *last_id,
                    arrived: open.as_ref().map_or(self.time, |row| row.arrived),
                    arrived_valid: open.as_ref().map_or(self.time_valid, |row| row.arrived_valid),
                    state: self.state.to_owned(),
                    priority,
                    active: true,
                    awaits_arrival: mode(priority) != Some(Acknowledge::Never)
                        || open.is_some_and(|row| row.awaits_arrival),
                    awaits_return: false,
                }
            }
            (Some(row), None) if row.active => {
                *last_id += 1;
                let awaits_return = mode(row.priority) == Some(Acknowledge::Both);
                Alarm { id: *last_id, active: false, awaits_return, ..row }
            }
            (open, None) => open?,
        };
        row.phase().map(|_| row)
    }
}

impl Record {
    /// When the oldest of its open alarms arrived. Its events from then on must stay in the list.
    pub fn open_since(&self) -> Option<Timestamp> {
        self.alarms.values().map(|alarm| alarm.arrived).min()
    }
}
