//! Benchmarks of the host, in wall time. `make bench` runs them from the checkout's root.

mod process;
mod report;

pub use process::{Appliance, Server, bare_commit, free_port};
pub use report::{Spread, write_report};
