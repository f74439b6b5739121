//! One session's view of the journal and of the measurements.

use std::collections::VecDeque;
use std::sync::Arc;

use tokio::sync::watch;
use vigie_model::{Event, EventSeq, Update};
use vigie_site::Protocol;

use crate::Call;
use crate::cache::{carries, concerns};
use crate::cursor::SharedCursor;
use crate::hub::Shared;

const PAGE_EVENTS: usize = 256;

/// Gives one master its events in order, from its stored cursor on.
///
/// Dropping a queue loses nothing: the next begins with the first event that was not confirmed.
/// A master should have one queue at a time.
pub struct MasterQueue {
    shared: Arc<Shared>,
    cursor: SharedCursor,
    protocol: Protocol,
    published: watch::Receiver<()>,
    subscriber: u64,
    /// Events read and not yet given.
    waiting: VecDeque<Event>,
    /// How far the journal has been read.
    read: EventSeq,
    /// The last event given.
    given: EventSeq,
    /// How much of the cursor's count of lost events this queue has told of.
    told_lost: u64,
    /// Events that were gone when their turn came, and have yet to be told of.
    gone: u64,
}

impl MasterQueue {
    pub(crate) fn new(shared: Arc<Shared>, master: usize, protocol: Protocol) -> Self {
        let (subscriber, cursor) = (shared.cache().subscribe(), shared.cursors[master].clone());
        cursor.lock().queues += 1;
        let start = cursor.lock().cursor.confirmed;
        Self {
            published: shared.published.subscribe(),
            shared,
            cursor,
            protocol,
            subscriber,
            waiting: VecDeque::new(),
            read: start,
            given: start,
            told_lost: 0,
            gone: 0,
        }
    }

    /// Waits until something is published. It may be cancelled.
    pub async fn changed(&mut self) {
        // The sender lives in `shared`, so it outlives this receiver.
        let _ = self.published.changed().await;
    }

    /// The next event for this master's protocol, without taking it.
    pub fn peek_event(&mut self) -> Option<&Event> {
        while self.waiting.is_empty() && self.read_page() {}
        self.waiting.front()
    }

    /// Takes the next event for this master's protocol.
    pub fn next_event(&mut self) -> Option<Event> {
        self.given = self.peek_event()?.seq;
        self.waiting.pop_front()
    }

    /// Reads on, and says whether there was anything to read.
    fn read_page(&mut self) -> bool {
        {
            // With nothing outstanding, the cursor may pass what is meant for others.
            let cursor = &mut self.cursor.lock().cursor;
            if cursor.confirmed >= self.given {
                cursor.confirmed = cursor.confirmed.max(self.read);
            }
        }
        let page = self.shared.page(self.read, PAGE_EVENTS);
        // What went for its age has been counted, and the cursor moved past it. Any other may have
        // been meant for this master.
        self.gone += page.gone_since(self.read.max(self.cursor.lock().cursor.confirmed));
        let wanted = |event: &Event| concerns(&self.shared.site, self.protocol, &event.entry);
        self.waiting.extend(page.events.into_iter().filter(wanted));
        std::mem::replace(&mut self.read, page.through) < page.through
    }

    /// Notes that the master has confirmed every event given up to this one.
    pub fn confirm(&mut self, seq: EventSeq) {
        let cursor = &mut self.cursor.lock().cursor;
        cursor.confirmed = cursor.confirmed.max(seq.min(self.given));
        cursor.lost = cursor.lost.saturating_sub(std::mem::take(&mut self.told_lost));
    }

    /// Takes a point that has changed since the queue was opened, with its newest state.
    pub fn next_update(&mut self) -> Option<Update> {
        let mut cache = self.shared.cache();
        std::iter::from_fn(|| cache.next_update(self.subscriber))
            .find(|update| carries(&self.shared.site, self.protocol, update.point))
    }

    /// How many more of this master's events the journal has lost since this was last asked.
    /// Any raises the unit's "events lost". The count is kept until the master next confirms.
    pub fn newly_lost(&mut self) -> u64 {
        let lost = self.cursor.lock().cursor.lost;
        let new = lost.saturating_sub(std::mem::replace(&mut self.told_lost, lost))
            + std::mem::take(&mut self.gone);
        if new > 0 {
            (self.shared.call)(Call::Overflowed);
        }
        new
    }
}

impl Drop for MasterQueue {
    fn drop(&mut self) {
        self.cursor.lock().queues -= 1;
        self.shared.cache().unsubscribe(self.subscriber);
    }
}
