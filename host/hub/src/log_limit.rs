//! Keeps a peer from filling the log.

use std::fmt::Arguments;
use std::time::{Duration, Instant};

use tracing::warn;

const LINES: u32 = 10;
const WINDOW: Duration = Duration::from_secs(10);

/// Lets ten warnings through in ten seconds, and counts the rest into the next one.
#[derive(Debug, Default)]
pub struct LogLimit {
    window_began: Option<Instant>,
    written: u32,
    skipped: u64,
}

impl LogLimit {
    /// Logs a warning, unless there have been too many.
    pub fn warn(&mut self, message: Arguments<'_>) {
        if self.window_began.is_none_or(|began| began.elapsed() >= WINDOW) {
            (self.window_began, self.written) = (Some(Instant::now()), 0);
        }
        if self.written == LINES {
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
