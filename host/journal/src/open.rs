//! Taking the state directory, and creating or recognising the database in it.

use std::fs::{self, File, TryLockError};
use std::path::Path;

use rusqlite::{Connection, ErrorCode};

use crate::Error;

/// The database's name within the state directory.
pub const FILE_NAME: &str = "journal.sqlite";

/// The newest format that this program reads, and the one that it writes.
pub const FORMAT_VERSION: u32 = 1;

const APPLICATION_ID: u32 = u32::from_be_bytes(*b"VIGI");

/// Creates the directory if need be, and keeps other processes out until the file is dropped.
pub(crate) fn lock(directory: &Path) -> Result<File, Error> {
    let unusable = |source| Error::Directory { path: directory.to_owned(), source };
    fs::create_dir_all(directory).map_err(unusable)?;
    let file = File::create(directory.join("lock")).map_err(unusable)?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(Error::Locked(directory.to_owned())),
        Err(TryLockError::Error(source)) => Err(unusable(source)),
    }
}

pub(crate) fn database(path: &Path) -> Result<Connection, Error> {
    connect(path).map_err(|error| match error {
        Error::Database(source) => Error::Unusable { path: path.to_owned(), source },
        other => other,
    })
}

fn connect(path: &Path) -> Result<Connection, Error> {
    let mut connection = Connection::open(path)?;
    let is_new = match identify(&connection) {
        Ok((0, 0, 0)) => true,
        Ok((APPLICATION_ID, 1..=FORMAT_VERSION, _)) => false,
        Ok((APPLICATION_ID, version @ 1.., _)) => {
            return Err(Error::Newer { path: path.to_owned(), version });
        }
        Err(error) if error.sqlite_error_code() != Some(ErrorCode::NotADatabase) => {
            return Err(error.into());
        }
        _ => return Err(Error::Foreign(path.to_owned())),
    };
    connection.pragma_update(None, "journal_mode", "WAL")?;
    // NORMAL would let a power cut take the last commits, which masters may already have been sent.
    connection.pragma_update(None, "synchronous", "FULL")?;
    if is_new {
        let transaction = connection.transaction()?;
        transaction.execute_batch(include_str!("schema.sql"))?;
        transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
        transaction.pragma_update(None, "user_version", FORMAT_VERSION)?;
        transaction.commit()?;
    }
    Ok(connection)
}

/// The application's id, the format version and the number of tables.
fn identify(connection: &Connection) -> rusqlite::Result<(u32, u32, u32)> {
    connection.query_row(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
         FROM pragma_application_id, pragma_user_version",
        [],
        |row| row.try_into(),
    )
}
