//! What a session shares with whoever began it, from one thread to the other.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Default)]
pub struct SessionToken {
    /// The frame with which the session began.
    pub null_unsolicited: OnceLock<Vec<u8>>,
    is_over: AtomicBool,
}

impl SessionToken {
    /// Ends the session's right to command. The session itself may outlast this, since its
    /// outstation works through the requests that it holds before it lets any other task run.
    pub fn end(&self) {
        self.is_over.store(true, Ordering::Relaxed);
    }

    pub fn is_over(&self) -> bool {
        self.is_over.load(Ordering::Relaxed)
    }
}
