//! A point as the alarm lists see it, with every default filled in.

use vigie_model::PointId;

use crate::{Acknowledge, Diagnostic, Limits, Priority, Site, Source};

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
            _ if point.kind().is_status() => Priority::Event,
            _ => Priority::Alarm,
        };
        let described = if point.description.is_empty() { &point.name } else { &point.description };
        Signal {
            equipment: alarm
                .and_then(|alarm| alarm.equipment.clone())
                .unwrap_or_else(|| self.name.clone()),
            text: alarm.and_then(|alarm| alarm.signal.clone()).unwrap_or_else(|| described.clone()),
            states: alarm
                .and_then(|alarm| alarm.states.clone())
                .unwrap_or_else(|| ["OFF", "ON"].map(String::from)),
            priority: alarm.and_then(|alarm| alarm.priority).unwrap_or(usual),
            acknowledge: alarm.and_then(|alarm| alarm.acknowledge),
            alarm_when: alarm.is_none_or(|alarm| alarm.alarm_when),
            stacks: alarm.and_then(|alarm| alarm.stacks.clone()),
            limits: alarm.map(|alarm| alarm.limits).unwrap_or_default(),
        }
    }
}
