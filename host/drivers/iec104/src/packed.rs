//! What a station's packed objects held before. It outlasts a connection, as the station's buffer does.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use vigie_model::{Ioa, ReadingKind, Stamp, TimeSource};

/// How far a station's clock may be ahead, for an event to count as older than an interrogation.
const CLOCK_TOLERANCE: Duration = Duration::from_secs(2);

#[derive(Clone, Copy)]
struct Known {
    last: u32,
    /// The bits of the last event.
    reported: u32,
    /// When an interrogation or a cycle last showed a change.
    overtaken: Option<Stamp>,
}

/// The bits with which an object is compared.
#[derive(Clone, Copy)]
pub struct Before {
    pub last: u32,
    /// Those of the last event, if an interrogation has overtaken this one. Otherwise `last`.
    pub in_sequence: u32,
}

#[derive(Default)]
pub struct PackedObjects(Mutex<HashMap<Ioa, Known>>);

impl PackedObjects {
    pub fn replace(&self, ioa: Ioa, bits: u32, kind: ReadingKind, now: Stamp) -> Option<Before> {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let first = Known { last: bits, reported: bits, overtaken: None };
        let old = all.insert(ioa, first)?;
        let mut before = Before { last: old.last, in_sequence: old.last };
        let ReadingKind::Event(stamp) = kind else {
            let overtaken = if bits == old.last { old.overtaken } else { Some(now) };
            all.insert(ioa, Known { last: bits, overtaken, ..old });
            return Some(before);
        };
        if let Some((stamp, at)) = stamp.zip(old.overtaken)
            && stamp.source == TimeSource::Device
            && at.utc.checked_add(CLOCK_TOLERANCE).is_ok_and(|latest| stamp.utc <= latest)
        {
            before.in_sequence = old.reported;
        }
        Some(before)
    }
}
