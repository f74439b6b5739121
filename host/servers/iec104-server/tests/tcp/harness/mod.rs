//! What the cases share: a running station, a bare socket, the log, and a way to skip time.

mod log;
mod peer;
mod station;

use std::time::Duration;

pub use log::Log;
pub use peer::{Peer, octets};
pub use station::{CENTRE, OTHER, STANDBY, STRANGER, Station};

/// Generous, for a loaded machine. Only a failing test waits this long.
const TIMEOUT: Duration = Duration::from_secs(120);

pub async fn soon<T>(future: impl Future<Output = T>) -> T {
    tokio::time::timeout(TIMEOUT, future).await.expect("it to happen in time")
}

/// Moves the timers on. Time is not left paused, because it would then run ahead of the sockets.
pub async fn skip(seconds: u64) {
    tokio::time::pause();
    tokio::time::advance(Duration::from_secs(seconds)).await;
    tokio::time::resume();
}
