//! Keeps a peer from filling the log.

use std::fmt::Arguments;
use std::time::{Duration, Instant};

use tracing::warn;

const LOGGED_CONNECTIONS: u32 = 10;
const CONNECTION_PERIOD: Duration = Duration::from_secs(10);

/// Lets a few warnings through in a period, and counts the rest into the next one.
#[derive(Debug)]
pub struct LogLimit {
    lines: u32,
    period: Duration,
    period_began: Option<Instant>,
    written: u32,
    skipped: u64,
}

impl Default for LogLimit {
    fn default() -> Self {
        Self::new(10, Duration::from_secs(10))
    }
}

impl LogLimit {
    /// The default is ten lines in ten seconds.
    pub fn new(lines: u32, period: Duration) -> Self {
        Self { lines, period, period_began: None, written: 0, skipped: 0 }
    }

    /// Logs a warning, unless there have been too many.
    pub fn warn(&mut self, message: Arguments<'_>) {
        if self.period_began.is_none_or(|began| began.elapsed() >= self.period) {
            (self.period_began, self.written) = (Some(Instant::now()), 0);
        }
        if self.written == self.lines {
            self.skipped += 1;
            return;
        }
        self.written += 1;
        match std::mem::take(&mut self.skipped) {
            0 => warn!("{message}"),
            skipped => warn!("{message} (and {skipped} earlier ones that were not logged)"),
        }
    }
}

/// Chooses the connections that are logged, from their beginning to their end.
#[derive(Debug, Default)]
pub struct ConnectionLogLimit {
    period_began: Option<Instant>,
    connections: u32,
}

impl ConnectionLogLimit {
    /// Counts a connection, and says whether it is one of the first ten in ten seconds. The log
    /// is warned when it begins to miss those of `master`.
    pub fn admit(&mut self, master: &str) -> bool {
        if self.period_began.is_none_or(|began| began.elapsed() >= CONNECTION_PERIOD) {
            (self.period_began, self.connections) = (Some(Instant::now()), 0);
        }
        self.connections += 1;
        if self.connections == LOGGED_CONNECTIONS + 1 {
            warn!("too many connections come as master {master} for each to be logged");
        }
        self.connections <= LOGGED_CONNECTIONS
    }
}
