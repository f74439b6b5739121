//! A control centre's IEC 60870-5-104 procedures, for commissioning.

mod error;
pub mod periodic;
pub mod plan;
mod station;
mod synchronise;

pub use error::Error;
pub use station::{Command, Output, Settings, Station};
pub use synchronise::Exchange;
