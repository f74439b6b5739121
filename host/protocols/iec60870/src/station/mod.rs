//! The controlled station.
//!
//! A [`Session`] pulls from its [`Process`] only when the link's window has room, so nothing
//! queues here. What it sends first is, in order: answers to requests, events, interrogated
//! points, and then by turns changed measurements, the cycle and the background scan.

mod address_map;
mod clock;
mod config;
mod encode;
mod reports;
mod requests;
mod scan;
mod session;

use vigie_model::{Backlog, Event, EventSeq, PointId, Sample, Stamp, Update};

pub use address_map::{AddressMap, Addressee, Format, Mapping};
pub use config::{ClockSync, Config};
pub use requests::Pending;
pub use session::{Outcome, Session, SessionError};

/// The appliance, as one session sees it.
pub trait Process {
    /// The unit's time.
    fn now(&self) -> Stamp;

    /// A point's newest state.
    fn sample(&self, point: PointId) -> Sample;

    /// The oldest event that this session has not taken.
    fn peek_event(&mut self) -> Option<&Event>;

    /// Whether older events are still to come, when there is none to peek at.
    fn backlog(&self) -> Backlog;

    /// Takes that event.
    fn take_event(&mut self);

    /// The master has acknowledged every event taken, up to this one.
    fn confirm(&mut self, seq: EventSeq);

    /// Takes a point that has changed, with its newest state.
    fn next_update(&mut self) -> Option<Update>;
}
