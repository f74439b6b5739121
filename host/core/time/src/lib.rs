//! The unit's clock, and the map from the fabric's counter to UTC, free of I/O.
//!
//! The [`Timekeeper`] is shown a [`ClockReading`] a few times a second. It then stamps any value
//! of the counter, and says what vouches for each stamp. `docs/site/time.md` gives its rules.

mod correlation;
mod history;
mod irig;
mod map;
mod own_clock;
mod reading;
mod status;
mod timekeeper;

pub use irig::{FrameFault, Leap, LineState};
pub use reading::{ClockReading, Now};
pub use status::{Comparison, IrigStatus, TimeStatus};
pub use timekeeper::Timekeeper;
