//! What the console holds of the lists.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::path::Path;

use jiff::Timestamp;
use serde::Serialize;
use tokio::sync::watch;
use vigie_alarms::{Actor, Adjustment, Refused, Settings};
use vigie_hub::Hub;
use vigie_model::PointId;
use vigie_site::{Priority, Signal};

use crate::{List, Page, Query};

/// Why the lists could not do something.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The request is at fault, and this says how.
    #[error(transparent)]
    Refused(#[from] Refused),
    /// The unit is at fault.
    #[error("the lists' store failed: {0}")]
    Store(String),
}

/// How many alarms one stack has.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Summary {
    /// By the key of their look, like `major.new`.
    pub counts: BTreeMap<String, u64>,
    /// The highest priority that awaits an acknowledgement.
    pub unacknowledged: Option<Priority>,
}

/// A file of the offline archive.
#[derive(Clone, Debug, Serialize)]
pub struct ArchiveFile {
    /// Its name, for [`List::File`].
    pub name: String,
    /// Its size.
    pub bytes: u64,
}

/// A measurement over one step of its trend.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct TrendPoint {
    /// When the step began.
    pub time: Timestamp,
    /// The value, unless it was not good.
    pub value: Option<f64>,
}

/// The lists' thread. Dropping this stores what is pending and ends it.
pub struct Worker {}

/// A handle on the lists. Clones are cheap. Its methods may wait for the disk, so an asynchronous
/// caller runs them on a blocking thread.
#[derive(Clone)]
pub struct Lists {}

impl Lists {
    /// Opens the lists in the state directory, and starts following the hub.
    pub fn start(directory: &Path, hub: &Hub) -> Result<(Self, Worker), Error> {
        todo!()
    }

    /// A number that grows whenever a list or a setting changes.
    pub fn revision(&self) -> watch::Receiver<u64> {
        todo!()
    }

    /// Why the lists are not being kept up, if they are not.
    pub fn failure(&self) -> Option<String> {
        todo!()
    }

    /// Part of a view.
    pub fn page(&self, list: &List, query: &Query) -> Result<Page, Error> {
        todo!()
    }

    /// A whole view as CSV, whatever its offset and limit. It streams.
    pub fn export(&self, list: &List, query: &Query, out: &mut dyn Write) -> Result<(), Error> {
        todo!()
    }

    /// How many alarms each stack has.
    pub fn summaries(&self) -> BTreeMap<String, Summary> {
        todo!()
    }

    /// The offline archive, newest first.
    pub fn files(&self) -> Result<Vec<ArchiveFile>, Error> {
        todo!()
    }

    /// Acknowledges rows, durably, and says how many still had their ids and needed it.
    pub fn acknowledge(
        &self,
        stack: &str,
        ids: &BTreeSet<u64>,
        actor: &Actor,
    ) -> Result<usize, Error> {
        todo!()
    }

    /// The settings in force.
    pub fn settings(&self) -> Settings {
        todo!()
    }

    /// Every signal as it is now set, with whether it is blocked, in the order of the points.
    pub fn signals(&self) -> Vec<(Signal, bool)> {
        todo!()
    }

    /// Changes a setting, durably.
    pub fn adjust(&self, adjustment: Adjustment, actor: &Actor) -> Result<(), Error> {
        todo!()
    }

    /// Adds an event of the console's own, such as a login.
    pub fn note(&self, signal: String, state: String) -> Result<(), Error> {
        todo!()
    }

    /// A measurement's recent history, oldest first. It is kept in memory only.
    pub fn trend(&self, point: PointId) -> Vec<TrendPoint> {
        todo!()
    }
}
