//! Reading events back, in order.

use std::sync::Arc;

use rusqlite::Connection;
use vigie_model::{Event, EventSeq};

use crate::rows::{load_entry, load_stamp};
use crate::{Catalogue, Error};

/// A run of events.
#[derive(Debug)]
pub struct Page {
    /// The events, less the changes of points that the site no longer has.
    pub events: Vec<Event>,
    /// Where the next page begins after. It has not moved if there was nothing to read.
    pub through: EventSeq,
}

/// A connection for reading, which neither waits for the writer nor holds it up.
#[derive(Debug)]
pub struct Reader {
    pub(crate) connection: Connection,
    pub(crate) catalogue: Arc<Catalogue>,
}

impl Reader {
    /// Up to `limit` of the events that follow `after`.
    pub fn page(&self, after: EventSeq, limit: usize) -> Result<Page, Error> {
        let mut query = self.connection.prepare_cached(
            "SELECT seq, time_ns, time_source, point, entry FROM events
             WHERE seq > ? ORDER BY seq LIMIT ?",
        )?;
        let mut page = Page { events: Vec::new(), through: after };
        let mut rows = query.query((after.0, limit))?;
        while let Some(row) = rows.next()? {
            let (seq, time_ns, source, point, json): (_, _, String, Option<String>, String) =
                row.try_into()?;
            page.through = EventSeq(seq);
            if let Some(entry) = load_entry(point.as_deref(), &json, &self.catalogue)? {
                let stamp = load_stamp(time_ns, &source);
                page.events.push(Event { seq: page.through, stamp, entry });
            }
        }
        Ok(page)
    }
}
