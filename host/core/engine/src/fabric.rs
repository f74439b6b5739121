//! What the engine learns from the fabric, and what it has done to it.

use std::num::NonZeroU16;

use vigie_sdk::cells::{EndReason, Key};
use vigie_sdk::ring::{Record, Snapshot};
use vigie_sdk::{Cell, Relay, Sequence, Target};

use crate::ClockReading;

/// How a fabric relates to the one that the engine last saw.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Continuity {
    /// It is the same run. Its records go on from where the journal stops.
    Resumed,
    /// It is the same run, but it has released this many records that the journal lacks, because the
    /// host stopped while they were only in memory.
    Overtaken(u32),
    /// It has come out of reset, with nothing armed and every relay open.
    Reset,
    /// It is running, but not for this journal.
    Foreign,
}

/// What is found on first reaching a fabric.
#[derive(Clone, Debug)]
pub struct Attachment {
    /// How it relates to the last one.
    pub continuity: Continuity,
    /// What marks this run of the fabric from now on.
    pub epoch: u64,
    /// The counter's nominal rate.
    pub clock_hz: u32,
    /// The relay that each target trips at present.
    pub wiring: [Option<Relay>; Target::COUNT],
    /// The armed cells.
    pub armed: Vec<(Cell, Key)>,
}

/// One look at the fabric.
#[derive(Clone, Debug)]
pub struct Observation {
    /// The counter and the IRIG-B input.
    pub clock: ClockReading,
    /// The cells that have disarmed themselves. They are read before the ring, so a trip's relay
    /// record never comes later than its cell.
    pub ended: Vec<(Cell, Key, EndReason)>,
    /// The state that `records` lead to.
    pub snapshot: Snapshot,
    /// The records that the engine has not seen.
    pub records: Vec<Record>,
}

/// Something to do to the fabric.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Operation {
    /// Write the site's settings.
    Configure,
    /// Mark the fabric as this journal's.
    SetEpoch(u64),
    /// Release the records before this one.
    Release(Sequence),
    /// Arm a free cell.
    Arm(Cell, Key),
    /// Restart an armed cell's time-out.
    Refresh(Cell),
    /// Free an armed cell.
    Disarm(Cell),
    /// Free an ended cell.
    Free(Cell),
    /// Close a relay.
    Close(Relay),
    /// Open a relay.
    Open(Relay),
    /// Close a relay for this many milliseconds.
    Pulse(Relay, NonZeroU16),
}
