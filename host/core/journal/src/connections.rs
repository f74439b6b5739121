//! What the writer, the readers and the recovery share.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rusqlite::Connection;
use tracing::error;
use vigie_model::EventSeq;

use crate::{Error, open};

/// Where the journal is read from. While this is held, no event moves from memory to the file.
pub(crate) struct Sources<'a> {
    file: MutexGuard<'a, Option<Connection>>,
    pub memory: MutexGuard<'a, Connection>,
}

impl Sources<'_> {
    /// The older first.
    pub fn each(&self) -> impl DoubleEndedIterator<Item = &Connection> {
        self.file.iter().chain([&*self.memory])
    }
}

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

    /// What the file has refused. It has its own lock, so that a commit never waits for the recovery.
    pub fn memory(&self) -> MutexGuard<'_, Connection> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn sources(&self) -> Sources<'_> {
        Sources { file: self.file(), memory: self.memory() }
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
