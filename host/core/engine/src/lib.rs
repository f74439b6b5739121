//! The appliance's decisions, free of I/O.
//!
//! The [`Engine`] is told what the fabric shows, what masters ask and what time it is. It answers
//! with an [`Output`]: what to multicast, what to journal, and what to do to the fabric once that
//! is safely stored.

mod attaching;
mod authority;
mod clock;
mod commands;
mod computed;
mod conditions;
mod contacts;
mod devices;
mod disarming;
mod endings;
mod engine;
mod fabric;
mod feedback;
mod gate;
mod health;
mod interlocks;
mod key;
mod lab;
mod links;
mod listener;
mod matrix;
mod observing;
mod output;
mod persistent;
mod points;
mod relays;
mod selections;
mod transducers;
mod wind;

pub use engine::Engine;
pub use fabric::{Attachment, Continuity, Observation, Operation};
pub use gate::Effect;
pub use health::HostFaults;
pub use key::LocalKey;
pub use listener::Multicast;
pub use matrix::trigger;
pub use output::Output;
pub use persistent::PersistentState;
pub use transducers::WORKING_MA;
pub use vigie_time::{ClockReading, Now};
