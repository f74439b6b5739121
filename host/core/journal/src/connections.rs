//! What the writer, the readers and the recovery share.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rusqlite::Connection;
use rusqlite::backup::Backup;
use tracing::error;
use vigie_model::EventSeq;

use crate::{Error, open};

/// The file and the database in memory, each under its own lock. Nobody holds both: whoever has
/// the file may be waiting for the disk, and a commit to memory must not wait with them.
#[derive(Debug)]
pub(crate) struct ReadConnections {
    file: Mutex<Option<Connection>>,
    memory: Mutex<Connection>,
    head: AtomicU64,
    damaged: AtomicBool,
    damage_untold: AtomicBool,
}

impl ReadConnections {
    pub fn new() -> Result<Self, Error> {
        Ok(Self {
            file: Mutex::new(None),
            memory: Mutex::new(open::memory()?),
            head: AtomicU64::new(0),
            damaged: AtomicBool::new(false),
            damage_untold: AtomicBool::new(false),
        })
    }

    /// The file, if there is one that can be read.
    pub fn file(&self) -> MutexGuard<'_, Option<Connection>> {
        self.file.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What the file has yet to take. An event leaves it only once the file can be read for it.
    pub fn memory(&self) -> MutexGuard<'_, Connection> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A copy of the database in memory, which can go to the disk while commits go on.
    pub fn copy_memory(&self) -> Result<Connection, Error> {
        let mut copy = Connection::open_in_memory()?;
        Backup::new(&self.memory(), &mut copy)?.step(-1)?;
        Ok(copy)
    }

    /// The newest event that has been committed.
    pub fn head(&self) -> EventSeq {
        EventSeq(self.head.load(SeqCst))
    }

    pub fn advance(&self, head: EventSeq) {
        self.head.fetch_max(head.0, SeqCst);
    }

    /// Has the file replaced, if this error is a sign of damage.
    pub fn suspect(&self, cause: &Error) {
        if cause.is_damage() {
            self.mark_corrupt(cause);
        }
    }

    /// Has the file replaced.
    pub fn mark_corrupt(&self, cause: &dyn std::fmt::Display) {
        if !self.damaged.swap(true, SeqCst) {
            error!("the journal is damaged: {cause}");
            self.damage_untold.store(true, SeqCst);
        }
    }

    pub fn is_damaged(&self) -> bool {
        self.damaged.load(SeqCst)
    }

    pub fn replaced(&self) {
        self.damaged.store(false, SeqCst);
    }

    /// Whether damage has been found since this was last asked.
    pub fn take_damage(&self) -> bool {
        self.damage_untold.swap(false, SeqCst)
    }
}
