//! The journal's one writer, which goes over to memory when the file fails, and back.

use std::cell::Cell;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use rusqlite::Connection;
use tracing::{error, info};
use vigie_model::EventSeq;

use crate::connections::ReadConnections;
use crate::disk_thread::DiskThread;
use crate::recovery::Recovery;
use crate::{Batch, Catalogue, Error, FILE_NAME, Page, Reader, open, salvage, tables};

/// How many events wait in memory for a failing disk. Beyond it the oldest go.
pub const MEMORY_EVENTS: u64 = 50_000;

/// How long the file must take commits again to count as sound, so that a disk on the brink of full
/// raises one alarm and not many.
const PROBATION: Duration = Duration::from_secs(10);

/// The open journal of one state directory.
#[derive(Debug)]
pub struct Journal {
    pub(crate) connections: Arc<ReadConnections>,
    pub(crate) catalogue: Arc<Catalogue>,
    pub(crate) opened_damaged: bool,
    /// How long restoring may wait for the disk. At the start there is no limit.
    pub(crate) read_limit: Cell<Option<Duration>>,
    /// Either the file takes commits, or it is being recovered.
    file: Option<DiskThread>,
    recovery: Option<Recovery>,
    recovered_at: Option<Instant>,
    commit_timeout: Duration,
    directory: PathBuf,
    _lock: Option<File>,
}

impl Journal {
    /// Opens the journal in `directory`, creating both if need be. A full or read-only disk and a
    /// damaged file are no errors. A disk that takes longer than `commit_timeout` has failed.
    pub fn open(
        directory: &Path,
        catalogue: Catalogue,
        commit_timeout: Duration,
    ) -> Result<Self, Error> {
        let mut journal = Self {
            _lock: open::lock(directory)?,
            connections: Arc::new(ReadConnections::new()?),
            catalogue: Arc::new(catalogue),
            opened_damaged: false,
            read_limit: Cell::new(None),
            file: None,
            recovery: None,
            recovered_at: None,
            commit_timeout,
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
            Ok(file) => journal.file = Some(DiskThread::start(file)?),
            Err(cause) => journal.fall_back(&cause)?,
        }
        journal.opened_damaged = journal.connections.is_damaged();
        Ok(journal)
    }

    /// Takes the points and the setting of another site. Readers that exist keep their points.
    pub fn change_site(&mut self, catalogue: Catalogue, commit_timeout: Duration) {
        (self.catalogue, self.commit_timeout) = (Arc::new(catalogue), commit_timeout);
        self.read_limit.set(Some(commit_timeout));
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

    /// Whether all that has been committed is on the disk.
    pub fn is_durable(&self) -> bool {
        self.file.is_some()
    }

    /// Whether commits go to memory, or did so a moment ago.
    pub fn is_failing(&self) -> bool {
        self.file.is_none() || self.recovered_at.is_some_and(|then| then.elapsed() < PROBATION)
    }

    /// Whether the file has been found damaged since this was last asked.
    pub fn take_damage(&self) -> bool {
        self.connections.take_damage()
    }

    /// As [`Reader::page`], but there is none if the disk has failed or does not answer in time.
    pub fn page_in_time(&mut self, after: EventSeq, limit: usize) -> Result<Option<Page>, Error> {
        let reader = self.reader();
        self.on_disk(move |_| Ok(reader.page(after, limit)))
    }

    /// Stores a batch, whole or not at all. It waits for the disk no longer than the time-out, and
    /// not at all once that has failed. An error means that memory has refused it too.
    pub fn commit(&mut self, batch: &Batch<'_>) -> Result<(), Error> {
        self.tend()?;
        if self.is_durable() {
            self.on_disk(batch.to_job(Arc::clone(&self.catalogue)))?;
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
        if let Some(file) = self.recovery.take_if(|it| it.is_finished()).and_then(Recovery::finish)
        {
            self.return_to(file)?;
        }
        if self.recovery.is_none() && (self.file.is_none() || self.connections.is_damaged()) {
            self.start_recovery()?;
        }
        Ok(())
    }

    /// Runs a job on the file. If that fails or is late, the journal goes over to memory.
    fn on_disk<T: Send + 'static>(
        &mut self,
        job: impl FnOnce(&mut Connection) -> Result<T, Error> + Send + 'static,
    ) -> Result<Option<T>, Error> {
        let outcome = self.file.as_ref().map(|file| file.run(self.commit_timeout, job));
        outcome.transpose().or_else(|cause| self.fall_back(&cause).map(|()| None))
    }

    fn fall_back(&mut self, cause: &Error) -> Result<(), Error> {
        let path = self.directory.join(FILE_NAME);
        error!("cannot write {}, so events are kept in memory: {cause}", path.display());
        self.connections.suspect(cause);
        self.start_recovery()
    }

    fn start_recovery(&mut self) -> Result<(), Error> {
        let (writer, timeout) = (self.file.take(), self.commit_timeout);
        self.recovery = Some(Recovery::start(&self.directory, &self.connections, writer, timeout)?);
        Ok(())
    }

    fn return_to(&mut self, file: Connection) -> Result<(), Error> {
        let rest = self.connections.copy_memory()?;
        self.file = Some(DiskThread::start(file)?);
        if self.on_disk(move |file| tables::merge(&rest, file))?.is_some() {
            *self.connections.memory() = open::memory()?;
            self.recovered_at = Some(Instant::now());
            info!("the journal is written again, with what waited in memory");
        }
        Ok(())
    }
}

/// A clean stop waits for the disk however long it takes, since memory goes with the process.
impl Drop for Journal {
    fn drop(&mut self) {
        if let Some(recovery) = self.recovery.take() {
            let store = |mut file| tables::merge(&self.connections.copy_memory()?, &mut file);
            if !matches!(recovery.finish().map(store), Some(Ok(()))) {
                error!("the journal cannot be written, so what waited in memory is lost");
            }
        }
        if Arc::strong_count(&self.connections) == 1 {
            // The writer can fold its log into the file only if it is the last to close it.
            *self.connections.file() = None;
        }
        self.file.take().into_iter().for_each(DiskThread::close);
    }
}

#[cfg(test)]
mod tests {
    use vigie_model::{Entry, Event, Sample};

    use super::*;

    #[test]
    fn a_reader_that_waits_for_the_disk_stops_neither_commits_nor_reads_of_memory()
    -> Result<(), Error> {
        let directory = tempfile::tempdir()?;
        let timeout = Duration::from_millis(50);
        let mut journal = Journal::open(directory.path(), Catalogue::new([]), timeout)?;
        let stamp = Sample::unknown(vigie_model::PointKind::Single).stamp;
        let events = [1, 2].map(|seq| Event {
            seq: EventSeq(seq),
            stamp,
            entry: Entry::Lost { records: 1 },
        });
        journal.commit(&Batch { events: &events[..1], ..Batch::default() })?;

        let connections = Arc::clone(&journal.connections);
        let hung_read = connections.file();
        assert!(journal.page_in_time(EventSeq(0), 1)?.is_none() && journal.is_failing());
        journal.commit(&Batch { events: &events[1..], ..Batch::default() })?;
        assert_eq!(journal.reader().page(EventSeq(1), 9).events, events[1..]);

        drop(hung_read);
        drop(journal);
        let journal = Journal::open(directory.path(), Catalogue::new([]), timeout)?;
        assert_eq!(journal.reader().page(EventSeq(0), 9).events, events);
        Ok(())
    }
}
