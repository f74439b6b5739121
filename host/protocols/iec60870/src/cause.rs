//! Causes of transmission.

use std::fmt;

/// A cause of transmission: 6 bits.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Cot(pub u8);

#[expect(missing_docs, reason = "these are the standard's own names")]
impl Cot {
    pub const CYCLIC: Self = Self(1);
    pub const BACKGROUND: Self = Self(2);
    pub const SPONTANEOUS: Self = Self(3);
    pub const INITIALISED: Self = Self(4);
    pub const REQUEST: Self = Self(5);
    pub const ACTIVATION: Self = Self(6);
    pub const ACTIVATION_CONFIRMATION: Self = Self(7);
    pub const DEACTIVATION: Self = Self(8);
    pub const DEACTIVATION_CONFIRMATION: Self = Self(9);
    pub const TERMINATION: Self = Self(10);
    pub const REMOTE_COMMAND: Self = Self(11);
    pub const INTERROGATED: Self = Self(20);
    pub const COUNTERS_INTERROGATED: Self = Self(37);
    pub const UNKNOWN_TYPE: Self = Self(44);
    pub const UNKNOWN_CAUSE: Self = Self(45);
    pub const UNKNOWN_COMMON_ADDRESS: Self = Self(46);
    pub const UNKNOWN_OBJECT_ADDRESS: Self = Self(47);
}

impl Cot {
    /// The cause that confirms this activation or deactivation.
    pub fn confirmation(self) -> Self {
        match self {
            Self::DEACTIVATION => Self::DEACTIVATION_CONFIRMATION,
            _ => Self::ACTIVATION_CONFIRMATION,
        }
    }
}

impl fmt::Display for Cot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match *self {
            Self::CYCLIC => "cyclic",
            Self::BACKGROUND => "background",
            Self::SPONTANEOUS => "spontaneous",
            Self::INITIALISED => "initialised",
            Self::REQUEST => "request",
            Self::ACTIVATION => "activation",
            Self::ACTIVATION_CONFIRMATION => "activation confirmation",
            Self::DEACTIVATION => "deactivation",
            Self::DEACTIVATION_CONFIRMATION => "deactivation confirmation",
            Self::TERMINATION => "termination",
            Self::REMOTE_COMMAND => "remote command",
            Self(12) => "local command",
            Self::INTERROGATED | Self::COUNTERS_INTERROGATED => "interrogated",
            Self(21..=36 | 38..=41) => "interrogated by group",
            Self::UNKNOWN_TYPE => "unknown type",
            Self::UNKNOWN_CAUSE => "unknown cause",
            Self::UNKNOWN_COMMON_ADDRESS => "unknown common address",
            Self::UNKNOWN_OBJECT_ADDRESS => "unknown object address",
            _ => "other",
        };
        write!(f, "{name} ({})", self.0)
    }
}
