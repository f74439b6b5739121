//! The state machine and its database, kept in step, and shared by the thread and the handles.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rusqlite::Connection;
use tokio::sync::watch;
use tracing::{error, info};
use vigie_alarms::{Machine, Output};
use vigie_hub::Hub;
use vigie_model::{EventSeq, Stamp};

use crate::error::Error;
use crate::reader::Reader;
use crate::store;
use crate::trends::Trends;

/// How many entries that the lists ignore may pass without a commit. After a restart they are read,
/// and ignored, again. It is well below the least that a journal keeps.
const MOST_IGNORED: u64 = 256;

pub(crate) struct Writer {
    pub machine: Machine,
    pub database: Connection,
    /// The last entry of the journal that the machine has taken.
    pub cursor: EventSeq,
    stored_cursor: EventSeq,
    /// What the database has refused. The machine takes nothing more until this is stored.
    unstored: Option<Output>,
}

impl Writer {
    /// Stores what the machine has put out, and says whether there was anything.
    pub fn store(&mut self) -> Result<bool, Error> {
        let output = self.unstored.take().unwrap_or_else(|| self.machine.output());
        let ignored = self.cursor.0.checked_sub(self.stored_cursor.0);
        if output.is_empty() && ignored.is_some_and(|count| count <= MOST_IGNORED) {
            return Ok(false);
        }
        if let Err(error) = store::commit(&mut self.database, &output, self.cursor) {
            self.unstored = Some(output);
            return Err(error);
        }
        self.stored_cursor = self.cursor;
        Ok(!output.is_empty())
    }
}

pub(crate) struct Shared {
    pub hub: Hub,
    pub directory: PathBuf,
    pub time_zone: String,
    pub revision: watch::Sender<u64>,
    writer: Mutex<Writer>,
    reader: Mutex<Reader>,
    trends: Mutex<Trends>,
    failure: Mutex<Option<String>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Shared {
    pub fn open(directory: &Path, hub: &Hub) -> Result<Self, Error> {
        let site = hub.site();
        let printer = jiff::fmt::temporal::DateTimePrinter::new();
        let time_zone = printer.time_zone_to_string(&site.alarms.time_zone.0)?;
        let database = store::open(directory)?;
        store::put(&database, store::TIME_ZONE, &time_zone)?;
        store::put(&database, store::LANGUAGE, &site.alarms.language)?;
        let machine = Machine::new(Arc::clone(site), store::load(&database)?);
        let cursor = EventSeq(store::get(&database, store::CURSOR)?);
        Ok(Self {
            hub: hub.clone(),
            directory: directory.to_owned(),
            time_zone,
            revision: watch::Sender::new(0),
            writer: Mutex::new(Writer {
                machine,
                database,
                cursor,
                stored_cursor: cursor,
                unstored: None,
            }),
            reader: Mutex::new(Reader::open(directory)?),
            trends: Mutex::new(Trends::new(site)),
            failure: Mutex::new(None),
        })
    }

    pub fn writer(&self) -> MutexGuard<'_, Writer> {
        lock(&self.writer)
    }

    pub fn reader(&self) -> MutexGuard<'_, Reader> {
        lock(&self.reader)
    }

    pub fn trends(&self) -> MutexGuard<'_, Trends> {
        lock(&self.trends)
    }

    pub fn failure(&self) -> Option<String> {
        lock(&self.failure).clone()
    }

    pub fn set_failure(&self, failure: Option<String>) {
        if std::mem::replace(&mut *lock(&self.failure), failure.clone()) != failure {
            match failure {
                Some(failure) => error!("{failure}"),
                None => info!("the lists are being stored again"),
            }
            self.revise();
        }
    }

    pub fn revise(&self) {
        self.revision.send_modify(|revision| *revision += 1);
    }

    /// Takes an operator's action on a copy of the machine, which stands only once it is stored.
    pub fn act<T>(
        &self,
        action: impl FnOnce(&mut Machine, Stamp) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let writer = &mut *self.writer();
        if writer.store()? {
            self.revise();
        }
        let mut machine = writer.machine.clone();
        let answer = action(&mut machine, self.hub.now())?;
        let output = machine.output();
        if !output.is_empty() {
            store::commit(&mut writer.database, &output, writer.cursor)?;
            writer.machine = machine;
            self.revise();
        }
        Ok(answer)
    }
}
