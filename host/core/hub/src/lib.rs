//! Where the protocols meet the engine and the journal.
//!
//! The engine's thread holds the [`Recorder`], which commits and only then publishes. Each
//! protocol holds a [`Hub`], from which it reads points, takes a [`MasterQueue`] for each master's
//! session and sends requests to the command gate.

mod cache;
mod cursor;
mod hub;
mod observer;
mod queue;
mod recorder;
mod remap;
mod status;

pub use hub::{Answer, Call, Hub};
pub use observer::Observer;
pub use queue::MasterQueue;
pub use recorder::{Recorder, open_journal};
pub use remap::renumber;
pub use status::{FabricStatus, MasterStatus, UnitStatus};
pub use vigie_journal::Error;
