//! The laboratory's test mode: what a tester orders, and what is forced.

use std::collections::BTreeMap;
use std::fmt;
use std::time::{Duration, Instant};

use crate::{Quality, Value};

bitflags::bitflags! {
    /// The DNP3 internal indications that can be forced. The others belong to the protocol.
    #[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
    pub struct Indications: u8 {
        /// IIN1.4.
        const NEED_TIME = 1 << 0;
        /// IIN1.5.
        const LOCAL_CONTROL = 1 << 1;
        /// IIN1.6.
        const DEVICE_TROUBLE = 1 << 2;
        /// IIN2.5.
        const CONFIG_CORRUPT = 1 << 3;
    }
}

/// The names of the flags that are set, as people read and write them.
pub fn flag_names(flags: impl bitflags::Flags) -> Vec<String> {
    flags.iter_names().map(|(name, _)| name.to_lowercase()).collect()
}

/// What masters see of a point, in place of what its source says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Forcing {
    /// Without one, the value follows the source.
    pub value: Option<Value>,
    /// Without one, the quality is [`Quality::FORCED`].
    pub quality: Option<Quality>,
}

/// What a tester asks. Points go by name, which holds across a change of site.
#[derive(Clone, Debug, PartialEq)]
pub enum LabOrder {
    /// Be in test mode for this long from now.
    Start(Duration),
    /// End the test mode, and release everything.
    End,
    /// Force a point, in place of any earlier forcing of it.
    Force(String, Forcing),
    /// Give a point back to its source.
    Release(String),
    /// Raise these indications, and release the others.
    Indicate(Indications),
}

impl fmt::Display for LabOrder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Start(duration) => write!(f, "test mode for {} s", duration.as_secs()),
            Self::End => f.write_str("end the test mode"),
            Self::Force(point, Forcing { value, quality }) => {
                write!(f, "force {point}")?;
                if let Some(value) = value {
                    write!(f, " to {value}")?;
                }
                match quality {
                    None => Ok(()),
                    Some(quality) if quality.is_good() => f.write_str(" as good"),
                    Some(quality) => write!(f, " as {}", flag_names(*quality).join(", ")),
                }
            }
            Self::Release(point) => write!(f, "release {point}"),
            Self::Indicate(bits) if bits.is_empty() => f.write_str("release the IIN bits"),
            Self::Indicate(bits) => write!(f, "force IIN {}", flag_names(*bits).join(", ")),
        }
    }
}

/// Why a tester's order was not carried out.
#[derive(Clone, Copy, Debug, Eq, PartialEq, thiserror::Error)]
#[expect(missing_docs, reason = "the messages are the documentation")]
pub enum LabRefusal {
    #[error("the unit is not in test mode")]
    NotInTestMode,
    #[error("the test mode lasts from 1 to {} s", TestMode::LONGEST.as_secs())]
    Duration,
    #[error("the site file has no such point")]
    UnknownPoint,
    #[error("the point cannot hold that value")]
    WrongValue,
    #[error("neither a value nor a quality is given")]
    NothingToForce,
    #[error("at most {} points can be forced at once", TestMode::MAX_FORCED)]
    TooMany,
    #[error("the appliance is stopping")]
    Stopping,
}

/// A test mode that is running.
#[derive(Clone, Debug, PartialEq)]
pub struct TestMode {
    /// The account that started it, or last extended it.
    pub operator: String,
    /// When it expires.
    pub ends: Instant,
    /// The forced points, by name.
    pub forced: BTreeMap<String, Forcing>,
    /// The forced indications.
    pub indications: Indications,
}

impl TestMode {
    /// The longest that one order makes it last: a working day.
    pub const LONGEST: Duration = Duration::from_secs(8 * 3600);
    /// How many points can be forced at once.
    pub const MAX_FORCED: usize = 1000;
}
