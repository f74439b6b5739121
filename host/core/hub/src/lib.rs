//! Where the protocols meet the engine and the journal.
//!
//! The engine's thread holds the [`Recorder`], which commits and only then publishes. Each
//! protocol holds a [`Hub`], from which it reads points, takes a [`Feed`] for each master's
//! session and sends requests to the command gate.

mod board;
mod elder;
mod feed;
mod hub;
mod log_limit;
mod observer;
mod place;
mod recorder;
mod status;

pub use elder::renumber;
pub use feed::Feed;
pub use hub::{Answer, Call, Hub};
pub use log_limit::LogLimit;
pub use observer::Observer;
pub use recorder::{Recorder, open_journal};
pub use status::{FabricStatus, MasterStatus, UnitStatus};
pub use vigie_journal::Error;
