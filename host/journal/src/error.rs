//! Why the journal failed.

use std::io;
use std::path::PathBuf;

use crate::FORMAT_VERSION;

/// Why the journal failed.
#[derive(Debug, thiserror::Error)]
#[expect(missing_docs, reason = "the messages are the documentation")]
pub enum Error {
    #[error("cannot use {path} as the state directory")]
    Directory { path: PathBuf, source: io::Error },
    #[error("another vigie is using the state directory {0}; stop it, or give another --state")]
    Locked(PathBuf),
    #[error("{0} is not a Vigie journal; move it away, or give another --state")]
    Foreign(PathBuf),
    #[error(
        "{path} has format version {version}, and this program reads up to {FORMAT_VERSION}; upgrade Vigie"
    )]
    Newer { path: PathBuf, version: u32 },
    #[error(
        "cannot open {path}; if it is damaged, move it away, which forgets its events and blocks"
    )]
    Unusable { path: PathBuf, source: rusqlite::Error },
    #[error("the journal's database failed")]
    Database(#[from] rusqlite::Error),
    #[error("the journal holds a record that cannot be read")]
    Record(#[from] serde_json::Error),
}
