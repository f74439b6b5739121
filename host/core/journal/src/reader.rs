//! Reading events back, in order.

use std::ops::ControlFlow;
use std::sync::Arc;

use rusqlite::Connection;
use vigie_model::{Event, EventSeq};

use crate::Catalogue;
use crate::connections::ReadConnections;
use crate::rows::Row;
use crate::walk::walk;

/// A run of consecutive events.
#[derive(Debug)]
pub struct Page {
    /// Where the run begins after. Any events between the place that was asked for and this one are
    /// gone: deleted for their age, damaged, or dropped from memory while the disk was failing.
    pub after: EventSeq,
    /// The events, less the changes of points that the site no longer has.
    pub events: Vec<Event>,
    /// Where the next page begins after. It has not moved if there was nothing to read.
    pub through: EventSeq,
}

impl Page {
    /// How many of the events between `place` and this page are gone.
    pub fn gone_since(&self, place: EventSeq) -> u64 {
        self.after.0.saturating_sub(place.0)
    }
}

/// A handle for reading, which neither waits for the disk's commits nor holds them up.
#[derive(Debug)]
pub struct Reader {
    pub(crate) connections: Arc<ReadConnections>,
    pub(crate) catalogue: Arc<Catalogue>,
}

impl Reader {
    /// Up to `limit` of the events that follow `after`.
    ///
    /// It waits for the disk, unless the first of them is in memory.
    pub fn page(&self, after: EventSeq, limit: usize) -> Page {
        let unmoved = || Page { after, events: Vec::new(), through: after };
        let head = self.connections.head();
        if limit == 0 || after >= head {
            return unmoved();
        }
        let read = |source: &Connection| {
            let (mut page, damaged) = (unmoved(), |cause: &_| self.connections.suspect(cause));
            let walked =
                walk(source, (after.0, head.0), damaged, |row| self.extend(&mut page, row, limit));
            // After an error that may pass, nothing is taken for gone.
            (walked.is_err() || page.through > after).then_some(page)
        };
        // Memory is read first, so an event that moves to the file meanwhile is found in one of them.
        let in_memory = read(&self.connections.memory());
        let page = match in_memory {
            Some(page) if page.after == after => Some(page),
            later => self.connections.file().as_ref().and_then(read).or(later),
        };
        page.unwrap_or(Page { after: head, events: Vec::new(), through: head })
    }

    fn extend(&self, page: &mut Page, row: Row, limit: usize) -> ControlFlow<()> {
        let before = EventSeq(row.seq - 1);
        if page.through == page.after {
            page.after = before;
        } else if page.through != before {
            return ControlFlow::Break(());
        }
        page.through = EventSeq(row.seq);
        page.events.extend(row.event(&self.catalogue));
        match page.through.0 - page.after.0 < limit as u64 {
            true => ControlFlow::Continue(()),
            false => ControlFlow::Break(()),
        }
    }
}
