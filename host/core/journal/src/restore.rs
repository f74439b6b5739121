//! Reading back what stands in the journal. What is damaged is passed over, and has the file replaced.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use rusqlite::{Connection, OptionalExtension};
use serde::de::DeserializeOwned;
use vigie_model::{EventSeq, PointId, Quality, Sample};

use crate::rows::load_stamp;
use crate::walk::{END, walk};
use crate::{Cursor, Error, Journal, tables};

impl Journal {
    /// The place up to which events have been deleted.
    pub fn dropped_through(&self) -> EventSeq {
        self.reader().page(EventSeq(0), 1).after
    }

    /// A master's cursor, if one was ever stored. Where it may have been lost to damage, it goes
    /// back to the beginning.
    pub fn cursor(&self, master: &str) -> Option<Cursor> {
        let query = "SELECT confirmed, lost FROM cursors WHERE master = ?";
        let read = |row: &rusqlite::Row<'_>| {
            Ok(Cursor { confirmed: EventSeq(row.get(0)?), lost: row.get(1)? })
        };
        self.newest(|source| Ok(source.query_row(query, [master], read).optional()?))
            .or_else(|| self.opened_damaged.then(Cursor::default))
    }

    /// What was last stored under a key.
    pub fn state<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        self.newest(|source| {
            let query = "SELECT value FROM state WHERE key = ?";
            let json: Option<String> =
                source.query_row(query, [key], |row| row.get(0)).optional()?;
            Ok(json.map(|json| serde_json::from_str(&json)).transpose()?)
        })
    }

    /// The last stored state of each point that the site still has.
    pub fn latest(&self) -> Vec<(PointId, Sample)> {
        let mut latest = BTreeMap::new();
        if let Some(file) = &*self.connections.file() {
            self.unless_damaged(self.read_latest(file, &mut latest));
        }
        self.unless_damaged(self.read_latest(&self.connections.memory(), &mut latest));
        Vec::from_iter(latest)
    }

    fn read_latest(
        &self,
        source: &Connection,
        latest: &mut BTreeMap<PointId, Sample>,
    ) -> Result<(), Error> {
        let mut query =
            source.prepare("SELECT point, time_ns, time_source, value, quality FROM latest")?;
        let mut rows = query.query([])?;
        while let Some(row) = rows.next()? {
            let (name, time_ns, source, json, quality): (String, _, String, String, _) =
                row.try_into()?;
            let Some(value) = self.unless_damaged(serde_json::from_str(&json)) else { continue };
            if let Some(point) = self.catalogue.id(&name, value) {
                let (quality, stamp) =
                    (Quality::from_bits_retain(quality), load_stamp(time_ns, &source));
                latest.insert(point, Sample { value, quality, stamp });
            }
        }
        Ok(())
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

    fn newest<T>(&self, read: impl Fn(&Connection) -> Result<Option<T>, Error>) -> Option<T> {
        let read = |source: &Connection| self.unless_damaged(read(source))?;
        let in_memory = read(&self.connections.memory());
        in_memory.or_else(|| read(self.connections.file().as_ref()?))
    }

    fn unless_damaged<T>(&self, read: Result<T, impl Into<Error>>) -> Option<T> {
        read.map_err(|cause| self.connections.mark_corrupt(&cause.into())).ok()
    }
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
