//! Which version is confirmed, which is on trial, and so which steps may follow.

use std::sync::{Arc, mpsc};
use std::time::Instant;

use serde::Serialize;
use vigie_site::Site;

use crate::history::{History, Record};
use crate::{Refusal, conflict};

/// A version that waits for its confirmation.
#[derive(Serialize)]
pub struct Trial {
    /// Its number.
    pub version: u64,
    /// How long until it rolls back.
    pub remaining_s: u64,
}

pub(crate) struct Edition {
    pub number: u64,
    pub text: String,
    pub site: Arc<Site>,
}

pub(crate) struct Pending {
    pub edition: Arc<Edition>,
    pub deadline: Instant,
    /// A backup's history, which joins the unit's own on confirmation.
    pub inherited: Vec<Record>,
    /// Dropping this ends the timer.
    pub _timer: mpsc::Sender<()>,
}

/// What only one step at a time may touch.
pub(crate) struct VersionState {
    pub history: History,
    pub confirmed: Arc<Edition>,
    pub trial: Option<Pending>,
}

impl Pending {
    pub fn summary(&self) -> Trial {
        let left = self.deadline.saturating_duration_since(Instant::now());
        Trial { version: self.edition.number, remaining_s: left.as_secs_f64().ceil() as u64 }
    }
}

impl VersionState {
    pub fn admit(&self, base: u64) -> Result<(), Refusal> {
        let runs = self.confirmed.number;
        match self.trial.as_ref().map(|trial| trial.edition.number) {
            Some(tried) => Err(conflict(format!(
                "version {tried} is on trial. Confirm it or roll it back first"
            ))),
            None if base != runs => {
                Err(conflict(format!("version {base} was edited, but version {runs} now runs")))
            }
            None => Ok(()),
        }
    }

    pub fn on_trial(&self, version: Option<u64>) -> Result<Arc<Edition>, Refusal> {
        let trial = self.trial.as_ref().ok_or_else(|| conflict("no version is on trial"))?;
        match version.filter(|version| *version != trial.edition.number) {
            Some(other) => Err(conflict(format!("version {other} is not on trial"))),
            None => Ok(Arc::clone(&trial.edition)),
        }
    }
}
