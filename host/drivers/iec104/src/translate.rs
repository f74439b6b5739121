//! From a station's objects to readings.

use std::collections::HashMap;

use vigie_driver::Sources;
use vigie_iec60870::{Cot, Element, Flags, Object, TimeTag};
use vigie_model::{
    Ioa, PointId, PointKind, Quality, Reading, ReadingKind, Stamp, TimeSource, Value,
};
use vigie_site::{Iec104Source, Source, Zone};

const NORMALISED_ONE: f64 = 32_768.0;

/// The points that are read from one station.
pub struct AddressMap {
    points: HashMap<Ioa, Vec<(PointId, Iec104Source)>>,
    zone: Zone,
}

impl AddressMap {
    pub fn new(sources: Sources, zone: Zone) -> Self {
        let mut points: HashMap<_, Vec<_>> = HashMap::new();
        for (point, source) in sources {
            if let Source::Iec104(source) = source {
                points.entry(source.ioa).or_default().push((point, source));
            }
        }
        Self { points, zone }
    }

    /// The counters, or else all the other points.
    pub fn points(&self, counters: bool) -> impl Iterator<Item = PointId> {
        let all = self.points.values().flatten();
        all.filter(move |(_, source)| (source.kind == PointKind::Counter) == counters)
            .map(|(point, _)| *point)
    }

    /// What an object says of the points of its address and its kind.
    pub fn readings(
        &self,
        object: Object,
        cause: Cot,
        now: Stamp,
    ) -> impl Iterator<Item = Reading> {
        // Some stations tag these too, but with the time of the answer or of the last change.
        let is_static = matches!(cause, Cot::CYCLIC | Cot::BACKGROUND | Cot::REQUEST)
            || cause.0 >= Cot::INTERROGATED.0;
        let kind = match is_static {
            true => ReadingKind::Static,
            false => ReadingKind::Event(object.time.map(|tag| self.stamp(tag, now))),
        };
        self.points.get(&object.ioa).into_iter().flatten().filter_map(move |(point, source)| {
            let (value, flags) = value(object.element, source.scale)?;
            let reading =
                Reading { point: *point, value: Some(value), quality: quality(flags), kind };
            (value.kind() == source.kind).then_some(reading)
        })
    }

    fn stamp(&self, tag: TimeTag, now: Stamp) -> Stamp {
        match tag.instant(&self.zone.0) {
            Ok(utc) if tag.is_valid() => Stamp { utc, source: TimeSource::Device },
            Ok(utc) => Stamp::unsynchronised(utc),
            Err(_) => Stamp::unsynchronised(now.utc),
        }
    }
}

fn value(element: Element, scale: f64) -> Option<(Value, Flags)> {
    let analog = |number: f64| Value::Analog(number * scale);
    Some(match element {
        Element::Single(on, flags) => (Value::Single(on), flags),
        Element::Double(state, flags) => (Value::Double(state), flags),
        Element::Normalised(raw, flags) => (analog(f64::from(raw) / NORMALISED_ONE), flags),
        Element::Scaled(raw, flags) => (analog(raw.into()), flags),
        Element::Float(raw, flags) => (analog(raw.into()), flags),
        Element::Counter { count, invalid, .. } => (
            Value::Counter(count.cast_unsigned()),
            if invalid { Flags::IV } else { Flags::empty() },
        ),
        _ => return None,
    })
}

fn quality(flags: Flags) -> Quality {
    let meanings = [
        (Flags::IV, Quality::DOUBTFUL),
        (Flags::NT | Flags::BL, Quality::STALE),
        (Flags::SB, Quality::SUBSTITUTED),
        (Flags::OV, Quality::OVER_RANGE),
    ];
    meanings
        .into_iter()
        .filter(|(flag, _)| flags.intersects(*flag))
        .map(|(_, doubt)| doubt)
        .collect()
}
