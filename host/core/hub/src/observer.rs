//! A view of everything that is published, for a reader that keeps its own place.

use std::sync::Arc;

use tokio::sync::watch;
use vigie_journal::Page;
use vigie_model::{EventSeq, Update};

use crate::shared::Shared;

/// Gives every entry of the journal and every point's updates. It moves no master's cursor.
pub struct Observer {
    shared: Arc<Shared>,
    published: watch::Receiver<()>,
    subscriber: u64,
}

impl Observer {
    pub(crate) fn new(shared: Arc<Shared>) -> Self {
        let subscriber = shared.cache().subscribe();
        Self { published: shared.published.subscribe(), shared, subscriber }
    }

    /// Waits until something is published. It may be cancelled.
    pub async fn changed(&mut self) {
        // The sender lives in `shared`, so it outlives this receiver.
        let _ = self.published.changed().await;
    }

    /// The newest event's place.
    pub fn head(&self) -> EventSeq {
        self.shared.cache().head
    }

    /// The newest event's place when the journal was opened. Only the first to ask is told.
    pub fn take_opening_head(&self) -> Option<EventSeq> {
        self.shared.common.opening_head.lock().ok()?.take()
    }

    /// Up to `limit` of the events that follow `after`. It waits for the disk if they are old.
    pub fn page(&self, after: EventSeq, limit: usize) -> Page {
        let recent = self.shared.cache().page(after, limit);
        recent.unwrap_or_else(|| self.shared.reader.page(after, limit))
    }

    /// Takes a point that has changed since this was opened, with its newest state.
    pub fn next_update(&mut self) -> Option<Update> {
        self.shared.cache().next_update(self.subscriber)
    }
}

impl Drop for Observer {
    fn drop(&mut self) {
        self.shared.cache().unsubscribe(self.subscriber);
    }
}
