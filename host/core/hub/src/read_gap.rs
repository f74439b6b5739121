//! A stretch in which a connection was not read. What is read right after it may be that old.

use std::ops::Range;
use std::time::{Duration, Instant};

/// A shorter stretch is no gap.
const SHORTEST: Duration = Duration::from_millis(250);

/// How long it takes to read what waited, on a busy processor.
const CATCHING_UP: Duration = Duration::from_millis(500);

/// The last such stretch of one reader.
#[derive(Debug, Default)]
pub struct ReadGap(Option<Range<Instant>>);

impl ReadGap {
    /// Notes that nothing was read from `since` until now.
    pub fn note(&mut self, since: Instant) {
        if since.elapsed() >= SHORTEST {
            let ongoing = self.0.take().filter(|gap| gap.contains(&since));
            self.0 = Some(ongoing.map_or(since, |gap| gap.start)..Instant::now() + CATCHING_UP);
        }
    }

    /// Notes that nothing had waited.
    pub fn close(&mut self) {
        self.0 = None;
    }

    /// Since when what is read now may have waited, if it may have.
    pub fn waiting_since(&self) -> Option<Instant> {
        self.0.as_ref().filter(|gap| gap.contains(&Instant::now())).map(|gap| gap.start)
    }
}
