//! Points.

use schemars::JsonSchema;
use serde::Deserialize;
use vigie_model::{Dnp3Type, PointKind, Quality};

use super::{Dnp3Point, Format, GroupPlace, Iec104Point, PointAlarm, Source, number};

/// `[[point]]`
#[derive(Clone, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Point {
    /// Its name, by which the file and the journal refer to it.
    pub name: String,
    /// What it means.
    #[serde(default)]
    pub description: String,
    /// Where its value comes from.
    pub source: Source,
    /// A measurement's unit.
    #[serde(default)]
    pub unit: String,
    /// The value of a measurement at 100 %. The default is the larger end of its transducer's range.
    pub full_scale: Option<f64>,
    /// How far a measurement moves, in percent of full scale, before masters are told.
    #[serde(default = "number::<f64, 1>")]
    pub deadband_percent: f64,
    /// Whether every change of a measurement is an event, as for a fault's distance.
    #[serde(default)]
    pub journaled: bool,
    /// Its places in delayed groups, each written `group:order`.
    #[serde(default)]
    pub groups: Vec<GroupPlace>,
    /// How the alarm lists see it.
    pub alarm: Option<PointAlarm>,
    /// How DNP3 masters see it.
    pub dnp3: Option<Dnp3Point>,
    /// How IEC 104 masters see it.
    pub iec104: Option<Iec104Point>,
}

impl Point {
    /// What sort of value it has.
    pub fn kind(&self) -> PointKind {
        use Source::*;
        match &self.source {
            Input(_) | Relay(_) | Blocked(_) | Diagnostic(_) | DeviceFailed(_) => PointKind::Single,
            Or(_) | And(_) | Not(_) | Threshold(_) | Group(_) => PointKind::Single,
            MasterLink(_) => PointKind::Single,
            Double(_) => PointKind::Double,
            Transducer(_) | Count(_) | Sum(_) | Min(_) | Max(_) | Statistic(_) | Farm(_) => {
                PointKind::Analog
            }
            Counter(_) | LateEvents(_) => PointKind::Counter,
            Modbus(source) => source.kind(),
            Iec104(source) => source.kind,
            Dnp3(source) => source.kind,
        }
    }

    /// Whether it is a statistic, which is reported after every interval whether it changed or not.
    pub fn is_statistic(&self) -> bool {
        matches!(self.source, Source::Statistic(_))
    }

    /// Whether every change is an event. Of the other points, masters get only the newest state.
    pub fn is_journaled(&self) -> bool {
        self.journaled
            || !matches!(self.kind(), PointKind::Analog | PointKind::Counter)
            || self.alarm.as_ref().is_some_and(PointAlarm::carries_value) && self.can_be_journaled()
    }

    /// Whether its events carry a number.
    pub fn is_journaled_measurement(&self) -> bool {
        !self.kind().has_position() && self.is_journaled()
    }

    /// The noise of a transducer would make ten events a second, and a cycle repeats what is no news.
    fn can_be_journaled(&self) -> bool {
        self.kind() == PointKind::Analog
            && !matches!(self.source, Source::Transducer(_) | Source::Statistic(_))
            && self.iec104.as_ref().is_none_or(|iec104| !iec104.cyclic)
    }

    /// Whether the journal stores each new state. What can be read again spares the flash.
    pub fn is_stored(&self) -> bool {
        self.is_journaled() || matches!(self.source, Source::Counter(_) | Source::Statistic(_))
    }

    /// The value of a measurement at 100 %.
    pub fn full_scale(&self) -> f64 {
        match (self.full_scale, &self.source) {
            (Some(given), _) => given,
            (None, Source::Transducer(range)) => range.at_4ma.abs().max(range.at_20ma.abs()),
            (None, _) => 1.0,
        }
    }

    /// Its DNP3 event class, from 1 to 3, if it makes events.
    pub fn dnp3_class(&self) -> Option<u8> {
        let usual = match self.source {
            Source::Statistic(_) => 3,
            _ if self.is_journaled() => 1,
            _ => 2,
        };
        Some(self.dnp3.as_ref()?.class.unwrap_or(usual)).filter(|&class| class != 0)
    }

    /// Its type of DNP3 input.
    pub fn dnp3_type(&self) -> Dnp3Type {
        self.kind().into()
    }

    /// The flags that a DNP3 master may see on it, by name.
    pub fn dnp3_flags(&self) -> String {
        let filtered = self.source.contacts().iter().any(|contact| contact.chatter.is_some());
        let mut faults = Quality::all();
        faults.set(Quality::CHATTER, filtered || self.source.device().is_some());
        self.dnp3_type().flag_names(self.dnp3_type().possible_flags(faults))
    }

    /// How IEC 104 encodes it.
    pub fn iec104_format(&self) -> Format {
        let given = self.iec104.as_ref().and_then(|iec104| iec104.format);
        given.unwrap_or(match self.kind() {
            PointKind::Single => Format::Single,
            PointKind::Double => Format::Double,
            PointKind::Analog => Format::Normalised,
            PointKind::Counter => Format::Counter,
            PointKind::Step => Format::Step,
            PointKind::Bitstring => Format::Bitstring,
        })
    }
}
