//! What the lists remember of one signal.

use std::collections::BTreeMap;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use vigie_model::Value;
use vigie_site::Priority;

use crate::{Origin, Phase};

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
}

impl Record {
    /// When the oldest of its open alarms arrived. Its events from then on must stay in the list.
    pub fn open_since(&self) -> Option<Timestamp> {
        self.alarms.values().map(|alarm| alarm.arrived).min()
    }
}
