//! The lists' database: creating or recognising it, and storing the machine's output.

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use rusqlite::{Connection, OpenFlags, OptionalExtension};
use serde::Serialize;
use serde::de::DeserializeOwned;
use vigie_alarms::{Message, Output, Stored};
use vigie_journal::{Contents, Format};
use vigie_model::EventSeq;

use crate::error::Error;
use crate::table::Wording;

const FILE_NAME: &str = "lists.sqlite";
const FORMAT: Format = Format { id: *b"VIGL", version: 1, schema: include_str!("schema.sql") };

/// The key of the site's zone, which is stored for readers that have no site file.
pub(crate) const TIME_ZONE: &str = "time_zone";
/// The same for its language.
pub(crate) const LANGUAGE: &str = "language";
/// The key of the last entry of the journal that the lists have taken.
pub(crate) const CURSOR: &str = "place";

/// Opens the database for writing, and creates it if need be.
pub(crate) fn open(directory: &Path) -> Result<Connection, Error> {
    let (mut connection, is_new) = connect(directory, OpenFlags::default())?;
    // Neither an acknowledgement nor a crossing of a limit can be had again from the journal.
    FORMAT.prepare(&mut connection, is_new)?;
    Ok(connection)
}

pub(crate) fn open_read_only(directory: &Path) -> Result<Connection, Error> {
    Ok(connect(directory, OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_NO_MUTEX)?.0)
}

/// Gives a connection, and whether the database is empty.
fn connect(directory: &Path, flags: OpenFlags) -> Result<(Connection, bool), Error> {
    let path = directory.join(FILE_NAME);
    let fault = |why: String| Error::Store(format!("{}: {why}", path.display()));
    let identify = || -> rusqlite::Result<_> {
        let connection = Connection::open_with_flags(&path, flags)?;
        connection.busy_timeout(Duration::from_secs(1))?;
        Ok((FORMAT.identify(&connection)?, connection))
    };
    match identify().map_err(|error| fault(error.to_string()))? {
        (Contents::Empty, connection) => Ok((connection, true)),
        (Contents::Known, connection) => Ok((connection, false)),
        (Contents::Newer(version), _) => {
            Err(fault(format!("its format is version {version}, which needs a newer Vigie")))
        }
        (Contents::Foreign, _) => Err(fault("it does not hold Vigie's lists".to_owned())),
    }
}

pub(crate) fn get<T: DeserializeOwned + Default>(
    database: &Connection,
    key: &str,
) -> Result<T, Error> {
    let json: Option<String> = database
        .query_row("SELECT value FROM state WHERE key = ?", [key], |row| row.get(0))
        .optional()?;
    Ok(json.map(|json| serde_json::from_str(&json)).transpose()?.unwrap_or_default())
}

pub(crate) fn put(database: &Connection, key: &str, value: &impl Serialize) -> Result<(), Error> {
    let mut replace = database.prepare_cached("REPLACE INTO state VALUES (?, ?)")?;
    replace.execute((key, serde_json::to_string(value)?))?;
    Ok(())
}

pub(crate) fn load(database: &Connection) -> Result<Stored, Error> {
    let mut records = HashMap::new();
    let mut select = database.prepare("SELECT point, record FROM records")?;
    for row in select.query_map([], |row| <(String, String)>::try_from(row))? {
        let (point, record) = row?;
        records.insert(point, serde_json::from_str(&record)?);
    }
    Ok(Stored {
        records,
        overrides: get(database, "overrides")?,
        sessions: get(database, "sessions")?,
        last_id: get(database, "last_id")?,
    })
}

/// Stores an output together with the cursor in the journal that it leads up to.
pub(crate) fn commit(
    database: &mut Connection,
    output: &Output,
    cursor: EventSeq,
) -> Result<(), Error> {
    let transaction = database.transaction()?;
    add_events(&transaction, &output.messages)?;
    for (point, record) in &output.records {
        let mut replace = transaction.prepare_cached("REPLACE INTO records VALUES (?, ?)")?;
        replace.execute((point, serde_json::to_string(record)?))?;
    }
    if let Some(overrides) = &output.overrides {
        put(&transaction, "overrides", overrides)?;
    }
    if let Some(sessions) = &output.sessions {
        put(&transaction, "sessions", sessions)?;
    }
    put(&transaction, "last_id", &output.last_id)?;
    put(&transaction, CURSOR, &cursor.0)?;
    Ok(transaction.commit()?)
}

fn add_events(database: &Connection, messages: &[Message]) -> Result<(), Error> {
    let mut word = database.prepare_cached(
        "INSERT INTO wordings (wording, uses) VALUES (?1, ?2)
         ON CONFLICT (wording) DO UPDATE SET uses = uses + ?2 RETURNING id",
    )?;
    let mut insert = database
        .prepare_cached("INSERT INTO events (time_us, time_valid, wording) VALUES (?, ?, ?)")?;
    // A flood says the same few things over and over, so each is looked up once.
    let wordings = Vec::from_iter(messages.iter().cloned().map(Wording::from));
    let mut known: HashMap<&Wording, (u64, Option<i64>)> = HashMap::new();
    wordings.iter().for_each(|wording| known.entry(wording).or_default().0 += 1);
    for (message, wording) in messages.iter().zip(&wordings) {
        let (uses, id) = known.entry(wording).or_default();
        if id.is_none() {
            *id = word.query_row((serde_json::to_string(wording)?, *uses), |row| row.get(0))?;
        }
        insert.execute((message.time.as_microsecond(), message.time_valid, *id))?;
    }
    database
        .execute("UPDATE tallies SET held = held + ? WHERE list = 'events'", [messages.len()])?;
    Ok(())
}

/// One of the two stored lists.
#[derive(Clone, Copy)]
pub(crate) enum Tier {
    Events,
    Archive,
}

/// A row of the table `tallies`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub held: u64,
    pub gone: u64,
    pub gone_through: u64,
}

impl Tier {
    pub fn table(self) -> &'static str {
        match self {
            Self::Events => "events",
            Self::Archive => "archive",
        }
    }

    /// The column that holds an event's id.
    pub fn id(self) -> &'static str {
        match self {
            Self::Events => "place",
            Self::Archive => "id",
        }
    }

    pub fn tally(self, database: &Connection) -> Result<Tally, Error> {
        let mut select = database
            .prepare_cached("SELECT held, gone, gone_through FROM tallies WHERE list = ?")?;
        let (held, gone, gone_through) = select.query_row([self.table()], |row| row.try_into())?;
        Ok(Tally { held, gone, gone_through })
    }
}
