//! What a session shares with whoever began it, from one thread to the other.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use vigie_hub::ReadGap;

#[derive(Default)]
pub struct SessionToken {
    /// The frame with which the session began.
    pub null_unsolicited: OnceLock<Vec<u8>>,
    is_over: AtomicBool,
    gap: Mutex<ReadGap>,
}

impl SessionToken {
    /// Ends the session's right to command. The session itself may outlast this, since its
    /// outstation works through the requests that it holds before it lets any other task run.
    pub fn end(&self) {
        self.is_over.store(true, Ordering::Relaxed);
    }

    /// The last stretch in which the session waited for the gate, and so read nothing.
    pub fn gap(&self) -> MutexGuard<'_, ReadGap> {
        self.gap.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_over(&self) -> bool {
        self.is_over.load(Ordering::Relaxed)
    }
}
