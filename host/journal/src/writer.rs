//! The journal's one writer.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rusqlite::{Connection, OpenFlags, OptionalExtension};
use serde::de::DeserializeOwned;
use vigie_model::{Event, EventSeq, PointId, Quality, Sample};

use crate::rows::{load_stamp, store_entry, store_stamp};
use crate::{Catalogue, Error, FILE_NAME, Reader, open};

/// How far one master has got.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub struct Cursor {
    /// It has confirmed every event up to this one.
    pub confirmed: EventSeq,
    /// How many of its events were dropped unconfirmed, of which it has yet to be told.
    pub lost: u64,
}

/// What one commit stores.
#[derive(Debug, Default)]
pub struct Batch<'a> {
    /// Events, numbered on from [`Journal::head`].
    pub events: &'a [Event],
    /// Points' states, to be had back from [`Journal::latest`].
    pub latest: &'a [(PointId, Sample)],
    /// Cursors, by their masters' names.
    pub cursors: &'a [(&'a str, Cursor)],
    /// JSON texts, to be had back from [`Journal::state`] by their keys.
    pub state: &'a [(&'a str, String)],
    /// Events up to this one are deleted. The newest event is always kept.
    pub drop_through: Option<EventSeq>,
}

impl Batch<'_> {
    /// Whether there is nothing to store.
    pub fn is_empty(&self) -> bool {
        let Self { events, latest, cursors, state, drop_through } = self;
        events.len() + latest.len() + cursors.len() + state.len() == 0 && drop_through.is_none()
    }
}

/// The open journal of one state directory.
#[derive(Debug)]
pub struct Journal {
    connection: Connection,
    path: PathBuf,
    catalogue: Arc<Catalogue>,
    _lock: File,
}

impl Journal {
    /// Opens the journal in `directory`, creating both if need be.
    pub fn open(directory: &Path, catalogue: Catalogue) -> Result<Self, Error> {
        let lock = open::lock(directory)?;
        let path = directory.join(FILE_NAME);
        let connection = open::database(&path)?;
        Ok(Self { connection, path, catalogue: Arc::new(catalogue), _lock: lock })
    }

    /// Takes the points of another site. Readers that exist keep those that they had.
    pub fn set_catalogue(&mut self, catalogue: Catalogue) {
        self.catalogue = Arc::new(catalogue);
    }

    /// A second connection, for another thread.
    pub fn reader(&self) -> Result<Reader, Error> {
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = Connection::open_with_flags(&self.path, flags)?;
        Ok(Reader { connection, catalogue: Arc::clone(&self.catalogue) })
    }

    /// The newest event's place, or 0.
    pub fn head(&self) -> Result<EventSeq, Error> {
        self.place("SELECT coalesce(max(seq), 0) FROM events")
    }

    /// The place up to which events have been deleted.
    pub fn dropped_through(&self) -> Result<EventSeq, Error> {
        self.place("SELECT coalesce(min(seq) - 1, 0) FROM events")
    }

    fn place(&self, query: &str) -> Result<EventSeq, Error> {
        Ok(EventSeq(self.connection.query_row(query, [], |row| row.get(0))?))
    }

    /// A master's cursor, if one was ever stored.
    pub fn cursor(&self, master: &str) -> Result<Option<Cursor>, Error> {
        let query = "SELECT confirmed, lost FROM cursors WHERE master = ?";
        let cursor = self.connection.query_row(query, [master], |row| {
            Ok(Cursor { confirmed: EventSeq(row.get(0)?), lost: row.get(1)? })
        });
        Ok(cursor.optional()?)
    }

    /// What was last stored under a key.
    pub fn state<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>, Error> {
        let query = "SELECT value FROM state WHERE key = ?";
        let json: Option<String> =
            self.connection.query_row(query, [key], |row| row.get(0)).optional()?;
        Ok(json.map(|json| serde_json::from_str(&json)).transpose()?)
    }

    /// The last stored state of each point that the site still has.
    pub fn latest(&self) -> Result<Vec<(PointId, Sample)>, Error> {
        let mut query = self
            .connection
            .prepare("SELECT point, time_ns, time_source, value, quality FROM latest")?;
        let mut rows = query.query([])?;
        let mut latest = Vec::new();
        while let Some(row) = rows.next()? {
            let (name, time_ns, source, json, quality): (String, _, String, String, _) =
                row.try_into()?;
            let value = serde_json::from_str(&json)?;
            if let Some(point) = self.catalogue.id(&name, value) {
                let (quality, stamp) =
                    (Quality::from_bits_retain(quality), load_stamp(time_ns, &source));
                latest.push((point, Sample { value, quality, stamp }));
            }
        }
        Ok(latest)
    }

    /// Stores a batch, whole or not at all, and waits for the disk.
    pub fn commit(&mut self, batch: &Batch<'_>) -> Result<(), Error> {
        let transaction = self.connection.transaction()?;
        let statement = |sql| transaction.prepare_cached(sql);
        {
            let mut insert = statement("INSERT INTO events VALUES (?, ?, ?, ?, ?)")?;
            for event in batch.events {
                let (time_ns, source) = store_stamp(event.stamp);
                let (point, entry) = store_entry(&event.entry, &self.catalogue)?;
                insert.execute((event.seq.0, time_ns, source, point, entry))?;
            }
            let mut replace = statement("REPLACE INTO latest VALUES (?, ?, ?, ?, ?)")?;
            for (point, sample) in batch.latest {
                let (time_ns, source) = store_stamp(sample.stamp);
                let (name, value) =
                    (self.catalogue.name(*point), serde_json::to_string(&sample.value)?);
                replace.execute((name, time_ns, source, value, sample.quality.bits()))?;
            }
            let mut replace = statement("REPLACE INTO cursors VALUES (?, ?, ?)")?;
            for (master, cursor) in batch.cursors {
                replace.execute((master, cursor.confirmed.0, cursor.lost))?;
            }
            let mut replace = statement("REPLACE INTO state VALUES (?, ?)")?;
            for (key, json) in batch.state {
                replace.execute((key, json))?;
            }
            if let Some(through) = batch.drop_through {
                statement(
                    "DELETE FROM events WHERE seq <= min(?, (SELECT max(seq) - 1 FROM events))",
                )?
                .execute([through.0])?;
            }
        }
        Ok(transaction.commit()?)
    }
}
