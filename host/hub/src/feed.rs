//! One session's view of the journal and of the measurements.

use std::collections::VecDeque;
use std::sync::Arc;

use tokio::sync::watch;
use vigie_model::{Event, EventSeq, Update};
use vigie_site::Protocol;

use crate::board::{carries, concerns};
use crate::hub::Shared;
use crate::place::Place;
use crate::{Call, Error};

const PAGE_EVENTS: usize = 256;

/// Gives one master its events in order, from its stored cursor on.
///
/// Dropping a feed loses nothing: the next begins with the first event that was not confirmed.
/// A master should have one feed at a time.
pub struct Feed {
    shared: Arc<Shared>,
    place: Place,
    protocol: Protocol,
    published: watch::Receiver<()>,
    inbox: u64,
    /// Events read and not yet given.
    waiting: VecDeque<Event>,
    /// How far the journal has been read.
    read: EventSeq,
    /// The last event given.
    given: EventSeq,
    /// How much of the cursor's count of lost events this feed has told of.
    told_lost: u64,
}

impl Feed {
    pub(crate) fn new(shared: Arc<Shared>, master: usize, protocol: Protocol) -> Self {
        let (inbox, place) = (shared.board().open_inbox(), shared.places[master].clone());
        place.lock().feeds += 1;
        let start = place.lock().cursor.confirmed;
        Self {
            published: shared.published.subscribe(),
            shared,
            place,
            protocol,
            inbox,
            waiting: VecDeque::new(),
            read: start,
            given: start,
            told_lost: 0,
        }
    }

    /// Waits until something is published. It may be cancelled.
    pub async fn changed(&mut self) {
        // The sender lives in `shared`, so it outlives this receiver.
        let _ = self.published.changed().await;
    }

    /// The next event for this master's protocol, without taking it.
    pub fn peek_event(&mut self) -> Result<Option<&Event>, Error> {
        while self.waiting.is_empty() && self.read_page()? {}
        Ok(self.waiting.front())
    }

    /// Takes the next event for this master's protocol.
    pub fn next_event(&mut self) -> Result<Option<Event>, Error> {
        if let Some(event) = self.peek_event()? {
            self.given = event.seq;
        }
        Ok(self.waiting.pop_front())
    }

    /// Reads on, and says whether there was anything to read.
    fn read_page(&mut self) -> Result<bool, Error> {
        {
            // With nothing outstanding, the cursor may pass what is meant for others.
            let cursor = &mut self.place.lock().cursor;
            if cursor.confirmed >= self.given {
                cursor.confirmed = cursor.confirmed.max(self.read);
            }
        }
        let in_memory = self.shared.board().page(self.read, PAGE_EVENTS);
        let page = match in_memory {
            Some(page) => page,
            None => self.shared.reader().page(self.read, PAGE_EVENTS)?,
        };
        let wanted = |event: &Event| concerns(&self.shared.site, self.protocol, &event.entry);
        self.waiting.extend(page.events.into_iter().filter(wanted));
        Ok(std::mem::replace(&mut self.read, page.through) < page.through)
    }

    /// Notes that the master has confirmed every event given up to this one.
    pub fn confirm(&mut self, seq: EventSeq) {
        let cursor = &mut self.place.lock().cursor;
        cursor.confirmed = cursor.confirmed.max(seq.min(self.given));
        cursor.lost = cursor.lost.saturating_sub(std::mem::take(&mut self.told_lost));
    }

    /// Takes a point that has changed since the feed was opened, with its newest state.
    pub fn next_update(&mut self) -> Option<Update> {
        let mut board = self.shared.board();
        std::iter::from_fn(|| board.next_update(self.inbox))
            .find(|update| carries(&self.shared.site, self.protocol, update.point))
    }

    /// How many more of this master's events the journal has dropped since this was last asked.
    /// Any raises the unit's "events lost". The count is kept until the master next confirms.
    pub fn newly_lost(&mut self) -> u64 {
        let lost = self.place.lock().cursor.lost;
        let new = lost.saturating_sub(std::mem::replace(&mut self.told_lost, lost));
        if new > 0 {
            (self.shared.call)(Call::Overflowed);
        }
        new
    }
}

impl Drop for Feed {
    fn drop(&mut self) {
        self.place.lock().feeds -= 1;
        self.shared.board().close_inbox(self.inbox);
    }
}
