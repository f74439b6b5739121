//! How points and their samples become DNP3 objects.

use dnp3::app::measurement::{AnalogInput, BinaryInput, Counter, Flags, Time};
use dnp3::outstation::database::{
    Add, AnalogInputConfig, BinaryInputConfig, CounterConfig, Database, EventAnalogInputVariation,
    EventBinaryInputVariation, EventClass, EventCounterVariation, StaticAnalogInputVariation,
    StaticBinaryInputVariation, StaticCounterVariation, Update, UpdateInfo, UpdateOptions,
};
use vigie_model::{Dnp3Input, PointKind, Sample, Stamp, Value};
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
        PointKind::Analog | PointKind::Step | PointKind::Bitstring => {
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
    let sent = Dnp3Input::new(sample.value, sample.quality, settings.scale);
    let (index, flags, time) = (settings.index, Flags::new(sent.flags), Some(time(sample.stamp)));
    match sample.value {
        Value::Single(_) | Value::Double(_) => {
            database.update2(index, &BinaryInput { value: sent.value == 1, flags, time }, how)
        }
        Value::Analog(_) | Value::Step(_) | Value::Bitstring(_) => {
            database.update2(index, &AnalogInput { value: sent.value as f64, flags, time }, how)
        }
        Value::Counter(value) => database.update2(index, &Counter { value, flags, time }, how),
    }
}

fn time(stamp: Stamp) -> Time {
    match u64::try_from(stamp.utc.as_millisecond()) {
        Ok(ms) if stamp.source.is_trusted() => Time::synchronized(ms),
        ms => Time::unsynchronized(ms.unwrap_or(0)),
    }
}
