//! The thread that brings the file back, so that no event waits for a failing disk.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use rusqlite::Connection;
use tracing::error;
use vigie_model::EventSeq;

use crate::connections::ReadConnections;
use crate::disk_thread::DiskThread;
use crate::{Error, FILE_NAME, open, salvage, tables};

/// The pause before an attempt doubles from the first to the longest.
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(16);

/// It ends with a connection to the file, which has all but the newest of what is in memory.
#[derive(Debug)]
pub(crate) struct Recovery {
    carry_on: Sender<()>,
    thread: JoinHandle<Option<Connection>>,
}

impl Recovery {
    /// `writer` wrote the file until now, and may still be waiting for the disk.
    pub fn start(
        directory: &Path,
        connections: &Arc<ReadConnections>,
        writer: Option<DiskThread>,
        commit_timeout: Duration,
    ) -> Result<Self, Error> {
        let (carry_on, stop) = mpsc::channel();
        let (directory, connections) = (directory.to_owned(), Arc::clone(connections));
        let recover = move || {
            let reader_follows = writer.map(DiskThread::close).is_some();
            let has_read_file = connections.file().is_some();
            Job { directory, connections, commit_timeout, has_read_file, reader_follows }.run(&stop)
        };
        let thread = thread::Builder::new().name("recovery".into()).spawn(recover)?;
        Ok(Self { carry_on, thread })
    }

    pub fn is_finished(&self) -> bool {
        self.thread.is_finished()
    }

    /// Waits for the outcome, which takes one last attempt at most.
    pub fn finish(self) -> Option<Connection> {
        drop(self.carry_on);
        self.thread.join().ok().flatten()
    }
}

struct Job {
    directory: PathBuf,
    connections: Arc<ReadConnections>,
    commit_timeout: Duration,
    /// Whether the events in memory are numbered on from those of the file.
    has_read_file: bool,
    /// Whether the readers' connection was opened beside a writer, and so sees what one does.
    reader_follows: bool,
}

impl Job {
    fn run(mut self, stop: &Receiver<()>) -> Option<Connection> {
        let (mut pause, mut last_cause) = (FIRST_PAUSE, String::new());
        loop {
            let is_last = stop.recv_timeout(pause) != Err(RecvTimeoutError::Timeout);
            let cause = match self.open().and_then(|file| self.catch_up(file, stop)) {
                Ok(file) => return Some(file),
                Err(cause) => cause,
            };
            self.connections.suspect(&cause);
            if last_cause != cause.to_string() {
                last_cause = cause.to_string();
                error!("the journal still cannot be written: {cause}");
            }
            if is_last {
                return None;
            }
            pause = LONGEST_PAUSE.min(pause * 2);
        }
    }

    fn open(&mut self) -> Result<Connection, Error> {
        fs::create_dir_all(&self.directory)?;
        let path = self.directory.join(FILE_NAME);
        if self.has_read_file && !path.exists() {
            self.connections.mark_corrupt(&"its file is gone");
            // Whoever deleted it wanted its room, which an open file keeps.
            *self.connections.file() = None;
        }
        let is_damaged = self.connections.is_damaged();
        if is_damaged && !salvage::is_ready(&self.directory) {
            salvage::prepare(
                &self.directory,
                self.remains(&path)?.as_ref(),
                self.connections.head(),
            )?;
        }
        match self.reader_follows && !is_damaged {
            true => open::writer(&path),
            false => self.reopen(&path, is_damaged),
        }
    }

    /// Moves what is in memory to the file, again and again while the disk is too slow to be waited
    /// for. Events are then stored late, but masters do not wait for them.
    fn catch_up(&self, mut file: Connection, stop: &Receiver<()>) -> Result<Connection, Error> {
        loop {
            let (copy, began) = (self.connections.copy_memory()?, Instant::now());
            tables::merge(&copy, &mut file)?;
            let is_quick = began.elapsed() < self.commit_timeout;
            let stored = tables::head(&copy)?.0;
            self.connections.memory().execute("DELETE FROM events WHERE seq <= ?", [stored])?;
            if is_quick || stop.recv_timeout(FIRST_PAUSE) != Err(RecvTimeoutError::Timeout) {
                return Ok(file);
            }
        }
    }

    /// The damaged file, unless nothing is to be had from it.
    fn remains(&self, path: &Path) -> Result<Option<Connection>, Error> {
        match open::reader(path) {
            _ if !self.has_read_file => Ok(None),
            // It may open another time, and must not be replaced by nothing meanwhile.
            Err(cause @ Error::Database(_)) if !cause.is_damage() => Err(cause),
            opened => Ok(opened.ok().flatten()),
        }
    }

    /// Opens the file, or its replacement, for the writer and the readers alike.
    fn reopen(&mut self, path: &Path, is_replaced: bool) -> Result<Connection, Error> {
        let mut file = self.connections.file();
        (*file, self.reader_follows) = (None, false);
        let writer = salvage::exchange(&self.directory).map_err(Error::Io).and_then(|()| {
            if is_replaced {
                self.connections.replaced();
            }
            open::writer(path)
        });
        if !self.has_read_file && !writer.as_ref().is_ok_and(is_without_events) {
            writer?;
            self.connections.mark_corrupt(&"it could not be read at the start");
            return Err(Error::Foreign(path.to_owned()));
        }
        self.has_read_file = true;
        *file = open::reader(path)?;
        self.reader_follows = writer.is_ok();
        writer
    }
}

fn is_without_events(connection: &Connection) -> bool {
    tables::head(connection).is_ok_and(|head| head == EventSeq(0))
}
