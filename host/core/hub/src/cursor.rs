//! One master's place in the journal, which outlasts a change of site.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use vigie_journal::Cursor;

pub(crate) struct Progress {
    pub cursor: Cursor,
    /// How many queues the master has open.
    pub queues: usize,
    /// How often its link has come up or gone down. It is odd while the master has a queue.
    pub link_changes: u64,
}

impl Progress {
    pub fn open_queue(&mut self) {
        self.link_changes += u64::from(self.queues == 0);
        self.queues += 1;
    }

    pub fn close_queue(&mut self) {
        self.queues -= 1;
        self.link_changes += u64::from(self.queues == 0);
    }
}

#[derive(Clone)]
pub(crate) struct SharedCursor(Arc<Mutex<Progress>>);

impl SharedCursor {
    pub fn new(cursor: Cursor) -> Self {
        Self(Arc::new(Mutex::new(Progress { cursor, queues: 0, link_changes: 0 })))
    }

    pub fn lock(&self) -> MutexGuard<'_, Progress> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
