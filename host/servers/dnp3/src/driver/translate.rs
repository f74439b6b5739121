//! From an outstation's objects to values, qualities and times.

use std::time::{Duration, UNIX_EPOCH};

use dnp3::app::measurement::{
    AnalogInput, BinaryInput, Counter, DoubleBit, DoubleBitBinaryInput, Flags, Time,
};
use vigie_model::{Double, PointKind, Quality, Stamp, StepPosition, TimeSource, Value};
use vigie_site::Dnp3Source;

const ONLINE: u8 = 0x01;
const COMMON: [(u8, Quality); 3] = [
    (0x02, Quality::NOT_INITIALISED),
    (0x04, Quality::SOURCE_FAILED),
    // Forced, remotely or locally.
    (0x18, Quality::SUBSTITUTED),
];

/// One object, before it is matched with the site's points.
pub struct Object {
    pub index: u16,
    pub value: Value,
    pub quality: Quality,
    pub stamp: Option<Stamp>,
}

impl Object {
    fn new(index: u16, value: Value, flags: Flags, time: Option<Time>) -> Self {
        Self {
            index,
            value,
            quality: quality(value.kind(), flags.value),
            stamp: time.and_then(stamp),
        }
    }

    pub fn single((input, index): (BinaryInput, u16)) -> Self {
        Self::new(index, Value::Single(input.value), input.flags, input.time)
    }

    pub fn double((input, index): (DoubleBitBinaryInput, u16)) -> Self {
        let state = match input.value {
            DoubleBit::Intermediate => Double::Intermediate,
            DoubleBit::DeterminedOff => Double::Off,
            DoubleBit::DeterminedOn => Double::On,
            DoubleBit::Indeterminate => Double::Faulty,
        };
        Self::new(index, Value::Double(state), input.flags, input.time)
    }

    pub fn analog((input, index): (AnalogInput, u16)) -> Self {
        Self::new(index, Value::Analog(input.value), input.flags, input.time)
    }

    pub fn counter((input, index): (Counter, u16)) -> Self {
        Self::new(index, Value::Counter(input.value), input.flags, input.time)
    }
}

/// An object's value as its point holds it, if it can.
pub fn value(sent: Value, source: &Dnp3Source) -> Option<Value> {
    let Value::Analog(number) = sent else { return Some(sent) };
    match source.kind {
        PointKind::Step => StepPosition::nearest(number).map(Value::Step),
        // The top bit is the sign in an integer variation, and not in a floating-point one.
        PointKind::Bitstring => {
            let fits = (f64::from(i32::MIN)..=u32::MAX.into()).contains(&number);
            (fits && number.fract() == 0.0).then_some(Value::Bitstring(number as i64 as u32))
        }
        _ => Some(Value::Analog(number * source.scale)),
    }
}

fn quality(kind: PointKind, flags: u8) -> Quality {
    let own: &[(u8, Quality)] = match kind {
        PointKind::Single | PointKind::Double => &[(0x20, Quality::CHATTER)],
        PointKind::Analog | PointKind::Step | PointKind::Bitstring => {
            &[(0x20, Quality::OVER_RANGE), (0x40, Quality::DOUBTFUL)]
        }
        PointKind::Counter => &[(0x40, Quality::DISCONTINUITY)],
    };
    let offline = if flags & ONLINE == 0 { Quality::DOUBTFUL } else { Quality::GOOD };
    let raised = COMMON.iter().chain(own).filter(|(mask, _)| flags & mask != 0);
    raised.fold(offline, |quality, (_, doubt)| quality | *doubt)
}

/// A time of 0 is how outstations say that they have none.
fn stamp(time: Time) -> Option<Stamp> {
    let (since_1970, source) = match time {
        Time::Synchronized(time) => (time.raw_value(), TimeSource::Device),
        Time::Unsynchronized(time) => (time.raw_value(), TimeSource::Unsynchronised),
    };
    let utc = UNIX_EPOCH.checked_add(Duration::from_millis(since_1970))?.try_into().ok()?;
    (since_1970 != 0).then_some(Stamp { utc, source })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flag_means_what_its_kind_of_point_says() {
        let cases = [
            (PointKind::Single, 0x81, Quality::GOOD),
            (PointKind::Double, 0xC1, Quality::GOOD),
            (PointKind::Single, 0x21, Quality::CHATTER),
            (PointKind::Single, 0x04, Quality::SOURCE_FAILED | Quality::DOUBTFUL),
            (PointKind::Analog, 0x21, Quality::OVER_RANGE),
            (PointKind::Analog, 0x41, Quality::DOUBTFUL),
            (PointKind::Analog, 0x11, Quality::SUBSTITUTED),
            (PointKind::Counter, 0x21, Quality::GOOD),
            (PointKind::Counter, 0x41, Quality::DISCONTINUITY),
        ];
        for (kind, flags, meaning) in cases {
            assert_eq!(quality(kind, flags), meaning, "{kind:?} {flags:#04x}");
        }
    }

    #[test]
    fn a_time_is_trusted_only_if_the_outstation_is_synchronised() {
        let read = |time| stamp(time).map(|at| (at.utc.as_millisecond(), at.source.is_trusted()));
        assert_eq!(read(Time::synchronized(1234)), Some((1234, true)));
        assert_eq!(read(Time::unsynchronized(1234)), Some((1234, false)));
        assert_eq!(read(Time::synchronized(0)), None);
    }
}
