//! Writing the tables, whether of the file or of the database in memory.

use std::sync::Arc;

use rusqlite::types::Value;
use rusqlite::{Connection, Transaction, params_from_iter};
use vigie_model::{Event, EventSeq, PointId, Sample};

use crate::rows::{store_entry, store_stamp};
use crate::{Catalogue, Error};

/// The tables whose rows are replaced, as opposed to added.
pub(crate) const STANDING: [&str; 3] = ["latest", "cursors", "state"];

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
    /// Events, numbered on from [`Journal::head`](crate::Journal::head).
    pub events: &'a [Event],
    /// Points' states, to be had back from [`Journal::latest`](crate::Journal::latest).
    pub latest: &'a [(PointId, Sample)],
    /// Cursors, by their masters' names.
    pub cursors: &'a [(&'a str, Cursor)],
    /// JSON texts, to be had back from [`Journal::state`](crate::Journal::state) by their keys.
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

    /// The commit, with its own copy of the batch, for another thread.
    pub(crate) fn to_job(
        &self,
        catalogue: Arc<Catalogue>,
    ) -> impl FnOnce(&mut Connection) -> Result<(), Error> + Send + use<> {
        fn owned<T: Clone>(pairs: &[(&str, T)]) -> Vec<(String, T)> {
            pairs.iter().map(|(key, value)| (key.to_string(), value.clone())).collect()
        }
        fn borrowed<T: Clone>(pairs: &[(String, T)]) -> Vec<(&str, T)> {
            pairs.iter().map(|(key, value)| (key.as_str(), value.clone())).collect()
        }
        let (events, latest) = (self.events.to_vec(), self.latest.to_vec());
        let (cursors, state) = (owned(self.cursors), owned(self.state));
        let drop_through = self.drop_through;
        move |to| {
            let (cursors, state) = (&borrowed(&cursors), &borrowed(&state));
            Batch { events: &events, latest: &latest, cursors, state, drop_through }
                .commit(to, &catalogue)
        }
    }

    pub(crate) fn commit(&self, to: &mut Connection, catalogue: &Catalogue) -> Result<(), Error> {
        let transaction = to.transaction()?;
        let statement = |sql| transaction.prepare_cached(sql);
        {
            let mut insert = statement("INSERT INTO events VALUES (?, ?, ?, ?, ?)")?;
            for event in self.events {
                let (time_ns, source) = store_stamp(event.stamp);
                let (point, entry) = store_entry(&event.entry, catalogue)?;
                insert.execute((event.seq.0, time_ns, source, point, entry))?;
            }
            let mut replace = statement("REPLACE INTO latest VALUES (?, ?, ?, ?, ?)")?;
            for (point, sample) in self.latest {
                let (time_ns, source) = store_stamp(sample.stamp);
                let (name, value) = (catalogue.name(*point), serde_json::to_string(&sample.value)?);
                replace.execute((name, time_ns, source, value, sample.quality.bits()))?;
            }
            let mut replace = statement("REPLACE INTO cursors VALUES (?, ?, ?)")?;
            for (master, cursor) in self.cursors {
                replace.execute((master, cursor.confirmed.0, cursor.lost))?;
            }
            let mut replace = statement("REPLACE INTO state VALUES (?, ?)")?;
            for (key, json) in self.state {
                replace.execute((key, json))?;
            }
            if let Some(through) = self.drop_through {
                statement(
                    "DELETE FROM events WHERE seq <= min(?, (SELECT max(seq) - 1 FROM events))",
                )?
                .execute([through.0])?;
            }
        }
        Ok(transaction.commit()?)
    }
}

/// The newest event's place, or 0.
pub(crate) fn head(connection: &Connection) -> Result<EventSeq, Error> {
    let query = "SELECT coalesce(max(seq), 0) FROM events";
    Ok(EventSeq(connection.query_row(query, [], |row| row.get(0))?))
}

/// Commits the events of one journal to another, with all that stands in it.
///
/// A commit that was reported as failed may have reached the disk, so events too are replaced.
pub(crate) fn merge(from: &Connection, to: &mut Connection) -> Result<(), Error> {
    let transaction = to.transaction()?;
    ["events"].iter().chain(&STANDING).try_for_each(|table| copy(from, table, &transaction))?;
    Ok(transaction.commit()?)
}

/// Copies rows until the first error.
pub(crate) fn copy(from: &Connection, table: &str, to: &Transaction<'_>) -> Result<(), Error> {
    let mut select = from.prepare(&format!("SELECT * FROM {table}"))?;
    let columns = select.column_count();
    let places = vec!["?"; columns].join(", ");
    let mut replace = to.prepare(&format!("REPLACE INTO {table} VALUES ({places})"))?;
    let mut rows = select.query([])?;
    while let Some(row) = rows.next()? {
        let values: Result<Vec<Value>, _> = (0..columns).map(|column| row.get(column)).collect();
        replace.execute(params_from_iter(values?))?;
    }
    Ok(())
}
