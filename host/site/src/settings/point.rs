//! Points and their sources.

use serde::Deserialize;
use vigie_model::PointKind;

use super::{Dnp3Point, Format, Iec104Point, number};

/// `[[point]]`
#[derive(Clone, Debug, Deserialize)]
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
    #[serde(default = "number::<_, 1>")]
    pub deadband_percent: f64,
    /// How DNP3 masters see it.
    pub dnp3: Option<Dnp3Point>,
    /// How IEC 104 masters see it.
    pub iec104: Option<Iec104Point>,
}

impl Point {
    /// What sort of value it has.
    pub fn kind(&self) -> PointKind {
        match self.source {
            Source::Input(_) | Source::Relay(_) | Source::Blocked(_) | Source::Diagnostic(_) => {
                PointKind::Single
            }
            Source::Double(_) => PointKind::Double,
            Source::Transducer(_) => PointKind::Analog,
            Source::Counter(_) => PointKind::Counter,
        }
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
        let usual = if self.kind().is_status() { 1 } else { 2 };
        Some(self.dnp3.as_ref()?.class.unwrap_or(usual)).filter(|&class| class != 0)
    }

    /// How IEC 104 encodes it.
    pub fn iec104_format(&self) -> Format {
        let given = self.iec104.as_ref().and_then(|iec104| iec104.format);
        given.unwrap_or(match self.kind() {
            PointKind::Single => Format::Single,
            PointKind::Double => Format::Double,
            PointKind::Analog => Format::Normalised,
            PointKind::Counter => Format::Counter,
        })
    }
}

/// Where a point's value comes from.
#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    /// One contact.
    Input(Contact),
    /// Two contacts.
    Double(ContactPair),
    /// The closings of one contact, counted.
    Counter(Contact),
    /// A 4–20 mA loop.
    Transducer(Transducer),
    /// Whether this relay is closed.
    Relay(u8),
    /// Whether the load of this name is blocked.
    Blocked(String),
    /// The unit's own health.
    Diagnostic(Diagnostic),
}

impl Source {
    /// The contacts that it reads. Those of a double point come as off, then on.
    pub fn contacts(&self) -> Vec<Contact> {
        match *self {
            Self::Input(contact) | Self::Counter(contact) => vec![contact],
            Self::Double(pair) => [pair.off_pin, pair.on_pin]
                .map(|pin| Contact {
                    pin,
                    debounce_ms: pair.debounce_ms,
                    invert: pair.invert,
                    chatter: pair.chatter,
                })
                .into(),
            _ => Vec::new(),
        }
    }
}

/// A contact on one of the fabric's inputs.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Contact {
    /// The input's number.
    pub pin: u8,
    /// How long a new level must last to count.
    #[serde(default = "number::<_, 10>")]
    pub debounce_ms: u16,
    /// Whether a low level means ON.
    #[serde(default)]
    pub invert: bool,
    /// When its changes are held back.
    pub chatter: Option<Chatter>,
}

/// The two contacts of a double point.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ContactPair {
    /// The input that is made when open.
    pub off_pin: u8,
    /// The input that is made when closed.
    pub on_pin: u8,
    /// How long a new level must last to count.
    #[serde(default = "number::<_, 10>")]
    pub debounce_ms: u16,
    /// Whether a low level means that a contact is made.
    #[serde(default)]
    pub invert: bool,
    /// When their changes are held back.
    pub chatter: Option<Chatter>,
    /// How long the contacts may agree before that is reported. Shorter travel is not.
    #[serde(default = "number::<_, 200>")]
    pub travel_ms: u32,
}

/// How much change makes a contact chatter.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Chatter {
    /// How many changes a window may hold.
    pub changes: u8,
    /// The window's length.
    pub window_ms: u16,
}

/// A 4–20 mA loop with a linear scale.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Transducer {
    /// The analog channel.
    pub channel: u8,
    /// The value at 4 mA.
    pub at_4ma: f64,
    /// The value at 20 mA.
    pub at_20ma: f64,
}

/// A fact about the unit's own health.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum Diagnostic {
    /// The fabric is lost, or a contact chatters, or both contacts of a double point are made.
    SignalFailure,
    /// A transducer cannot be read.
    MeasurementFailure,
    /// The fabric is lost, or the plant did not follow a relay.
    CommandFailure,
    /// The clock follows the primary time source.
    Synchronised,
    /// The primary time source is configured and has failed.
    TimeSourceFailure,
    /// Events were lost in the last minute, because a buffer overflowed.
    EventsLost,
    /// The unit was taken out of service.
    OutOfService,
    /// The OR of the four failures and of lost events.
    Anomaly,
}
