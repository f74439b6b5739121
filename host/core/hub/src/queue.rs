//! One session's view of the journal and of the measurements.

use std::collections::VecDeque;
use std::sync::Arc;

use tokio::sync::{oneshot, watch};
use tokio::time::{Instant, timeout_at};
use vigie_journal::Page;
use vigie_model::{Backlog, Event, EventSeq, Update};
use vigie_site::Protocol;

use crate::Call;
use crate::cache::{carries, concerns};
use crate::cursor::SharedCursor;
use crate::shared::{Shared, commit_timeout};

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
    /// The page that is being read from the disk, and when the disk will count as hung.
    loading: Option<(oneshot::Receiver<Page>, Instant)>,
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
            loading: None,
            read: start,
            given: start,
            told_lost: 0,
            gone: 0,
        }
    }

    /// Waits until something is published, or [`MasterQueue::backlog`] changes. It may be cancelled.
    pub async fn changed(&mut self) {
        // The sender lives in `shared`, so it outlives this receiver.
        match self.loading.as_ref().map(|(_, due)| *due).filter(|due| Instant::now() < *due) {
            Some(due) => _ = timeout_at(due, self.published.changed()).await,
            None => _ = self.published.changed().await,
        }
    }

    /// Tells of each publication, to someone who cannot hold the queue while waiting.
    pub fn publications(&self) -> watch::Receiver<()> {
        self.shared.published.subscribe()
    }

    /// Whether more is to come from the disk, when there is no next event.
    pub fn backlog(&self) -> Backlog {
        match &self.loading {
            None => Backlog::Read,
            Some((_, due)) if Instant::now() < *due => Backlog::Loading,
            Some(_) => Backlog::Unreadable,
        }
    }

    /// The next event for this master's protocol, without taking it. It never waits for the disk,
    /// and does a bounded amount of work: see [`MasterQueue::backlog`].
    pub fn peek_event(&mut self) -> Option<&Event> {
        while self.waiting.is_empty() && self.read_page() {}
        self.waiting.front()
    }

    /// Takes the next event for this master's protocol.
    pub fn next_event(&mut self) -> Option<Event> {
        self.given = self.peek_event()?.seq;
        self.waiting.pop_front()
    }

    /// Reads on, and says whether there may be more to read at once.
    fn read_page(&mut self) -> bool {
        {
            // With nothing outstanding, the cursor may pass what is meant for others.
            let cursor = &mut self.cursor.lock().cursor;
            if cursor.confirmed >= self.given {
                cursor.confirmed = cursor.confirmed.max(self.read);
            }
        }
        let Some((page, due)) = &mut self.loading else {
            let recent = self.shared.cache().page(self.read, PAGE_EVENTS);
            return match recent {
                Some(page) => self.take(page),
                None => self.load(None),
            };
        };
        let (Ok(page), due) = (page.try_recv(), *due) else { return false };
        self.loading = None;
        let has_moved = self.take(page);
        self.shared.cache().reaches(self.read) || self.load((!has_moved).then_some(due))
    }

    /// Has the next page read from the disk. `due` is that of an attempt that brought nothing.
    fn load(&mut self, due: Option<Instant>) -> bool {
        let due = due.unwrap_or_else(|| Instant::now() + commit_timeout(&self.shared.site));
        self.loading = Some((self.shared.common.backlog.load(&self.shared, self.read), due));
        false
    }

    /// Takes a page, and says whether it went any further.
    fn take(&mut self, page: Page) -> bool {
        // What went for its age has been counted, and the cursor moved past it. Any other may have
        // been meant for this master.
        self.gone += page.gone_since(self.read.max(self.cursor.lock().cursor.confirmed));
        let wanted = |event: &Event| concerns(&self.shared.site, self.protocol, &event.entry);
        self.waiting.extend(page.events.into_iter().filter(wanted));
        std::mem::replace(&mut self.read, page.through) < page.through
    }

    /// Notes that the master has confirmed every event given up to this one.
    pub fn confirm(&mut self, seq: EventSeq) {
        self.advance(seq, 0);
        let cursor = &mut self.cursor.lock().cursor;
        cursor.lost = cursor.lost.saturating_sub(std::mem::take(&mut self.told_lost));
    }

    /// Moves the cursor as [`MasterQueue::confirm`] does, for a master that has yet to confirm the
    /// news of a loss. `dropped` more of its events will never be sent.
    pub fn advance(&mut self, seq: EventSeq, dropped: u64) {
        let cursor = &mut self.cursor.lock().cursor;
        cursor.confirmed = cursor.confirmed.max(seq.min(self.given));
        cursor.lost += dropped;
    }

    /// What the protocol has last stored for this master, or null.
    pub fn stored_state(&self) -> serde_json::Value {
        self.cursor.lock().state.clone()
    }

    /// Has the engine's next turn commit something for this master.
    pub fn store_state(&self, state: serde_json::Value) {
        let mut progress = self.cursor.lock();
        progress.is_state_new |= progress.state != state;
        progress.state = state;
    }

    /// Takes a point that has changed since the queue was opened, with its newest state. While its
    /// events wait behind a backlog that cannot be read, the state is to be reported in their place.
    pub fn next_update(&mut self) -> Option<Update> {
        let (site, mut cache) = (&self.shared.site, self.shared.cache());
        let mut update = std::iter::from_fn(|| cache.next_update(self.subscriber))
            .find(|update| carries(site, self.protocol, update.point))?;
        update.report |=
            self.backlog() == Backlog::Unreadable && site.points[update.point.0].is_journaled();
        Some(update)
    }

    /// How many more of this master's events the journal has lost since this was last asked.
    /// Any raises the unit's "events lost". The count is kept until the master next confirms.
    pub fn newly_lost(&mut self) -> u64 {
        let lost = self.cursor.lock().cursor.lost;
        let new = lost.saturating_sub(std::mem::replace(&mut self.told_lost, lost))
            + std::mem::take(&mut self.gone);
        if new > 0 {
            self.shared.call(Call::Overflowed);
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
