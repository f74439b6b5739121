//! Why the journal failed.

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use rusqlite::{ErrorCode, ffi};

use crate::FORMAT_VERSION;

/// Why the journal failed.
#[derive(Debug, thiserror::Error)]
#[expect(missing_docs, reason = "the messages are the documentation")]
pub enum Error {
    #[error("cannot use {path} as the state directory")]
    Directory { path: PathBuf, source: io::Error },
    #[error("another vigie is using the state directory {0}; stop it, or give another --state")]
    Locked(PathBuf),
    #[error("this user may not read {0}; change its owner, or give another --state")]
    Forbidden(PathBuf),
    #[error("{0} is not a Vigie journal; move it away, or give another --state")]
    Foreign(PathBuf),
    #[error(
        "{path} has format version {version}, and this program reads up to {FORMAT_VERSION}; upgrade Vigie"
    )]
    Newer { path: PathBuf, version: u32 },
    #[error("the disk has not answered within {} ms", .0.as_millis())]
    Stalled(Duration),
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Database(#[from] rusqlite::Error),
    #[error("a record cannot be read: {0}")]
    Record(#[from] serde_json::Error),
}

impl Error {
    /// Whether the file's contents are wrong, so that waiting will not help.
    pub(crate) fn is_damage(&self) -> bool {
        use ErrorCode::{ConstraintViolation, DatabaseCorrupt, NotADatabase, Unknown};
        match self {
            Self::Database(rusqlite::Error::SqliteFailure(cause, _)) => {
                // `Unknown` is a missing table or column.
                matches!(cause.code, DatabaseCorrupt | NotADatabase | ConstraintViolation | Unknown)
                    || [ffi::SQLITE_IOERR_READ, ffi::SQLITE_IOERR_SHORT_READ]
                        .contains(&cause.extended_code)
            }
            Self::Database(_) | Self::Record(_) => true,
            _ => false,
        }
    }
}
