//! From a station's ASDUs to readings.

use std::collections::{BTreeSet, HashMap};
use std::time::Duration;

use vigie_driver::{Reporter, Sources, missing};
use vigie_iec60870::{Asdu, Cot, Element, Object, ShortTag, TimeTag, TypeId};
use vigie_model::{Ioa, PointId, PointKind, Reading, ReadingKind, Stamp, TimeSource, Value};
use vigie_site::{Iec104Link, Iec104Source, Source};

use crate::packed::PackedObjects;
use crate::values::{packed_bits, value};

/// How far a short time tag may be from the unit's clock, for its hour to be sure.
const SHORT_TAG_WINDOW: Duration = Duration::from_secs(300);

/// The points that are read from one station.
pub struct AddressMap {
    points: HashMap<Ioa, Vec<(PointId, Iec104Source)>>,
    general: BTreeSet<PointId>,
    packed: PackedObjects,
}

impl AddressMap {
    pub fn new(sources: Sources) -> Self {
        let mut map = Self {
            points: HashMap::new(),
            general: BTreeSet::new(),
            packed: PackedObjects::default(),
        };
        for (point, source) in sources {
            if let Source::Iec104(source) = source {
                map.points.entry(source.ioa).or_default().push((point, source));
            }
        }
        map.general = map.interrogated(false).collect();
        map
    }

    /// What the counter interrogation should bring, or else the general one.
    pub fn interrogated(&self, counters: bool) -> impl Iterator<Item = PointId> {
        self.those(move |it| !it.events_only && (it.kind == PointKind::Counter) == counters)
    }

    pub fn is_in_general(&self, point: PointId) -> bool {
        self.general.contains(&point)
    }

    pub fn events_only(&self) -> impl Iterator<Item = PointId> {
        self.those(|source| source.events_only)
    }

    fn those(&self, wanted: impl Fn(&Iec104Source) -> bool) -> impl Iterator<Item = PointId> {
        let all = self.points.values().flatten();
        all.filter(move |(_, source)| wanted(source)).map(|(point, _)| *point)
    }
}

/// Reads one connection's ASDUs.
pub struct Translator<'a> {
    link: &'a Iec104Link,
    addresses: &'a AddressMap,
    /// Whether the first interrogation has ended. Until then events may be hours old.
    pub has_caught_up: bool,
}

impl<'a> Translator<'a> {
    pub fn new(link: &'a Iec104Link, addresses: &'a AddressMap) -> Self {
        Self { link, addresses, has_caught_up: false }
    }

    /// What an ASDU says of the points at its addresses. If none of an address's points can take
    /// what arrives there, they have no value.
    pub fn readings(&mut self, asdu: &Asdu, reporter: &mut Reporter) -> Vec<Reading> {
        let mut readings = Vec::new();
        if !is_monitoring(asdu) {
            return readings;
        }
        let (now, mut objects, addresses) = (reporter.hub.now(), asdu.objects(), self.addresses);
        for (index, ioa) in asdu.addresses().enumerate() {
            let (object, before) = (objects.next(), readings.len());
            let Some(points) = addresses.points.get(&ioa) else { continue };
            if let Some(object) = object {
                let long = object.time.map(|tag| self.stamp(tag, now));
                let stamp = long.or(asdu.short_tag(index).map(|tag| self.short_stamp(tag, now)));
                let stamp = stamp.map(|stamp| self.link.set_clock.qualify(stamp, now));
                let stamp =
                    stamp.or((!self.has_caught_up).then_some(Stamp::unsynchronised(now.utc)));
                self.read(object, points, kind(asdu.header.cause, stamp), now, &mut readings);
            }
            if readings.len() == before {
                for (point, _) in points {
                    let (type_id, name) = (asdu.type_id().0, reporter.point_name(*point));
                    reporter
                        .warn(format!("sends {ioa} as type {type_id}, which `{name}` cannot take"));
                    readings.push(missing(*point));
                }
            }
        }
        readings
    }

    fn read(
        &self,
        Object { ioa, element, .. }: Object,
        points: &[(PointId, Iec104Source)],
        kind: ReadingKind,
        now: Stamp,
        readings: &mut Vec<Reading>,
    ) {
        let bits = packed_bits(element).map(|(bits, ..)| bits);
        let before = bits.and_then(|bits| self.addresses.packed.replace(ioa, bits, kind, now));
        for (point, source) in points {
            let Some((value, quality)) = value(element, source) else { continue };
            let mut push = |value, kind| {
                readings.push(Reading { point: *point, value: Some(value), quality, kind })
            };
            let (Some(_), Value::Single(on)) = (bits, value) else {
                push(value, kind);
                continue;
            };
            let is_set = |bits: u32| bits >> source.bit.unwrap_or(0) & 1 == 1;
            match (element, before.map(|it| is_set(it.last))) {
                // It has changed and changed back, at times that are not told.
                (Element::PackedSingles { changed, .. }, Some(was))
                    if was == on && is_set(changed.into()) =>
                {
                    let untimed = ReadingKind::Event(Some(Stamp::unsynchronised(now.utc)));
                    push(Value::Single(!on), untimed);
                    push(value, untimed);
                }
                _ if kind == ReadingKind::Static => push(value, kind),
                (Element::ProtectionStarts(..) | Element::ProtectionTrips(..), _) if on => {
                    push(value, kind);
                }
                (_, Some(was)) if was != on => push(value, kind),
                _ if before.is_some_and(|it| is_set(it.in_sequence) != on) => push(value, kind),
                // The object's time may be that of another bit's change.
                _ => push(value, ReadingKind::Event(None)),
            }
        }
    }

    fn stamp(&self, tag: TimeTag, now: Stamp) -> Stamp {
        match tag.instant(&self.link.time_zone.0) {
            Ok(utc) if tag.is_valid() => Stamp { utc, source: TimeSource::Device },
            Ok(utc) => Stamp::unsynchronised(utc),
            Err(_) => Stamp::unsynchronised(now.utc),
        }
    }

    /// The hour and the date are the unit's, so the time is valid only where they are sure.
    fn short_stamp(&self, tag: ShortTag, now: Stamp) -> Stamp {
        let latest = now.utc.checked_add(SHORT_TAG_WINDOW).unwrap_or(now.utc);
        let Some(utc) = tag.instant(latest, &self.link.time_zone.0) else {
            return Stamp::unsynchronised(now.utc);
        };
        let is_near = now.utc.duration_since(utc).unsigned_abs() <= SHORT_TAG_WINDOW;
        match tag.is_valid() && is_near && self.has_caught_up && now.source.is_trusted() {
            true => Stamp { utc, source: TimeSource::Device },
            false => Stamp::unsynchronised(utc),
        }
    }
}

/// Whether an ASDU tells of points. A command or a parameter may have the address of a point.
fn is_monitoring(asdu: &Asdu) -> bool {
    const FIRST_PRIVATE: u8 = 128;
    let (TypeId(type_id), Cot(cause)) = (asdu.type_id(), asdu.header.cause);
    let is_exchange = (Cot::ACTIVATION.0..=Cot::TERMINATION.0).contains(&cause);
    let is_data = type_id < TypeId::C_SC_NA_1.0 || type_id >= FIRST_PRIVATE && !is_exchange;
    is_data && cause < Cot::UNKNOWN_TYPE.0
}

fn kind(cause: Cot, stamp: Option<Stamp>) -> ReadingKind {
    // Some stations tag these too, but with the time of the answer or of the last change.
    let is_static = matches!(cause, Cot::CYCLIC | Cot::BACKGROUND | Cot::REQUEST)
        || cause.0 >= Cot::INTERROGATED.0;
    if is_static { ReadingKind::Static } else { ReadingKind::Event(stamp) }
}
