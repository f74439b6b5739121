//! What the list says of each point.

use std::collections::{BTreeSet, HashMap, HashSet};

use vigie_model::{Dnp3Type, PointId, PointKind};
use vigie_site::{Diagnostic, Function, GroupPlace, Point, Priority, Site, Source};

use crate::column::Column;
use crate::source;

/// The types of point, in the order of the list.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum PointType {
    State,
    Alarm,
    Measurement,
    Statistic,
    Counter,
}

impl PointType {
    pub fn word(self) -> &'static str {
        match self {
            Self::State => "état",
            Self::Alarm => "alarme",
            Self::Measurement => "mesure",
            Self::Statistic => "mesure statistique",
            Self::Counter => "compteur d'énergie",
        }
    }

    pub fn dnp3_type(self) -> Dnp3Type {
        match self {
            Self::State | Self::Alarm => Dnp3Type::Binary,
            Self::Measurement | Self::Statistic => Dnp3Type::Analog,
            Self::Counter => Dnp3Type::Counter,
        }
    }
}

/// A site's points, as rows.
pub struct Entries<'a> {
    pub site: &'a Site,
    by_name: HashMap<&'a str, PointId>,
    members: HashMap<u16, Vec<&'a str>>,
}

impl<'a> Entries<'a> {
    pub fn of(site: &'a Site) -> Self {
        let mut members = HashMap::<_, Vec<_>>::new();
        for point in &site.points {
            for place in &point.groups {
                members.entry(place.group).or_default().push(point.name.as_str());
            }
        }
        let by_name = site.points().map(|(id, point)| (point.name.as_str(), id)).collect();
        Self { site, by_name, members }
    }

    pub fn named(&self, name: &str) -> Option<PointId> {
        self.by_name.get(name).copied()
    }

    /// The points by type, then by DNP3 address. Those without one follow, by IEC 104 address.
    pub fn sorted(&self) -> Vec<PointId> {
        let mut ids = Vec::from_iter(self.site.points().map(|(id, _)| id));
        ids.sort_by_cached_key(|id| {
            let point = &self.site.points[id.0];
            let index = point.dnp3.as_ref().map_or(u32::MAX, |it| it.index.into());
            let ioa = point.iec104.as_ref().map_or(u32::MAX, |it| it.ioa.into());
            (self.point_type(*id), index, ioa, &point.name)
        });
        ids
    }

    pub fn point_type(&self, id: PointId) -> PointType {
        let point = &self.site.points[id.0];
        match point.dnp3_type() {
            Dnp3Type::Binary if self.site.signal(id).priority == Priority::Event => {
                PointType::State
            }
            Dnp3Type::Binary => PointType::Alarm,
            Dnp3Type::Analog if point.is_statistic() => PointType::Statistic,
            Dnp3Type::Analog => PointType::Measurement,
            Dnp3Type::Counter => PointType::Counter,
        }
    }

    pub fn cell(&self, id: PointId, column: Column) -> String {
        let point = &self.site.points[id.0];
        let dnp3_type = point.dnp3_type();
        match column {
            Column::Type => self.point_type(id).word().into(),
            Column::Description => self.description(id),
            Column::StateOne if dnp3_type == Dnp3Type::Binary => {
                self.site.signal(id).states[1].clone()
            }
            Column::Least => shown(range(point).map(|ends| ends[0])),
            Column::Greatest => shown(range(point).map(|ends| ends[1])),
            Column::EventObject if point.dnp3_class().is_some() => {
                self.site.dnp3_event_object(dnp3_type).to_string()
            }
            Column::StaticObject if point.dnp3.is_some() => dnp3_type.static_object().to_string(),
            Column::Flags if point.dnp3.is_some() => point.dnp3_flags(),
            Column::Device => self.devices(point),
            _ => setting(point, column),
        }
    }

    fn description(&self, id: PointId) -> String {
        let point = &self.site.points[id.0];
        match &point.source {
            _ if !point.description.is_empty() => point.description.clone(),
            Source::Statistic(statistic) => {
                let function = match statistic.function {
                    Function::Mean => "Moyenne",
                    Function::Min => "Minimum",
                    Function::Max => "Maximum",
                    Function::Std => "Écart type",
                };
                let of = self.named(&statistic.of).map(|of| &self.site.points[of.0].description);
                let of = of.filter(|text| !text.is_empty()).unwrap_or(&statistic.of);
                format!("{function} : {of}")
            }
            _ if point.alarm.is_some() => {
                let signal = self.site.signal(id);
                format!("{} : {}", signal.equipment, signal.text)
            }
            Source::Diagnostic(diagnostic) => diagnosis(*diagnostic).into(),
            _ => String::new(),
        }
    }

    /// The devices behind a point, through whatever it is computed from.
    fn devices(&self, point: &'a Point) -> String {
        let (mut devices, mut seen, mut waiting) = (BTreeSet::new(), HashSet::new(), vec![point]);
        while let Some(point) = waiting.pop() {
            let mut inputs = Vec::from_iter(point.source.operands().iter().map(String::as_str));
            if let Source::Group(group) = point.source {
                inputs.extend(self.members.get(&group.number).into_iter().flatten());
            }
            if inputs.is_empty() {
                devices.insert(point.source.device().unwrap_or("Vigie"));
            }
            let inputs = inputs.into_iter().filter_map(|name| self.named(name));
            waiting.extend(inputs.filter(|id| seen.insert(*id)).map(|id| &self.site.points[id.0]));
        }
        Vec::from_iter(devices).join(", ")
    }
}

/// A cell that shows one of the point's own keys.
pub fn setting(point: &Point, column: Column) -> String {
    let analog = point.kind() == PointKind::Analog;
    let dnp3 = point.dnp3.as_ref();
    match column {
        Column::Name => point.name.clone(),
        Column::Description => point.description.clone(),
        Column::Unit => point.unit.clone(),
        Column::Dnp3 => shown(dnp3.map(|it| it.index)),
        Column::Class => shown(dnp3.map(|_| point.dnp3_class().unwrap_or(0))),
        Column::Scale if analog => shown(dnp3.map(|it| it.scale)),
        Column::Deadband if analog && !point.is_statistic() => point.deadband_percent.to_string(),
        Column::FullScale => shown(full_scale(point)),
        Column::Ioa => shown(point.iec104.as_ref().map(|it| u32::from(it.ioa))),
        Column::Places => list(&places(point)),
        Column::Source => source::write(&point.source),
        _ => String::new(),
    }
}

/// Its places in order, with order 0 if it is a group's result.
pub fn places(point: &Point) -> Vec<GroupPlace> {
    let mut places = point.groups.clone();
    if let Source::Group(group) = point.source {
        places.push(GroupPlace { group: group.number, order: 0 });
    }
    places.sort_by_key(|place| (place.group, place.order));
    places.dedup();
    places
}

pub fn list(places: &[GroupPlace]) -> String {
    Vec::from_iter(places.iter().map(GroupPlace::to_string)).join(" ")
}

fn diagnosis(diagnostic: Diagnostic) -> &'static str {
    match diagnostic {
        Diagnostic::SignalFailure => "Défaillance de la signalisation",
        Diagnostic::MeasurementFailure => "Défaillance des mesures",
        Diagnostic::CommandFailure => "Défaillance des commandes",
        Diagnostic::AcquisitionFailure => "Défaillance de l'acquisition",
        Diagnostic::Synchronised => "Horloge synchronisée",
        Diagnostic::TimeSourceFailure => "Défaillance de la source de temps",
        Diagnostic::EventsLost => "Événements perdus",
        Diagnostic::StorageFailure => "Défaillance du stockage",
        Diagnostic::OutOfService => "Appareil hors service",
        Diagnostic::LocalKey => "Clé en position locale",
        Diagnostic::Anomaly => "Anomalie de l'appareil",
    }
}

fn shown(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

fn full_scale(point: &Point) -> Option<f64> {
    let known = point.full_scale.is_some() || matches!(point.source, Source::Transducer(_));
    known.then(|| point.full_scale())
}

/// The transducer's range, or else the full scale, or else what DNP3's 32 bits carry.
fn range(point: &Point) -> Option<[f64; 2]> {
    let [one, other] = match (&point.source, point.dnp3_type(), point.full_scale) {
        (_, Dnp3Type::Binary, _) => return None,
        (_, Dnp3Type::Counter, _) => [0.0, u32::MAX.into()],
        (Source::Transducer(range), ..) => [range.at_4ma, range.at_20ma],
        (.., Some(full)) => [-full, full],
        _ => {
            let scale = point.dnp3.as_ref()?.scale;
            [i32::MIN, i32::MAX].map(|end| f64::from(end) / scale)
        }
    };
    Some([one.min(other), one.max(other)])
}
