//! What the plant's devices report.

use std::time::Duration;

use crate::{PointId, Quality, Stamp, Value};

/// A reading that is held up for longer than this does not take the unit's time as valid.
pub const LATE_READING: Duration = Duration::from_secs(1);

/// A device's place in the site file's list.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct DeviceId(pub usize);

/// One point, as its device gave it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    /// Which point.
    pub point: PointId,
    /// Its value, or `None` if the device answered and could not give it.
    pub value: Option<Value>,
    /// What the device says is wrong with it. With no value and nothing here, its source has failed.
    pub quality: Quality,
    /// What is known of when it took that value.
    pub kind: ReadingKind,
}

/// Whether a reading tells of a change, or of a state.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum ReadingKind {
    /// The device reports a change, which it will not report again once that is acknowledged. With
    /// the device's own time it is an event even if the value is the same as before.
    Event(Option<Stamp>),
    /// The present value, from a device that is read every `poll_ms`. A change is that recent.
    Polled,
    /// The present value, from an interrogation or a cycle. A change may be of any age.
    Static,
}

/// How one exchange with a device went.
#[derive(Clone, Debug, PartialEq)]
pub enum Report {
    /// It answered, with these readings in their order. Even none shows that it is alive.
    Alive(Vec<Reading>),
    /// It cannot be reached.
    Failed,
}

impl Reading {
    /// For a reading that was held up, so that the unit's time says nothing of when it changed.
    pub fn mark_late(&mut self, now: Stamp) {
        self.kind = match self.kind {
            ReadingKind::Event(None) => ReadingKind::Event(Some(Stamp::unsynchronised(now.utc))),
            ReadingKind::Polled => ReadingKind::Static,
            timed_or_static => timed_or_static,
        };
    }
}

impl Report {
    /// Whether it holds anything that the device cannot be asked for again.
    pub fn has_events(&self) -> bool {
        let is_event = |reading: &Reading| matches!(reading.kind, ReadingKind::Event(_));
        matches!(self, Self::Alive(readings) if readings.iter().any(is_event))
    }
}
