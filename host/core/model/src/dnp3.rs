//! How DNP3 sees an input, in plain types. The outstation sends this, and the documents tell of it.

use std::fmt;

use crate::point::{PointKind, Quality, Value};

// The bits of an input's flag octet, in IEEE 1815. The two above these differ by type.
const ONLINE: u8 = 0x01;
const RESTART: u8 = 0x02;
const COMM_LOST: u8 = 0x04;
const REMOTE_FORCED: u8 = 0x08;
const LOCAL_FORCED: u8 = 0x10;
const CHATTER_FILTER: u8 = 0x20;
const OVER_RANGE: u8 = 0x20;
const REFERENCE_ERR: u8 = 0x40;
const DISCONTINUITY: u8 = 0x40;

/// A type of input. Each has its own indices, from 0.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub enum Dnp3Type {
    /// Single and double points.
    Binary,
    /// Counters.
    Counter,
    /// Measurements, step positions and bitstrings.
    Analog,
}

/// A group and a variation. It is shown like `g1v2`.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Dnp3Object(pub u8, pub u8);

impl fmt::Display for Dnp3Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "g{}v{}", self.0, self.1)
    }
}

impl From<PointKind> for Dnp3Type {
    fn from(kind: PointKind) -> Self {
        match kind {
            PointKind::Single | PointKind::Double => Self::Binary,
            PointKind::Analog | PointKind::Step | PointKind::Bitstring => Self::Analog,
            PointKind::Counter => Self::Counter,
        }
    }
}

impl Dnp3Type {
    /// In the order of their groups.
    pub const ALL: [Self; 3] = [Self::Binary, Self::Counter, Self::Analog];

    /// What the standard calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Binary => "binary input",
            Self::Counter => "counter",
            Self::Analog => "analog input",
        }
    }

    /// The object of its static value.
    pub fn static_object(self) -> Dnp3Object {
        match self {
            Self::Binary => Dnp3Object(1, 2),
            Self::Counter => Dnp3Object(20, 1),
            Self::Analog => Dnp3Object(30, 1),
        }
    }

    /// The object of its events.
    pub fn event_object(self, timed: bool) -> Dnp3Object {
        let (group, with_time) = match self {
            Self::Binary => (2, 3),
            Self::Counter => (22, 5),
            Self::Analog => (32, 3),
        };
        Dnp3Object(group, if timed { with_time } else { 1 })
    }

    /// The flags that are set in an octet, by name.
    pub fn flag_names(self, flags: u8) -> String {
        let common = ["ONLINE", "RESTART", "COMM_LOST", "REMOTE_FORCED", "LOCAL_FORCED"];
        let own = match self {
            Self::Binary => ["CHATTER_FILTER", "RESERVED"],
            Self::Counter => ["ROLLOVER", "DISCONTINUITY"],
            Self::Analog => ["OVER_RANGE", "REFERENCE_ERR"],
        };
        let names = common.into_iter().chain(own).zip(0..);
        let set = Vec::from_iter(names.filter(|(_, bit)| (flags >> bit) & 1 == 1).map(|it| it.0));
        if set.is_empty() { "no flag".to_owned() } else { set.join(", ") }
    }

    /// Every flag that may be sent for a point that can have these faults.
    pub fn possible_flags(self, faults: Quality) -> u8 {
        let worst = match self {
            Self::Binary => Value::Single(false),
            Self::Counter => Value::Counter(0),
            Self::Analog => Value::Analog(f64::NAN),
        };
        ONLINE | Dnp3Input::new(worst, faults, 1.0).flags
    }

    /// Each type has a flag for one caveat, which leaves it online, as does a forced value. Any
    /// other fault does not, so a quality that is added later is safe before it is mapped.
    fn flags(self, quality: Quality) -> u8 {
        let (caveat, caveat_flag) = match self {
            Self::Binary => (Quality::CHATTER, CHATTER_FILTER),
            Self::Counter => (Quality::DISCONTINUITY, DISCONTINUITY),
            Self::Analog => (Quality::OVER_RANGE, OVER_RANGE),
        };
        let by_hand = Quality::SUBSTITUTED | Quality::FORCED;
        [
            (quality.difference(caveat | by_hand).is_good(), ONLINE),
            (quality.contains(Quality::NOT_INITIALISED), RESTART),
            (quality.contains(Quality::SOURCE_FAILED), COMM_LOST),
            (quality.contains(Quality::SUBSTITUTED), REMOTE_FORCED),
            (quality.contains(Quality::FORCED), LOCAL_FORCED),
            (quality.contains(caveat), caveat_flag),
        ]
        .into_iter()
        .filter(|(applies, _)| *applies)
        .fold(0, |all, (_, flag)| all | flag)
    }
}

/// A value as it is sent.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Dnp3Input {
    /// 0 or 1, a count, or a scaled measurement within 32 bits.
    pub value: i64,
    /// Its flag octet, without a binary input's state.
    pub flags: u8,
}

impl Dnp3Input {
    /// Only a measurement is multiplied by `scale`.
    pub fn new(value: Value, quality: Quality, scale: f64) -> Self {
        let flags = Dnp3Type::from(value.kind()).flags(quality);
        let (value, flags) = match value {
            Value::Single(_) | Value::Double(_) => match value.position() {
                Some(on) => (on.into(), flags),
                None => (0, flags & !ONLINE),
            },
            Value::Counter(count) => (count.into(), flags),
            Value::Step(step) => (step.position.into(), flags),
            // An analog input is signed, and every bit must arrive.
            Value::Bitstring(bits) => (bits.cast_signed().into(), flags),
            Value::Analog(value) => {
                let rounded = (value * scale).round();
                let clamped = rounded.clamp(i32::MIN.into(), i32::MAX.into());
                if rounded.is_nan() {
                    (0, flags & !ONLINE | REFERENCE_ERR)
                } else {
                    (clamped as i64, if clamped == rounded { flags } else { flags | OVER_RANGE })
                }
            }
        };
        Self { value, flags }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::point::Double;

    fn flags_of_each_type(quality: Quality) -> [u8; 3] {
        [Value::Single(false), Value::Analog(1.0), Value::Counter(1)]
            .map(|value| Dnp3Input::new(value, quality, 1.0).flags)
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
        for (position, expected) in [
            (Double::On, (1, 0x01)),
            (Double::Off, (0, 0x01)),
            (Double::Intermediate, (0, 0x00)),
            (Double::Faulty, (0, 0x00)),
        ] {
            let object = Dnp3Input::new(Value::Double(position), Quality::GOOD, 1.0);
            assert_eq!((object.value, object.flags), expected);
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
            let object = Dnp3Input::new(Value::Analog(scaled), Quality::GOOD, 1.0);
            assert_eq!((object.value, object.flags), (value.into(), flags), "{scaled}");
        }
    }
}
