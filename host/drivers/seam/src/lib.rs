//! What every driver of the plant's devices builds on. `docs/develop/drivers.md` tells how to add one.
//!
//! A [`Driver`] gives each of its devices a task. The task tells its [`Reporter`] what it reads and
//! when it fails, and carries out what arrives in its [`Commands`].

mod commands;
mod reporter;
mod tasks;

use std::pin::Pin;
use std::time::Duration;

pub use vigie_hub::{DeviceCommand, Hub};
use vigie_model::{PointId, Refusal};
use vigie_site::{DeviceLink, Source};

pub use crate::commands::Commands;
pub use crate::reporter::{Reporter, missing};
pub use crate::tasks::run;

/// The points of one device.
pub type Sources = Vec<(PointId, Source)>;

/// What serves one device. It ends only when the appliance stops, and is dropped when the site changes.
pub type Task = Pin<Box<dyn Future<Output = Result<(), Refusal>> + Send>>;

/// What a task is given.
pub struct Device {
    /// Its settings, and the way to the engine.
    pub reporter: Reporter,
    /// The way from the command gate.
    pub commands: Commands,
    /// What is to be read from it.
    pub sources: Sources,
}

/// One protocol towards the plant.
pub trait Driver: Send + Sync {
    /// The task for a device, if its link is of this protocol. It is asked again after a panic.
    fn task(&self, link: &DeviceLink, device: Device) -> Option<Task>;
}

/// A setting in milliseconds.
pub fn milliseconds(count: u32) -> Duration {
    Duration::from_millis(count.into())
}
