//! Replacing a damaged file with what can still be read of it.
//!
//! The new file is built as a draft, and renamed to [`READY`] once it is whole. From then on the
//! exchange is finished by whoever finds it, so that a power cut at any step loses nothing.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use rusqlite::Connection;
use tracing::warn;
use vigie_model::EventSeq;

use crate::Error;
use crate::open::{self, FILE_NAME, beside};
use crate::tables::{self, STANDING};
use crate::walk::walk;

const DRAFT: &str = "journal.draft";
const READY: &str = "journal.ready";

/// What ends the names of a database's files. The database itself comes last.
const SUFFIXES: [&str; 3] = ["-shm", "-wal", ""];

/// Builds the replacement, out of the events up to `head` and whatever else `damaged` yields.
pub(crate) fn prepare(
    directory: &Path,
    damaged: Option<&Connection>,
    head: EventSeq,
) -> Result<(), Error> {
    let draft = directory.join(DRAFT);
    let discard = || SUFFIXES.iter().for_each(|end| drop(fs::remove_file(beside(&draft, end))));
    discard();
    let built = build(&draft, damaged, head).and_then(|()| {
        fs::rename(&draft, directory.join(READY))?;
        Ok(File::open(directory)?.sync_all()?)
    });
    discard();
    built
}

fn build(draft: &Path, damaged: Option<&Connection>, head: EventSeq) -> Result<(), Error> {
    let mut connection = open::writer(draft)?;
    // Everything is to be in the one file that is renamed.
    connection.pragma_update(None, "journal_mode", "MEMORY")?;
    let Some(damaged) = damaged else { return Ok(()) };
    let transaction = connection.transaction()?;
    for table in STANDING {
        match tables::copy(damaged, table, &transaction) {
            Err(cause) if cause.is_damage() => {
                warn!("part of the table `{table}` is lost: {cause}")
            }
            copied => copied?,
        }
    }
    let mut stored = Ok(());
    walk(
        damaged,
        (0, head.0),
        |_| (),
        |row| {
            stored = row.insert(&transaction);
            if stored.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        },
    )?;
    stored?;
    Ok(transaction.commit()?)
}

/// Whether a replacement waits for [`exchange`].
pub(crate) fn is_ready(directory: &Path) -> bool {
    directory.join(READY).exists()
}

/// Sets the journal aside and puts its replacement in its place, if there is one. No connection
/// may be open.
pub(crate) fn exchange(directory: &Path) -> io::Result<()> {
    if !is_ready(directory) {
        return Ok(());
    }
    let (ready, journal) = (directory.join(READY), directory.join(FILE_NAME));
    let kept = free_name(directory);
    for end in SUFFIXES {
        match fs::rename(beside(&journal, end), beside(&kept, end)) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => {}
            renamed => renamed?,
        }
    }
    // The old log must be gone before the new file can be taken for its database.
    File::open(directory)?.sync_all()?;
    fs::rename(ready, journal)?;
    if kept.exists() {
        warn!("the damaged journal is kept as {}", kept.display());
    }
    File::open(directory)?.sync_all()
}

fn free_name(directory: &Path) -> PathBuf {
    let names = (1_u64..).map(|number| directory.join(format!("journal-damaged-{number}.sqlite")));
    names.into_iter().find(|name| !name.exists()).unwrap_or_default()
}
