//! One master's place in the journal, which outlasts a change of site.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use vigie_journal::Cursor;

use crate::link::LinkCount;

pub(crate) struct Progress {
    pub cursor: Cursor,
    pub link: LinkCount,
    /// How many queues the master has open.
    pub queues: usize,
    /// What its protocol keeps for it beside the cursor, or null.
    pub state: serde_json::Value,
    /// Whether that has changed since it was stored.
    pub is_state_new: bool,
}

#[derive(Clone)]
pub(crate) struct SharedCursor(Arc<Mutex<Progress>>);

impl SharedCursor {
    pub fn new(cursor: Cursor, state: serde_json::Value) -> Self {
        let link = LinkCount::default();
        Self(Arc::new(Mutex::new(Progress { cursor, link, queues: 0, state, is_state_new: false })))
    }

    pub fn lock(&self) -> MutexGuard<'_, Progress> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
