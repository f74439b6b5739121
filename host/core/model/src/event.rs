//! What the journal keeps, in one order for every master.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Ioa, PointId, Quality, Sample, Stamp, Trigger, Value};

/// An event's place in the journal. The first is 1, so 0 is a cursor that has seen nothing.
#[derive(Clone, Copy, Debug, Default, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct EventSeq(pub u64);

impl EventSeq {
    /// The place after this one.
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

/// Whether a master's queue has more to give, when it has no next event.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Backlog {
    /// It has given every event.
    Read,
    /// Older events are on their way from the disk. Nothing newer should overtake them.
    Loading,
    /// The disk does not answer. The present values go first, and the events when it does.
    Unreadable,
}

/// Why a point changed.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Cause {
    /// By itself, or by a trip.
    Spontaneous,
    /// In answer to a master's command.
    Command,
}

/// Why the unit ended an arming by itself.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum DisarmReason {
    /// The signal came and the relay closed.
    Tripped,
    /// The arming was not renewed in time.
    TimedOut,
    /// The listener missed its test frames.
    ListenerSilent,
    /// The unit was reset or taken out of service.
    Ordered,
    /// The site file now gives the load another relay or address.
    Rewired,
}

impl fmt::Display for DisarmReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Tripped => "tripped",
            Self::TimedOut => "timed out",
            Self::ListenerSilent => "the listener fell silent",
            Self::Ordered => "the unit was reset or taken out of service",
            Self::Rewired => "the site file changed its relay or address",
        })
    }
}

/// Why the unit starts with nothing armed.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum InitCause {
    /// The fabric came out of reset.
    PowerOn,
    /// A master ordered a general reset.
    RemoteReset,
}

/// How a selection or a command has ended, other than by a request.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    /// The command was carried out, and its feedback, if it has one, has followed.
    Completed,
    /// The selection has lapsed, or the feedback has not followed in time.
    TimedOut,
    /// The selection was cancelled, as by the end of its connection.
    Cancelled,
}

/// What happened.
#[derive(Clone, Debug, PartialEq)]
pub enum Entry {
    /// A journaled point changed its value or its quality, or its device reported an event.
    Change {
        /// Which point.
        point: PointId,
        /// Its new value.
        value: Value,
        /// Its new quality.
        quality: Quality,
        /// Why it changed.
        cause: Cause,
    },
    /// The unit ended an arming by itself.
    Disarmed {
        /// The address at which it was armed.
        arm_ioa: Ioa,
        /// What it waited for.
        trigger: Trigger,
        /// Why it ended.
        reason: DisarmReason,
    },
    /// The unit starts afresh.
    Initialised(InitCause),
    /// The fabric's ring overflowed, or released records that a failing disk never took.
    Lost {
        /// How many records it dropped.
        records: u32,
    },
    /// A request reached the command gate. No master is sent this.
    Request {
        /// Who asked.
        origin: String,
        /// What was asked.
        request: String,
        /// Why it was not carried out.
        refusal: Option<String>,
    },
    /// A command was sent to a device, which has not refused it. No master is sent this.
    Sent {
        /// Who asked.
        origin: String,
        /// What was asked.
        request: String,
        /// Why its outcome is unknown, unless the device has confirmed it.
        doubt: Option<String>,
    },
    /// An accepted select or execute has run its course. No master is sent this.
    Ended {
        /// Who asked.
        origin: String,
        /// What was asked.
        request: String,
        /// How it ended.
        ending: Ending,
    },
    /// A link that has no point of its own is lost or back. No master is sent this.
    Link {
        /// The name of the master or the device.
        peer: String,
        /// Whether it is back.
        up: bool,
    },
}

/// An entry with its place and time.
#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    /// Its place in the journal.
    pub seq: EventSeq,
    /// When it happened.
    pub stamp: Stamp,
    /// What happened.
    pub entry: Entry,
}

impl Event {
    /// The point and its new state, if this is a change.
    pub fn change(&self) -> Option<(PointId, Sample)> {
        match self.entry {
            Entry::Change { point, value, quality, .. } => {
                Some((point, Sample { value, quality, stamp: self.stamp }))
            }
            _ => None,
        }
    }
}
