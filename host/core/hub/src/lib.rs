//! Where the protocols meet the engine and the journal.
//!
//! The engine hands its turns to the [`JournalThread`], whose [`Recorder`] commits and only then
//! publishes. Each protocol holds a [`Hub`], from which it reads points, takes a [`MasterQueue`]
//! for each master's session and sends requests to the command gate.

mod backlog;
mod cache;
mod cursor;
mod device_command;
mod hub;
mod journal_thread;
mod link;
mod observer;
mod queue;
mod read_gap;
mod recorder;
mod remap;
mod request;
mod shared;
mod status;
mod watchdog;

pub use device_command::{DeviceCommand, Revocation};
pub use hub::{Call, Hub};
pub use journal_thread::{Commit, JournalThread, Turn};
pub use link::MasterLink;
pub use observer::Observer;
pub use queue::MasterQueue;
pub use read_gap::ReadGap;
pub use recorder::{Recorder, open_journal};
pub use remap::renumber;
pub use request::{Answer, GateRequest};
pub use status::{FabricStatus, MasterStatus, UnitStatus};
pub use vigie_journal::{Error, MEMORY_EVENTS};
