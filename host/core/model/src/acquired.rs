//! What the plant's devices report.

use crate::{PointId, Quality, Stamp, Value};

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
    /// What the device says is wrong with it.
    pub quality: Quality,
    /// The device's own time for the change. Without it, the change takes the unit's.
    pub stamp: Option<Stamp>,
}

/// How one exchange with a device went.
#[derive(Clone, Debug, PartialEq)]
pub enum Report {
    /// It answered, with these readings in their order. Even none shows that it is alive.
    Alive(Vec<Reading>),
    /// It cannot be reached.
    Failed,
}
