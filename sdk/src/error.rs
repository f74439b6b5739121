//! What can go wrong.

use core::net::Ipv4Addr;

use crate::{Relay, Sequence, Target};

/// Why a driver's call failed. `E` is the bus's error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error<E> {
    /// A register access failed. A write may or may not have taken effect.
    #[error(transparent)]
    Bus(E),

    /// The first register does not hold Vigie's magic number.
    #[error(
        "this is not a Vigie fabric: its magic number is {magic:#010x}. Load Vigie's bitstream"
    )]
    NotVigie {
        /// What it holds.
        magic: u32,
    },

    /// The register map has another version.
    #[error(
        "the fabric has register map version {version}, and this program knows only version {known}. \
         Use a bitstream and a program from the same release"
    )]
    UnknownMap {
        /// The fabric's version.
        version: u32,
        /// The SDK's version.
        known: u32,
    },

    /// The fabric was built with other capacities.
    #[error("the fabric has {found} {what}, and this program needs {needed}")]
    Capacity {
        /// What is counted.
        what: &'static str,
        /// The fabric's number.
        found: u32,
        /// The SDK's number.
        needed: u32,
    },

    /// A register holds a value that the fabric never gives.
    #[error("the fabric gave an impossible {0}. Is the bitstream still loaded?")]
    Garbled(&'static str),

    /// The relay was not opened.
    #[error("{0} stays closed until the cells that tripped it are freed")]
    HeldByTrip(Relay),

    /// The relay was not closed.
    #[error("{0} is held in its safe state until the watchdog is fed")]
    WatchdogLapsed(Relay),

    /// Something came between the two writes of a relay command, so nothing moved.
    #[error("the fabric did not accept the command for {0}. Is another program using it?")]
    NotSelected(Relay),

    /// The cell was not armed.
    #[error("{0} cannot be armed, because it has no relay")]
    NotWired(Target),

    /// The matcher's settings were not changed.
    #[error("{0} is not a multicast group")]
    NotMulticast(Ipv4Addr),

    /// The sequence number was released, or is yet to come.
    #[error("record {wanted} is outside the ring, which runs from {tail} to {head}")]
    OutsideRing {
        /// The number asked for.
        wanted: Sequence,
        /// The oldest record held.
        tail: Sequence,
        /// The next record to come.
        head: Sequence,
    },
}

impl<E: core::fmt::Debug> embedded_hal::digital::Error for Error<E> {
    fn kind(&self) -> embedded_hal::digital::ErrorKind {
        embedded_hal::digital::ErrorKind::Other
    }
}
