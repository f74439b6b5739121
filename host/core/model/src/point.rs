//! A point's value and quality.

use std::fmt;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::Stamp;
use crate::step::StepPosition;

/// A point's place in the site file's list. Stored data names points instead.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct PointId(pub usize);

/// What sort of value a point has.
#[derive(Clone, Copy, Debug, Deserialize, Eq, Hash, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum PointKind {
    /// On or off.
    Single,
    /// A position told by two contacts.
    Double,
    /// A measurement in engineering units.
    Analog,
    /// A count of pulses.
    Counter,
    /// A tap changer's position.
    Step,
    /// 32 bits that are taken as a whole.
    Bitstring,
}

impl PointKind {
    /// Whether its values are ON and OFF, as opposed to numbers.
    pub fn has_position(self) -> bool {
        matches!(self, Self::Single | Self::Double)
    }
}

/// The state of a double point.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Double {
    /// Neither contact is made.
    Intermediate,
    /// Open, normal or not reduced.
    Off,
    /// Closed, blocked or reduced.
    On,
    /// Both contacts are made.
    Faulty,
}

impl Double {
    /// The state that two contacts tell.
    pub fn from_contacts(off: bool, on: bool) -> Self {
        match (off, on) {
            (false, false) => Self::Intermediate,
            (true, false) => Self::Off,
            (false, true) => Self::On,
            (true, true) => Self::Faulty,
        }
    }

    /// On or off, if the state is one of the two.
    pub fn position(self) -> Option<bool> {
        match self {
            Self::Off => Some(false),
            Self::On => Some(true),
            Self::Intermediate | Self::Faulty => None,
        }
    }
}

impl From<bool> for Double {
    fn from(on: bool) -> Self {
        Self::from_contacts(!on, on)
    }
}

impl fmt::Display for Double {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Intermediate => "intermediate",
            Self::Off => "OFF",
            Self::On => "ON",
            Self::Faulty => "faulty",
        })
    }
}

/// A point's value.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Value {
    /// See [`PointKind::Single`].
    Single(bool),
    /// See [`PointKind::Double`].
    Double(Double),
    /// See [`PointKind::Analog`].
    Analog(f64),
    /// See [`PointKind::Counter`]. It wraps.
    Counter(u32),
    /// See [`PointKind::Step`].
    Step(StepPosition),
    /// See [`PointKind::Bitstring`].
    Bitstring(u32),
}

impl Value {
    /// The sort of point that holds this value.
    pub fn kind(self) -> PointKind {
        match self {
            Self::Single(_) => PointKind::Single,
            Self::Double(_) => PointKind::Double,
            Self::Analog(_) => PointKind::Analog,
            Self::Counter(_) => PointKind::Counter,
            Self::Step(_) => PointKind::Step,
            Self::Bitstring(_) => PointKind::Bitstring,
        }
    }

    /// The value of any point but a status point.
    pub fn number(self) -> Option<f64> {
        match self {
            Self::Analog(value) => Some(value),
            Self::Counter(whole) | Self::Bitstring(whole) => Some(whole.into()),
            Self::Step(step) => Some(step.position.into()),
            Self::Single(_) | Self::Double(_) => None,
        }
    }

    /// On or off, for a status point that is in one of those states.
    pub fn position(self) -> Option<bool> {
        match self {
            Self::Single(on) => Some(on),
            Self::Double(state) => state.position(),
            Self::Analog(_) | Self::Counter(_) | Self::Step(_) | Self::Bitstring(_) => None,
        }
    }

    /// Whether it is a double point in neither position, or a step position that is moving.
    pub fn is_unplaced(self) -> bool {
        match self {
            Self::Double(state) => state.position().is_none(),
            Self::Step(step) => step.transient,
            _ => false,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Single(on) => Double::from(*on).fmt(f),
            Self::Double(state) => state.fmt(f),
            Self::Analog(value) => value.fmt(f),
            Self::Counter(count) => count.fmt(f),
            Self::Step(step) => step.fmt(f),
            Self::Bitstring(bits) => write!(f, "{bits:#010X}"),
        }
    }
}

bitflags::bitflags! {
    /// What is wrong with a value. The journal stores these bits, so they keep their places.
    #[derive(Clone, Copy, Debug, Eq, PartialEq)]
    pub struct Quality: u16 {
        /// The point has never been read.
        const NOT_INITIALISED = 1 << 0;
        /// The source has failed or cannot be reached. The value is the last one known.
        const SOURCE_FAILED = 1 << 1;
        /// The source has not been read lately, or acquisition is stopped. The value is the last one known.
        const STALE = 1 << 2;
        /// The measurement is beyond its range.
        const OVER_RANGE = 1 << 3;
        /// The contact chatters, and its changes are held back.
        const CHATTER = 1 << 4;
        /// The counter may have missed pulses.
        const DISCONTINUITY = 1 << 5;
        /// The source itself calls the value invalid, or it is computed from one that is not good.
        const DOUBTFUL = 1 << 6;
        /// Someone has put the value in by hand at its source.
        const SUBSTITUTED = 1 << 7;
        /// A tester has forced the value in this unit, or a point that it is computed from.
        const FORCED = 1 << 8;
    }
}

impl Quality {
    /// Nothing is wrong.
    pub const GOOD: Self = Self::empty();

    /// Whether nothing is wrong.
    pub fn is_good(self) -> bool {
        self.is_empty()
    }

    /// The quality of a value that is computed from these. It is doubtful if any of them is not
    /// good, or is between two positions.
    pub fn derived_from(inputs: impl IntoIterator<Item = Sample>) -> Self {
        let (mut quality, mut any_read) = (Self::GOOD, false);
        for input in inputs {
            any_read |= !input.quality.contains(Self::NOT_INITIALISED);
            if input.value.is_unplaced() || !input.quality.is_good() {
                quality |= Self::DOUBTFUL | input.quality & Self::SUBSTITUTED;
            }
        }
        if any_read { quality } else { Self::NOT_INITIALISED }
    }
}

/// A point's state at one time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    /// The value, which is the last one known when the quality is bad.
    pub value: Value,
    /// What is wrong with it.
    pub quality: Quality,
    /// When the point took this state.
    pub stamp: Stamp,
}

impl Sample {
    /// A state with nothing wrong.
    pub fn good(value: Value, stamp: Stamp) -> Self {
        Self { value, quality: Quality::GOOD, stamp }
    }

    /// The state of a point that has never been read.
    pub fn unknown(kind: PointKind) -> Self {
        let value = match kind {
            PointKind::Single => Value::Single(false),
            PointKind::Double => Value::Double(Double::Intermediate),
            PointKind::Analog => Value::Analog(0.0),
            PointKind::Counter => Value::Counter(0),
            PointKind::Step => Value::Step(StepPosition::default()),
            PointKind::Bitstring => Value::Bitstring(0),
        };
        Self {
            value,
            quality: Quality::NOT_INITIALISED,
            stamp: Stamp::unsynchronised(Timestamp::UNIX_EPOCH),
        }
    }
}

/// A point's newest state, outside the stream of events.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Update {
    /// Which point.
    pub point: PointId,
    /// Its state.
    pub sample: Sample,
    /// Whether a master is to be told unasked: a measurement left its deadband or changed quality.
    /// A journaled point has it only for a state that no event tells of.
    pub report: bool,
}
