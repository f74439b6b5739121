//! Taking the state directory, and creating or recognising the database in it.

use std::fs::{self, File, TryLockError};
use std::path::Path;

use rusqlite::{Connection, ErrorCode};

use crate::{Contents, Error, Format};

/// The database's name within the state directory.
pub const FILE_NAME: &str = "journal.sqlite";

/// The newest format that this program reads, and the one that it writes.
pub const FORMAT_VERSION: u32 = 1;

const FORMAT: Format =
    Format { id: *b"VIGI", version: FORMAT_VERSION, schema: include_str!("schema.sql") };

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
    let empty = match FORMAT.identify(&connection) {
        Ok(Contents::Empty) => true,
        Ok(Contents::Known) => false,
        Ok(Contents::Newer(version)) => {
            return Err(Error::Newer { path: path.to_owned(), version });
        }
        Err(error) if error.sqlite_error_code() != Some(ErrorCode::NotADatabase) => {
            return Err(error.into());
        }
        Ok(Contents::Foreign) | Err(_) => return Err(Error::Foreign(path.to_owned())),
    };
    FORMAT.prepare(&mut connection, empty)?;
    Ok(connection)
}
