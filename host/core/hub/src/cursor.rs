//! One master's place in the journal, which outlasts a change of site.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use vigie_journal::Cursor;

use crate::link::LinkCount;

pub(crate) struct Progress {
    pub cursor: Cursor,
    pub link: LinkCount,
    /// How many queues the master has open.
    pub queues: usize,
}

#[derive(Clone)]
pub(crate) struct SharedCursor(Arc<Mutex<Progress>>);

impl SharedCursor {
    pub fn new(cursor: Cursor) -> Self {
        Self(Arc::new(Mutex::new(Progress { cursor, link: LinkCount::default(), queues: 0 })))
    }

    pub fn lock(&self) -> MutexGuard<'_, Progress> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
