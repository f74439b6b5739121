//! A point as the alarm lists see it, with every default filled in.

use vigie_model::PointId;

use crate::standard::variables;
use crate::{Acknowledge, Diagnostic, Language, Limits, PointAlarm, Priority, Site, Source};

/// A point as the alarm lists see it.
#[derive(Clone, Debug, PartialEq)]
pub struct Signal {
    /// Its place in the tree, with the levels joined by backslashes.
    pub equipment: String,
    /// Its text.
    pub text: String,
    /// The words for OFF and for ON.
    pub states: [String; 2],
    /// The word for neither position, if its standard signal has one.
    pub undetermined: Option<&'static str>,
    /// A measurement's unit.
    pub unit: String,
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
    /// The text of the link to a master or a device, and its words for lost and for up.
    pub fn link_words(&self, peer: &str) -> (String, [&'static str; 2]) {
        match self.alarms.language {
            Language::En => (format!("Link to {peer}"), ["down", "up"]),
            Language::Fr => (format!("Liaison avec {peer}"), ["coupée", "établie"]),
            Language::Ro => (format!("Canal de telecomunicatii {peer}"), ["inactiv", "activ"]),
        }
    }

    /// How the alarm lists see a point.
    pub fn signal(&self, point: PointId) -> Signal {
        let point = &self.points[point.0];
        let alarm = point.alarm.as_ref();
        let usual = match point.source {
            Source::Diagnostic(Diagnostic::Synchronised | Diagnostic::Anomaly) => Priority::Event,
            Source::Diagnostic(_) | Source::DeviceFailed(_) | Source::MasterLink(_) => {
                Priority::Warning
            }
            _ if point.kind().has_position() => Priority::Event,
            _ => Priority::Alarm,
        };
        let (named, usual_words, usual_alarm) = match &point.source {
            Source::MasterLink(master) => {
                let (text, words) = self.link_words(master);
                (text, words, false)
            }
            _ => (point.name.clone(), ["OFF", "ON"], true),
        };
        let described = if point.description.is_empty() { &named } else { &point.description };
        let row = alarm.and_then(PointAlarm::row);
        let priority = alarm.and_then(|alarm| alarm.priority);
        // A row's mode goes with the row's priority.
        let row_mode = row.filter(|row| priority.is_none_or(|given| given == row.priority));
        let words = row.and_then(|row| row.states()).unwrap_or(usual_words);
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
            undetermined: row.and_then(|row| row.undetermined.text()),
            unit: match row.and_then(|row| row.unit()) {
                Some(unit) if point.unit.is_empty() => unit.to_owned(),
                _ => point.unit.clone(),
            },
            priority: priority.or(row.map(|row| row.priority)).unwrap_or(usual),
            acknowledge: alarm
                .and_then(|alarm| alarm.acknowledge)
                .or_else(|| row_mode?.own_acknowledge()),
            alarm_when: alarm
                .and_then(|alarm| alarm.alarm_when)
                .unwrap_or(usual_alarm && row.is_none_or(|row| row.alarm_when)),
            stacks: alarm.and_then(|alarm| alarm.stacks.clone()),
            limits: alarm.map(|alarm| alarm.limits).unwrap_or_default(),
        }
    }
}
