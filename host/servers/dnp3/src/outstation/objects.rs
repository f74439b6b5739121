//! How points and their samples become DNP3 objects.

use dnp3::app::measurement::{AnalogInput, BinaryInput, Counter, Flags, Time};
use dnp3::outstation::database::{
    Add, AnalogInputConfig, BinaryInputConfig, CounterConfig, Database, EventAnalogInputVariation,
    EventBinaryInputVariation, EventClass, EventCounterVariation, StaticAnalogInputVariation,
    StaticBinaryInputVariation, StaticCounterVariation, Update, UpdateInfo, UpdateOptions,
};
use vigie_model::{PointKind, Quality, Sample, Stamp, Value};
use vigie_site::Point;

/// Adds a point, if DNP3 masters see it. The engine applies deadbands, so the crate's are unused.
pub fn define(database: &mut Database, point: &Point, timed: bool) {
    let Some(settings) = &point.dnp3 else { return };
    let class = point.dnp3_class().map(|class| match class {
        1 => EventClass::Class1,
        2 => EventClass::Class2,
        _ => EventClass::Class3,
    });
    match point.kind() {
        PointKind::Single | PointKind::Double => {
            let variations = BinaryInputConfig::new(
                StaticBinaryInputVariation::Group1Var2,
                // Unlike g2v2, this says whether the clock was synchronised.
                if timed {
                    EventBinaryInputVariation::Group2Var3
                } else {
                    EventBinaryInputVariation::Group2Var1
                },
            );
            database.add(settings.index, class, variations)
        }
        PointKind::Analog => {
            let variations = AnalogInputConfig::new(
                StaticAnalogInputVariation::Group30Var1,
                if timed {
                    EventAnalogInputVariation::Group32Var3
                } else {
                    EventAnalogInputVariation::Group32Var1
                },
                0.0,
            );
            database.add(settings.index, class, variations)
        }
        PointKind::Counter => {
            let variations = CounterConfig::new(
                StaticCounterVariation::Group20Var1,
                if timed {
                    EventCounterVariation::Group22Var5
                } else {
                    EventCounterVariation::Group22Var1
                },
                0,
            );
            database.add(settings.index, class, variations)
        }
    };
}

/// Writes a sample as a static value, an event or both.
pub fn write(
    database: &mut Database,
    point: &Point,
    sample: Sample,
    how: UpdateOptions,
) -> UpdateInfo {
    let Some(settings) = &point.dnp3 else {
        return UpdateInfo::NoPoint;
    };
    let (index, quality, time) = (settings.index, sample.quality, Some(time(sample.stamp)));
    match sample.value {
        Value::Single(_) | Value::Double(_) => database.update2(
            index,
            &BinaryInput { time, ..binary(sample.value.position(), quality) },
            how,
        ),
        Value::Analog(value) => database.update2(
            index,
            &AnalogInput { time, ..analog(value * settings.scale, quality) },
            how,
        ),
        Value::Counter(count) => {
            database.update2(index, &Counter { time, ..counter(count, quality) }, how)
        }
    }
}

fn time(stamp: Stamp) -> Time {
    match u64::try_from(stamp.utc.as_millisecond()) {
        Ok(ms) if stamp.source.is_trusted() => Time::synchronized(ms),
        ms => Time::unsynchronized(ms.unwrap_or(0)),
    }
}

/// A status as it is sent.
pub fn binary(position: Option<bool>, quality: Quality) -> BinaryInput {
    let flags = flags(quality, Quality::CHATTER, Flags::CHATTER_FILTER);
    BinaryInput {
        value: position == Some(true),
        flags: if position.is_some() { flags } else { offline(flags) },
        time: None,
    }
}

/// A measurement, already scaled, as it is sent.
pub fn analog(scaled: f64, quality: Quality) -> AnalogInput {
    let flags = flags(quality, Quality::OVER_RANGE, Flags::OVER_RANGE);
    let rounded = scaled.round();
    let clamped = rounded.clamp(i32::MIN.into(), i32::MAX.into());
    let (value, flags) = if scaled.is_nan() {
        (0.0, offline(flags) | Flags::REFERENCE_ERR)
    } else if clamped == rounded {
        (rounded, flags)
    } else {
        (clamped, flags | Flags::OVER_RANGE)
    };
    AnalogInput { value, flags, time: None }
}

/// A count as it is sent.
pub fn counter(value: u32, quality: Quality) -> Counter {
    let flags = flags(quality, Quality::DISCONTINUITY, Flags::DISCONTINUITY);
    Counter { value, flags, time: None }
}

/// Each type of object has a flag for one `caveat`, which leaves it online, as does a forced
/// value. Any other fault does not, so a quality that is added later is safe before it is mapped.
fn flags(quality: Quality, caveat: Quality, caveat_flag: Flags) -> Flags {
    let by_hand = Quality::SUBSTITUTED | Quality::FORCED;
    [
        (quality.difference(caveat | by_hand).is_good(), Flags::ONLINE),
        (quality.contains(Quality::NOT_INITIALISED), Flags::RESTART),
        (quality.contains(Quality::SOURCE_FAILED), Flags::COMM_LOST),
        (quality.contains(Quality::SUBSTITUTED), Flags::REMOTE_FORCED),
        (quality.contains(Quality::FORCED), Flags::LOCAL_FORCED),
        (quality.contains(caveat), caveat_flag),
    ]
    .into_iter()
    .filter(|(applies, _)| *applies)
    .fold(Flags::new(0), |all, (_, flag)| all | flag)
}

fn offline(flags: Flags) -> Flags {
    Flags::new(flags.value & !Flags::ONLINE.value)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn flags_of_each_type(quality: Quality) -> [u8; 3] {
        [
            binary(Some(false), quality).flags.value,
            analog(1.0, quality).flags.value,
            counter(1, quality).flags.value,
        ]
    }

    #[test]
    fn hq18_each_quality_has_its_flags() {
        for (quality, expected) in [
            (Quality::GOOD, [0x01; 3]),
            (Quality::NOT_INITIALISED, [0x02; 3]),
            (Quality::SOURCE_FAILED, [0x04; 3]),
            (Quality::STALE, [0x00; 3]),
            (Quality::DOUBTFUL, [0x00; 3]),
            (Quality::SUBSTITUTED, [0x09; 3]),
            (Quality::SUBSTITUTED | Quality::DOUBTFUL, [0x08; 3]),
            (Quality::FORCED, [0x11; 3]),
            (Quality::CHATTER, [0x21, 0x00, 0x00]),
            (Quality::OVER_RANGE, [0x00, 0x21, 0x00]),
            (Quality::DISCONTINUITY, [0x00, 0x00, 0x41]),
            (Quality::OVER_RANGE | Quality::SOURCE_FAILED, [0x04, 0x24, 0x04]),
        ] {
            assert_eq!(flags_of_each_type(quality), expected, "{quality:?}");
        }
    }

    #[test]
    fn hq18_no_bad_quality_leaves_as_plain_online() {
        for quality in (1..=u16::MAX).map(Quality::from_bits_retain) {
            assert!(!flags_of_each_type(quality).contains(&0x01), "{quality:?}");
        }
    }

    #[test]
    fn a_double_point_is_online_only_in_a_position() {
        for (position, expected) in
            [(Some(true), (true, 0x01)), (Some(false), (false, 0x01)), (None, (false, 0x00))]
        {
            let object = binary(position, Quality::GOOD);
            assert_eq!((object.value, object.flags.value), expected);
        }
    }

    #[test]
    fn hq15_a_measurement_is_rounded_and_never_wraps() {
        for (scaled, value, flags) in [
            (0.29 * 100.0, 29, 0x01),
            (-1234.5, -1235, 0x01),
            (2_147_483_647.4, i32::MAX, 0x01),
            (2_147_483_647.5, i32::MAX, 0x21),
            (-2_147_483_648.0, i32::MIN, 0x01),
            (-3e9, i32::MIN, 0x21),
            (f64::INFINITY, i32::MAX, 0x21),
            (f64::NEG_INFINITY, i32::MIN, 0x21),
            (f64::NAN, 0, 0x40),
        ] {
            let object = analog(scaled, Quality::GOOD);
            assert_eq!((object.value, object.flags.value), (value.into(), flags), "{scaled}");
        }
    }
}
