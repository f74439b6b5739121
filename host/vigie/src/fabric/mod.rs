//! The engine's eyes and hands on the fabric.

mod address;
mod driver;
mod settings;
mod status;

pub use address::Address;
pub use driver::{Driver, Fault};
