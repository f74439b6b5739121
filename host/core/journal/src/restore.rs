//! Reading back what stands in the journal. What is damaged is passed over, and has the file replaced.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use rusqlite::{Connection, OptionalExtension};
use serde::de::DeserializeOwned;
use tracing::error;
use vigie_model::{EventSeq, PointId, Quality, Sample};

use crate::rows::load_stamp;
use crate::walk::{END, walk};
use crate::{Catalogue, Cursor, Error, Journal, tables};

impl Journal {
    /// The place up to which events have been deleted.
    pub fn dropped_through(&self) -> EventSeq {
        self.reader().page(EventSeq(0), 1).after
    }

    /// A master's cursor, if one was ever stored. Where it may have been lost to damage, it goes
    /// back to the beginning.
    pub fn cursor(&self, master: &str) -> Option<Cursor> {
        let query = "SELECT confirmed, lost FROM cursors WHERE master = ?";
        let (master, read) = (master.to_owned(), |row: &rusqlite::Row<'_>| {
            Ok(Cursor { confirmed: EventSeq(row.get(0)?), lost: row.get(1)? })
        });
        self.newest(move |source| Ok(source.query_row(query, [&master], read).optional()?))
            .or_else(|| (self.opened_damaged || self.has_read_timed_out()).then(Cursor::default))
    }

    /// What was last stored under a key.
    pub fn state<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        let (query, key) = ("SELECT value FROM state WHERE key = ?", key.to_owned());
        let json: String = self.newest(move |source| {
            Ok(source.query_row(query, [&key], |row| row.get(0)).optional()?)
        })?;
        self.unless_damaged(serde_json::from_str(&json))
    }

    /// The last stored state of each point that the site still has.
    pub fn latest(&self) -> Vec<(PointId, Sample)> {
        let catalogue = Arc::clone(&self.catalogue);
        let in_memory = read_latest(&self.connections.memory(), &catalogue);
        let rows = self.read_file(move |file| read_latest(file, &catalogue)).into_iter().flatten();
        let states = rows.chain(in_memory).filter_map(|row| self.unless_damaged(row));
        Vec::from_iter(BTreeMap::from_iter(states))
    }

    /// Reads the file, if there is one. Once the unit serves a site, this waits no longer than a
    /// commit would, and then not again until the next change of site.
    fn read_file<T: Send + 'static>(
        &self,
        read: impl FnOnce(&Connection) -> T + Send + 'static,
    ) -> Option<T> {
        let Some(limit) = self.read_limit.get() else {
            return self.connections.file().as_ref().map(read);
        };
        if self.has_read_timed_out() {
            return None;
        }
        let (connections, (done, result)) = (Arc::clone(&self.connections), mpsc::channel());
        let read = move || {
            let found = connections.file().as_ref().map(read);
            drop(connections);
            let _ = done.send(found);
        };
        let _ = std::thread::Builder::new().name("disk".into()).spawn(read);
        result.recv_timeout(limit).unwrap_or_else(|_| {
            error!("the disk does not answer, so points that the site adds start afresh");
            self.read_limit.set(Some(Duration::ZERO));
            None
        })
    }

    fn has_read_timed_out(&self) -> bool {
        self.read_limit.get() == Some(Duration::ZERO)
    }

    /// The place from which new events are numbered. Where the newest are damaged, it is no less
    /// than any cursor, or a master would never be sent those that take their numbers.
    pub(crate) fn find_head(&self) -> EventSeq {
        let Some(file) = &*self.connections.file() else { return EventSeq(0) };
        let head = self.unless_damaged(tables::head(file)).unwrap_or_else(|| last_readable(file));
        let query = "SELECT coalesce(max(confirmed), 0) FROM cursors";
        let furthest = self.unless_damaged(file.query_row(query, [], |row| row.get(0)));
        head.max(EventSeq(furthest.unwrap_or(0)))
    }

    fn newest<T: Send + 'static>(
        &self,
        read: impl Fn(&Connection) -> Result<Option<T>, Error> + Send + 'static,
    ) -> Option<T> {
        let in_memory = self.unless_damaged(read(&self.connections.memory())).flatten();
        in_memory.or_else(|| self.unless_damaged(self.read_file(read)?)?)
    }

    fn unless_damaged<T>(&self, read: Result<T, impl Into<Error>>) -> Option<T> {
        read.map_err(|cause| self.connections.mark_corrupt(&cause.into())).ok()
    }
}

/// Each row that the site has a point for, or why it cannot be read.
fn read_latest(
    source: &Connection,
    catalogue: &Catalogue,
) -> Vec<Result<(PointId, Sample), Error>> {
    let mut latest = Vec::new();
    let mut read = || -> Result<(), Error> {
        let mut query =
            source.prepare("SELECT point, time_ns, time_source, value, quality FROM latest")?;
        let mut rows = query.query([])?;
        while let Some(row) = rows.next()? {
            let (name, time_ns, source, json, quality): (String, _, String, String, _) =
                row.try_into()?;
            let (quality, stamp) =
                (Quality::from_bits_retain(quality), load_stamp(time_ns, &source));
            let state =
                |value| Some((catalogue.id(&name, value)?, Sample { value, quality, stamp }));
            latest.extend(serde_json::from_str(&json).map(state).map_err(Error::from).transpose());
        }
        Ok(())
    };
    let ended = read();
    latest.extend(ended.err().map(Err));
    latest
}

fn last_readable(file: &Connection) -> EventSeq {
    let mut last = 0;
    let _ = walk(
        file,
        (0, END),
        |_| (),
        |row| {
            last = row.seq;
            ControlFlow::Continue(())
        },
    );
    EventSeq(last)
}
