//! The words that the list has for a point where the site gives none.

use vigie_model::PointId;
use vigie_site::{Diagnostic, Function, Priority, Site, Source};

use crate::language::Language;

/// `of` is the point that a statistic is taken of.
pub fn description(site: &Site, id: PointId, of: Option<PointId>, language: Language) -> String {
    let (point, colon) = (&site.points[id.0], language.pick([" : ", ": "]));
    match &point.source {
        _ if !point.description.is_empty() => point.description.clone(),
        Source::Statistic(statistic) => {
            let function = language.pick(match statistic.function {
                Function::Mean => ["Moyenne", "Mean"],
                Function::Min => ["Minimum"; 2],
                Function::Max => ["Maximum"; 2],
                Function::Std => ["Écart type", "Standard deviation"],
            });
            let of = of.map(|of| &site.points[of.0].description).filter(|text| !text.is_empty());
            format!("{function}{colon}{}", of.unwrap_or(&statistic.of))
        }
        _ if point.alarm.is_some() => {
            let signal = site.signal(id);
            format!("{}{colon}{}", signal.equipment, signal.text)
        }
        Source::Diagnostic(diagnostic) => language.pick(diagnosis(*diagnostic)).into(),
        _ => String::new(),
    }
}

/// What 1 means, in better words than "ON" where the site gives none and the meaning is known.
pub fn state_one(site: &Site, id: PointId, language: Language) -> String {
    let signal = site.signal(id);
    match (signal.priority, &site.points[id.0].source) {
        _ if signal.states != ["OFF", "ON"] => &signal.states[1],
        (Priority::Event, Source::Diagnostic(diagnostic)) => language.pick(diagnosis(*diagnostic)),
        (Priority::Event, _) => &signal.states[1],
        _ if signal.alarm_when => language.pick(["en alarme", "in alarm"]),
        _ => "normal",
    }
    .to_owned()
}

fn diagnosis(diagnostic: Diagnostic) -> [&'static str; 2] {
    use Diagnostic::*;
    match diagnostic {
        SignalFailure => ["Défaillance de la signalisation", "Signal failure"],
        MeasurementFailure => ["Défaillance des mesures", "Measurement failure"],
        CommandFailure => ["Défaillance des commandes", "Command failure"],
        AcquisitionFailure => ["Défaillance de l'acquisition", "Acquisition failure"],
        Synchronised => ["Horloge synchronisée", "Clock synchronised"],
        TimeSourceFailure => ["Défaillance de la source de temps", "Time source failure"],
        EventsLost => ["Événements perdus", "Events lost"],
        StorageFailure => ["Défaillance du stockage", "Storage failure"],
        OutOfService => ["Appareil hors service", "Unit out of service"],
        LocalKey => ["Clé en position locale", "Key in the local position"],
        Anomaly => ["Anomalie de l'appareil", "Unit anomaly"],
    }
}
