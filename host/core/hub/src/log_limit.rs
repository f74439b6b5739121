//! Keeps a peer from filling the log.

use std::fmt::Arguments;
use std::time::{Duration, Instant};

use tracing::warn;

/// Lets a few warnings through in a window, and counts the rest into the next one.
#[derive(Debug)]
pub struct LogLimit {
    lines: u32,
    window: Duration,
    window_began: Option<Instant>,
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
    pub fn new(lines: u32, window: Duration) -> Self {
        Self { lines, window, window_began: None, written: 0, skipped: 0 }
    }

    /// Logs a warning, unless there have been too many.
    pub fn warn(&mut self, message: Arguments<'_>) {
        if self.window_began.is_none_or(|began| began.elapsed() >= self.window) {
            (self.window_began, self.written) = (Some(Instant::now()), 0);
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
