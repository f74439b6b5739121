//! What the list says of each point.

use std::collections::HashMap;

use vigie_model::{Dnp3Type, PointId, PointKind};
use vigie_site::{Annotation, GroupPlace, Point, Priority, Site, Source};

use crate::column::Column;
use crate::derived::Tracer;
use crate::language::Language;
use crate::{source, words};

/// The columns that are only for people, with their keys in `[[point_list.point]]`.
pub const ANNOTATIONS: [(Column, &[&str]); 4] = [
    (Column::UtilityName, &["utility_name"]),
    (Column::AlarmCode, &["alarm_code"]),
    (Column::AlarmText, &["alarm_description"]),
    (Column::Comment, &["comment"]),
];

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
    pub fn word(self, language: Language) -> &'static str {
        language.pick(match self {
            Self::State => ["état", "status"],
            Self::Alarm => ["alarme", "alarm"],
            Self::Measurement => ["mesure", "measurement"],
            Self::Statistic => ["mesure statistique", "statistic"],
            Self::Counter => ["compteur d'énergie", "energy counter"],
        })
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
    /// Each annotated point's place in `point_list.point`.
    annotated: HashMap<&'a str, usize>,
    tracer: Tracer<'a>,
}

impl<'a> Entries<'a> {
    pub fn of(site: &'a Site) -> Self {
        let by_name = site.points().map(|(id, point)| (point.name.as_str(), id)).collect();
        let annotated = site.point_list.annotations.iter().map(|it| it.name.as_str()).zip(0..);
        Self { site, by_name, annotated: annotated.collect(), tracer: Tracer::new(site) }
    }

    /// A point's annotation, and its place among them.
    pub fn annotation(&self, id: PointId) -> Option<(usize, &'a Annotation)> {
        let index = *self.annotated.get(self.site.points[id.0].name.as_str())?;
        Some((index, &self.site.point_list.annotations[index]))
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

    pub fn cell(&self, id: PointId, column: Column, language: Language) -> String {
        let point = &self.site.points[id.0];
        let dnp3_type = point.dnp3_type();
        let annotation = |text: fn(&Annotation) -> &String| {
            shown(self.annotation(id).map(|(_, annotation)| text(annotation)))
        };
        match column {
            Column::Type => self.point_type(id).word(language).into(),
            Column::Description => {
                let of = point.source.operands().first().and_then(|name| self.named(name));
                words::description(self.site, id, of, language)
            }
            Column::StateOne if dnp3_type == Dnp3Type::Binary => {
                words::state_one(self.site, id, language)
            }
            Column::Least => shown(self.tracer.range(id).map(|ends| ends[0])),
            Column::Greatest => shown(self.tracer.range(id).map(|ends| ends[1])),
            Column::EventObject if point.dnp3_class().is_some() => {
                self.site.dnp3_event_object(dnp3_type).to_string()
            }
            Column::StaticObject if point.dnp3.is_some() => dnp3_type.static_object().to_string(),
            Column::Flags if point.dnp3.is_some() => point.dnp3_flags(),
            Column::Device => self.tracer.devices(id),
            Column::UtilityName => annotation(|it| &it.utility_name),
            Column::AlarmCode => annotation(|it| &it.alarm_code),
            Column::AlarmText => annotation(|it| &it.alarm_description),
            Column::Comment => annotation(|it| &it.comment),
            _ => setting(point, column),
        }
    }

    /// Whether a cell is as an export in either language left it.
    pub fn is_as_exported(&self, id: PointId, column: Column, text: &str) -> bool {
        let is_so = |language| as_read(&self.cell(id, column, language)) == as_read(text);
        Language::ALL.into_iter().any(is_so)
    }
}

/// A text with the padding and the line ends that it has once it is read back.
pub fn as_read(text: &str) -> String {
    vigie_csv::unpadded(text).replace("\r\n", "\n").replace('\r', "\n")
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

fn shown(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

fn full_scale(point: &Point) -> Option<f64> {
    let known = point.full_scale.is_some() || matches!(point.source, Source::Transducer(_));
    known.then(|| point.full_scale())
}
