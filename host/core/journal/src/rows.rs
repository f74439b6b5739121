//! How the model's types are stored. A change here is a change of format.

use std::borrow::Cow;

use jiff::Timestamp;
use rusqlite::Connection;
use serde::{Deserialize, Serialize};
use vigie_model::{
    Cause, DisarmReason, Ending, Entry, Event, EventSeq, InitCause, Ioa, PointId, PointKind,
    Quality, Stamp, TimeSource, Trigger, Value,
};

use crate::Error;

/// The site's points by name. The journal stores names, so that a site file may be reordered.
#[derive(Debug)]
pub struct Catalogue {
    points: Vec<(Box<str>, PointKind)>,
    by_name: Vec<PointId>,
}

impl Catalogue {
    /// Takes the points in the order of their ids.
    pub fn new<'a>(points: impl IntoIterator<Item = (&'a str, PointKind)>) -> Self {
        let points: Vec<(Box<str>, _)> =
            points.into_iter().map(|(name, kind)| (name.into(), kind)).collect();
        let mut by_name = Vec::from_iter((0..points.len()).map(PointId));
        by_name.sort_unstable_by_key(|id| &points[id.0].0);
        Self { points, by_name }
    }

    pub(crate) fn name(&self, point: PointId) -> &str {
        &self.points[point.0].0
    }

    /// The point of that name, if the site still has one that can hold the value.
    pub(crate) fn id(&self, name: &str, value: Value) -> Option<PointId> {
        let place = self.by_name.binary_search_by_key(&name, |id| self.name(*id)).ok()?;
        Some(self.by_name[place]).filter(|id| self.points[id.0].1 == value.kind())
    }
}

const TIME_SOURCES: [(TimeSource, &str); 6] = [
    (TimeSource::Irig, "irig"),
    (TimeSource::Holdover, "holdover"),
    (TimeSource::Ntp, "ntp"),
    (TimeSource::Master, "master"),
    (TimeSource::Device, "device"),
    (TimeSource::Unsynchronised, "none"),
];

pub(crate) fn store_stamp(stamp: Stamp) -> (i64, &'static str) {
    let nanoseconds = stamp.utc.as_nanosecond().clamp(i64::MIN.into(), i64::MAX.into()) as i64;
    let word = TIME_SOURCES.iter().find(|(source, _)| *source == stamp.source);
    (nanoseconds, word.map_or("none", |(_, word)| word))
}

pub(crate) fn load_stamp(nanoseconds: i64, source: &str) -> Stamp {
    let known = TIME_SOURCES.iter().find(|(_, word)| *word == source);
    Stamp {
        utc: Timestamp::from_nanosecond(nanoseconds.into()).unwrap_or_default(),
        source: known.map_or(TimeSource::Unsynchronised, |(source, _)| *source),
    }
}

#[derive(Deserialize, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Stored<'a> {
    Change { value: Value, quality: u16, commanded: bool },
    Disarmed { arm_ioa: Ioa, trigger: Trigger, reason: DisarmReason },
    Initialised { cause: InitCause },
    Lost { records: u32 },
    Request { origin: Cow<'a, str>, request: Cow<'a, str>, refusal: Option<Cow<'a, str>> },
    Sent { origin: Cow<'a, str>, request: Cow<'a, str>, doubt: Option<Cow<'a, str>> },
    Ended { origin: Cow<'a, str>, request: Cow<'a, str>, ending: Ending },
    Link { peer: Cow<'a, str>, up: bool },
}

/// The `point` and `entry` columns.
pub(crate) fn store_entry<'a>(
    entry: &Entry,
    catalogue: &'a Catalogue,
) -> Result<(Option<&'a str>, String), Error> {
    let mut name = None;
    let stored = match *entry {
        Entry::Change { point, value, quality, cause } => {
            name = Some(catalogue.name(point));
            Stored::Change { value, quality: quality.bits(), commanded: cause == Cause::Command }
        }
        Entry::Disarmed { arm_ioa, trigger, reason } => {
            Stored::Disarmed { arm_ioa, trigger, reason }
        }
        Entry::Initialised(cause) => Stored::Initialised { cause },
        Entry::Lost { records } => Stored::Lost { records },
        Entry::Request { ref origin, ref request, ref refusal } => Stored::Request {
            origin: origin.into(),
            request: request.into(),
            refusal: refusal.as_ref().map(Into::into),
        },
        Entry::Ended { ref origin, ref request, ending } => {
            Stored::Ended { origin: origin.into(), request: request.into(), ending }
        }
        Entry::Link { ref peer, up } => Stored::Link { peer: peer.into(), up },
        Entry::Sent { ref origin, ref request, ref doubt } => Stored::Sent {
            origin: origin.into(),
            request: request.into(),
            doubt: doubt.as_ref().map(Into::into),
        },
    };
    Ok((name, serde_json::to_string(&stored)?))
}

/// A row of `events` that is not damaged.
pub(crate) struct Row {
    pub seq: u64,
    time_ns: i64,
    time_source: String,
    point: Option<String>,
    json: String,
    stored: Stored<'static>,
}

impl Row {
    pub fn read(row: &rusqlite::Row<'_>) -> Result<Self, Error> {
        let (seq, time_ns, time_source, point, json): (_, _, _, _, String) = row.try_into()?;
        Ok(Self { seq, time_ns, time_source, point, stored: serde_json::from_str(&json)?, json })
    }

    pub fn insert(&self, to: &Connection) -> Result<(), Error> {
        let values = (self.seq, self.time_ns, &self.time_source, &self.point, &self.json);
        to.prepare_cached("INSERT INTO events VALUES (?, ?, ?, ?, ?)")?.execute(values)?;
        Ok(())
    }

    /// The event, unless it is the change of a point that the site no longer has.
    pub fn event(self, catalogue: &Catalogue) -> Option<Event> {
        let entry = match self.stored {
            Stored::Change { value, quality, commanded } => Entry::Change {
                point: catalogue.id(&self.point?, value)?,
                value,
                quality: Quality::from_bits_retain(quality),
                cause: if commanded { Cause::Command } else { Cause::Spontaneous },
            },
            Stored::Disarmed { arm_ioa, trigger, reason } => {
                Entry::Disarmed { arm_ioa, trigger, reason }
            }
            Stored::Initialised { cause } => Entry::Initialised(cause),
            Stored::Lost { records } => Entry::Lost { records },
            Stored::Request { origin, request, refusal } => Entry::Request {
                origin: origin.into(),
                request: request.into(),
                refusal: refusal.map(Into::into),
            },
            Stored::Ended { origin, request, ending } => {
                Entry::Ended { origin: origin.into(), request: request.into(), ending }
            }
            Stored::Link { peer, up } => Entry::Link { peer: peer.into(), up },
            Stored::Sent { origin, request, doubt } => Entry::Sent {
                origin: origin.into(),
                request: request.into(),
                doubt: doubt.map(Into::into),
            },
        };
        let stamp = load_stamp(self.time_ns, &self.time_source);
        Some(Event { seq: EventSeq(self.seq), stamp, entry })
    }
}
