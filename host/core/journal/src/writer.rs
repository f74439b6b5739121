//! The journal's one writer, which goes over to memory when the file fails, and back.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use rusqlite::Connection;
use tracing::{error, info};
use vigie_model::EventSeq;

use crate::connections::ReadConnections;
use crate::recovery::{Recovered, Recovery};
use crate::{Batch, Catalogue, Error, FILE_NAME, Reader, open, salvage, tables};

/// How many events wait in memory for a failing disk. Beyond it the oldest go.
pub const MEMORY_EVENTS: u64 = 50_000;

/// How long the file must take commits again to count as sound, so that a disk on the brink of full
/// raises one alarm and not many.
const PROBATION: Duration = Duration::from_secs(10);

/// The open journal of one state directory.
#[derive(Debug)]
pub struct Journal {
    // First, so that the writer is the last to close the file and can fold its log into it.
    pub(crate) connections: Arc<ReadConnections>,
    pub(crate) catalogue: Arc<Catalogue>,
    pub(crate) opened_damaged: bool,
    /// Either the file takes commits, or it is being recovered.
    file: Option<Connection>,
    recovery: Option<Recovery>,
    recovered_at: Option<Instant>,
    directory: PathBuf,
    _lock: Option<File>,
}

impl Journal {
    /// Opens the journal in `directory`, creating both if need be. A full or read-only disk and a
    /// damaged file are no errors.
    pub fn open(directory: &Path, catalogue: Catalogue) -> Result<Self, Error> {
        let mut journal = Self {
            _lock: open::lock(directory)?,
            connections: Arc::new(ReadConnections::new()?),
            catalogue: Arc::new(catalogue),
            opened_damaged: false,
            file: None,
            recovery: None,
            recovered_at: None,
            directory: directory.to_owned(),
        };
        let path = directory.join(FILE_NAME);
        let writer =
            salvage::exchange(directory).map_err(Error::Io).and_then(|()| open::writer(&path));
        let reader = open::reader(&path);
        let writer = match reader {
            Err(refusal @ (Error::Foreign(_) | Error::Newer { .. })) => return Err(refusal),
            Err(cause) => Err(cause),
            Ok(file) => {
                *journal.connections.file() = file;
                writer
            }
        };
        journal.connections.advance(journal.find_head());
        match writer {
            Ok(file) => journal.file = Some(file),
            Err(cause) => journal.fall_back(&cause)?,
        }
        journal.opened_damaged = journal.connections.is_damaged();
        Ok(journal)
    }

    /// Takes the points of another site. Readers that exist keep those that they had.
    pub fn set_catalogue(&mut self, catalogue: Catalogue) {
        self.catalogue = Arc::new(catalogue);
    }

    /// A handle for another thread.
    pub fn reader(&self) -> Reader {
        Reader {
            connections: Arc::clone(&self.connections),
            catalogue: Arc::clone(&self.catalogue),
        }
    }

    /// The newest event's place, or 0.
    pub fn head(&self) -> EventSeq {
        self.connections.head()
    }

    /// Whether commits go to memory, or did so a moment ago.
    pub fn is_failing(&self) -> bool {
        self.file.is_none() || self.recovered_at.is_some_and(|then| then.elapsed() < PROBATION)
    }

    /// Whether the file has been found damaged since this was last asked.
    pub fn take_damage(&self) -> bool {
        self.connections.take_damage()
    }

    /// Stores a batch, whole or not at all, and waits for the disk unless that is failing. An error
    /// means that memory has refused it too.
    pub fn commit(&mut self, batch: &Batch<'_>) -> Result<(), Error> {
        self.tend()?;
        if let Some(Err(cause)) = self.file.as_mut().map(|file| batch.commit(file, &self.catalogue))
        {
            self.fall_back(&cause)?;
        }
        let head = batch.events.last().map_or(self.head(), |event| event.seq);
        if self.file.is_none() {
            let drop_through = Some(EventSeq(head.0.saturating_sub(MEMORY_EVENTS)));
            let batch = Batch { drop_through: drop_through.max(batch.drop_through), ..*batch };
            batch.commit(&mut self.connections.memory(), &self.catalogue)?;
        }
        self.connections.advance(head);
        Ok(())
    }

    /// Leaves a file that a reader has found damaged, and returns to one that is recovered. Call it
    /// every so often.
    pub fn tend(&mut self) -> Result<(), Error> {
        if let Some(recovery) = self.recovery.take_if(|recovery| recovery.is_finished())
            && let Some(Err(cause)) = recovery.finish().map(|recovered| self.return_to(recovered))
        {
            return self.fall_back(&cause);
        }
        if self.recovery.is_none() && (self.file.is_none() || self.connections.is_damaged()) {
            self.start_recovery()?;
        }
        Ok(())
    }

    fn fall_back(&mut self, cause: &Error) -> Result<(), Error> {
        let path = self.directory.join(FILE_NAME);
        error!("cannot write {}, so events are kept in memory: {cause}", path.display());
        self.connections.suspect(cause);
        self.start_recovery()
    }

    fn start_recovery(&mut self) -> Result<(), Error> {
        let had_writer = self.file.take().is_some();
        self.recovery = Some(Recovery::start(&self.directory, &self.connections, had_writer)?);
        Ok(())
    }

    fn return_to(&mut self, Recovered { mut connection, through }: Recovered) -> Result<(), Error> {
        let mut sources = self.connections.sources();
        tables::merge(&sources.memory, through, &mut connection)?;
        *sources.memory = open::memory()?;
        (self.file, self.recovered_at) = (Some(connection), Some(Instant::now()));
        info!("the journal is written again, with what waited in memory");
        Ok(())
    }
}

impl Drop for Journal {
    fn drop(&mut self) {
        let Some(recovery) = self.recovery.take() else { return };
        if recovery.finish().is_none_or(|recovered| self.return_to(recovered).is_err()) {
            error!("the journal cannot be written, so what waited in memory is lost");
        }
    }
}
