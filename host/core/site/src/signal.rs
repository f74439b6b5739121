//! A point as the alarm lists see it, with every default filled in.

use vigie_model::PointId;

use crate::standard::variables;
use crate::{Acknowledge, Diagnostic, Limits, PointAlarm, Priority, Site, Source};

/// A point as the alarm lists see it.
#[derive(Clone, Debug, PartialEq)]
pub struct Signal {
    /// Its place in the tree, with the levels joined by backslashes.
    pub equipment: String,
    /// Its text.
    pub text: String,
    /// The words for OFF and for ON.
    pub states: [String; 2],
    /// How much it matters. For a measurement, how much its alarm limits do.
    pub priority: Priority,
    /// What must be acknowledged, if not what its priority asks for.
    pub acknowledge: Option<Acknowledge>,
    /// The position that is the alarm.
    pub alarm_when: bool,
    /// The stacks in which it raises alarms, if not all.
    pub stacks: Option<Vec<String>>,
    /// A measurement's limits.
    pub limits: Limits,
}

impl Site {
    /// How the alarm lists see a point.
    pub fn signal(&self, point: PointId) -> Signal {
        let point = &self.points[point.0];
        let alarm = point.alarm.as_ref();
        let usual = match point.source {
            Source::Diagnostic(Diagnostic::Synchronised | Diagnostic::Anomaly) => Priority::Event,
            Source::Diagnostic(_) | Source::DeviceFailed(_) => Priority::Warning,
            _ if point.kind().has_position() => Priority::Event,
            _ => Priority::Alarm,
        };
        let described = if point.description.is_empty() { &point.name } else { &point.description };
        let row = alarm.and_then(PointAlarm::row);
        let priority = alarm.and_then(|alarm| alarm.priority);
        // A row's mode goes with the row's priority.
        let row_mode = row.filter(|row| priority.is_none_or(|given| given == row.priority));
        let words = row.and_then(|row| row.states()).unwrap_or(["OFF", "ON"]);
        Signal {
            equipment: alarm
                .and_then(|alarm| alarm.equipment.clone())
                .unwrap_or_else(|| self.name.clone()),
            text: alarm
                .and_then(|alarm| Some(variables::fill(alarm.text()?, &alarm.variables)))
                .unwrap_or_else(|| described.clone()),
            states: alarm
                .and_then(|alarm| alarm.states.clone())
                .unwrap_or_else(|| words.map(String::from)),
            priority: priority.or(row.map(|row| row.priority)).unwrap_or(usual),
            acknowledge: alarm
                .and_then(|alarm| alarm.acknowledge)
                .or_else(|| row_mode?.own_acknowledge()),
            alarm_when: alarm
                .and_then(|alarm| alarm.alarm_when)
                .unwrap_or(row.is_none_or(|row| row.alarm_when)),
            stacks: alarm.and_then(|alarm| alarm.stacks.clone()),
            limits: alarm.map(|alarm| alarm.limits).unwrap_or_default(),
        }
    }
}
