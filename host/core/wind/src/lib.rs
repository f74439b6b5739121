//! Wind statistics, turbine states and mast samples.
//!
//! The engine and [`replay`] share the [`Accumulator`] and the rule for an interval's end, so a
//! logger's file gives what the appliance would have sent.

mod farm;
pub mod mast;
pub mod replay;
mod schedule;
mod substation;
mod summary;

pub use farm::Farm;
pub use schedule::{Closed, Schedule, Turn, interval_end_ms};
pub use summary::{Accumulator, Summary};
pub use vigie_csv as table;
