//! Wind statistics, turbine states and mast samples.

mod farm;
mod schedule;
mod summary;

pub use farm::Farm;
pub use schedule::{Closed, Schedule, Turn, interval_end_ms};
pub use summary::{Accumulator, Summary};
