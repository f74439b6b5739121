//! A tap changer's position.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A step position, as in IEC 60870-5-101, 7.2.6.5.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct StepPosition {
    /// From -64 to 63.
    pub position: i8,
    /// Whether the equipment is moving.
    pub transient: bool,
}

impl StepPosition {
    /// The position at rest that is nearest to a number, if there is one.
    pub fn nearest(number: f64) -> Option<Self> {
        let whole = number.round();
        (-64.0..=63.0).contains(&whole).then_some(Self { position: whole as i8, transient: false })
    }
}

impl fmt::Display for StepPosition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.position, if self.transient { " (transient)" } else { "" })
    }
}
