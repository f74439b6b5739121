//! Trials: starting one, and ending it either way.

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use serde::Serialize;
use tokio::sync::mpsc::UnboundedSender;
use tokio::sync::{oneshot, watch};
use tracing::{error, info};
use vigie_site::Site;

use crate::backup::Backup;
use crate::check::normalise;
use crate::history::{History, Record};
use crate::site_file::SiteFile;
use crate::versions::{Edition, Pending, VersionState};
use crate::{Author, Check, Proposal, Refusal, State, Step, Switch, Trial, Version, conflict};

/// How soon a timed rollback is tried again, as when another program has taken an old port.
const RETRY_PERIOD: Duration = Duration::from_secs(5);

/// What runs.
#[derive(Serialize)]
pub struct Running {
    /// Its text.
    pub text: String,
    /// Its number.
    pub version: u64,
    /// Its trial, unless it is confirmed.
    pub trial: Option<Trial>,
}

/// The unit's configuration and its history. Only [`Self::text`] is quick: the rest may wait for
/// the disk or for a change of site, so an asynchronous caller runs it on a blocking thread.
pub struct Configuration {
    file: SiteFile,
    switches: UnboundedSender<Switch>,
    steps: UnboundedSender<Step>,
    running: watch::Sender<Arc<Edition>>,
    state: Mutex<VersionState>,
}

impl Configuration {
    /// Opens the history in the state directory. `site` and `text` are those of the site file, which
    /// now runs. Whatever is wrong with the history is only logged.
    pub fn open(
        state: &Path,
        file: &Path,
        (site, text): (Arc<Site>, &str),
        switches: UnboundedSender<Switch>,
        steps: UnboundedSender<Step>,
    ) -> Arc<Self> {
        let (mut history, mut found) = (History::open(&state.join("config")), Vec::new());
        let number = history.reconcile(text, &mut found);
        found.into_iter().for_each(|step| drop(steps.send(step)));
        let confirmed = Arc::new(Edition { number, text: text.to_owned(), site });
        Arc::new(Self {
            file: SiteFile(file.to_owned()),
            switches,
            steps,
            running: watch::Sender::new(Arc::clone(&confirmed)),
            state: Mutex::new(VersionState { history, confirmed, trial: None }),
        })
    }

    /// The text of the site that runs.
    pub fn text(&self) -> String {
        self.running.borrow().text.clone()
    }

    /// What runs, once a step that is under way has ended.
    pub fn running(&self) -> Running {
        let state = self.state();
        let version = self.running.borrow().number;
        Running { text: self.text(), version, trial: state.trial.as_ref().map(Pending::summary) }
    }

    /// The versions, newest first.
    pub fn versions(&self) -> Vec<Version> {
        self.state().history.versions.values().rev().cloned().collect()
    }

    /// One version with its text, if the history has it.
    pub fn version(&self, number: u64) -> anyhow::Result<Option<(Version, String)>> {
        let history = &self.state().history;
        let Some(version) = history.versions.get(&number) else { return Ok(None) };
        Ok(Some((version.clone(), history.read(number)?.text)))
    }

    /// What applying a text would do.
    pub fn check(&self, text: &str) -> Check {
        let running = Arc::clone(&self.running.borrow());
        Check::new(&running.site, &running.text, &normalise(text))
    }

    /// Starts a trial.
    pub fn apply(self: &Arc<Self>, proposal: Proposal, by: &Author) -> Result<Trial, Refusal> {
        self.begin(proposal, Vec::new(), by)
    }

    /// The confirmed site and its history, as one file.
    pub fn backup(&self) -> anyhow::Result<Vec<u8>> {
        let state = self.state();
        Ok(Backup::write(&state.confirmed.text, &state.history)?)
    }

    /// Starts a trial of a backup's site.
    pub fn restore(
        self: &Arc<Self>,
        file: &[u8],
        confirm_within_s: Option<u64>,
        by: &Author,
    ) -> Result<Trial, Refusal> {
        let Backup { text, versions, .. } = Backup::read(file)?;
        let base = self.running.borrow().number;
        let note = Some("Restored from a backup".to_owned());
        self.begin(Proposal { text, base, note, confirm_within_s }, versions, by)
    }

    fn begin(
        self: &Arc<Self>,
        proposal: Proposal,
        mut inherited: Vec<Record>,
        by: &Author,
    ) -> Result<Trial, Refusal> {
        let (note, duration) = proposal.terms()?;
        let text = normalise(&proposal.text);
        let site =
            vigie_site::parse(&text).map_err(|_| Refusal::Faulty(self.check(&text).into()))?;
        let mut state = self.state();
        state.admit(proposal.base)?;
        // No trial starts that could not be confirmed.
        self.file.rehearse(&state.confirmed.text, &text)?;

        let (history, last) = (&state.history, state.history.last);
        inherited.retain(|it| history.versions.values().all(|own| own.time != it.version.time));
        for (record, number) in inherited.iter_mut().zip(last + 1..) {
            (record.version.number, record.version.restored) = (number, true);
        }
        let number = last + inherited.len() as u64 + 1;
        let edition = Arc::new(Edition { number, text, site: Arc::new(site) });
        let version = Version::new(number, &by.name, note, State::Trial);
        let written = state.history.write(version, &edition.text).map_err(conflict);
        let timer = written
            .and_then(|()| self.start_timer(number, duration))
            .and_then(|timer| self.switch(&edition, false).map(|()| timer))
            .inspect_err(|_| state.history.withdraw(number, last))?;
        self.tell(number, "applied → trial", Some(by));
        let trial =
            Pending { edition, deadline: Instant::now() + duration, inherited, _timer: timer };
        Ok(state.trial.insert(trial).summary())
    }

    /// Writes the trial to the site file. Naming its version keeps another's trial from passing for it.
    pub fn confirm(&self, version: Option<u64>, by: &Author) -> Result<(), Refusal> {
        let mut state = self.state();
        let edition = state.on_trial(version)?;
        self.file.replace(&state.confirmed.text, &edition.text)?;
        state.history.settle(edition.number, State::Confirmed);
        for record in state.trial.take().into_iter().flat_map(|trial| trial.inherited) {
            if let Err(cause) = state.history.write(record.version, &record.text) {
                error!("a version of the backup is not in the history: {cause:#}");
            }
        }
        self.tell(edition.number, "trial → confirmed", Some(by));
        state.confirmed = edition;
        Ok(())
    }

    /// Goes back to the confirmed site. With no author, it is because the time is up.
    pub fn roll_back(&self, version: Option<u64>, by: Option<&Author>) -> Result<(), Refusal> {
        let mut state = self.state();
        let number = state.on_trial(version)?.number;
        self.switch(&state.confirmed, true)?;
        state.trial = None;
        state.history.settle(number, State::RolledBack);
        let late = "trial → rolled back, not confirmed in time";
        self.tell(number, if by.is_some() { "trial → rolled back" } else { late }, by);
        Ok(())
    }

    /// The timer has a thread of its own, since the trial may have ended the console's.
    fn start_timer(
        self: &Arc<Self>,
        number: u64,
        duration: Duration,
    ) -> Result<mpsc::Sender<()>, Refusal> {
        let (this, (timer, ended)) = (Arc::clone(self), mpsc::channel());
        let watch = move || {
            // The time runs from when the trial does, which is when the lock is released.
            drop(this.state());
            let mut wait = duration;
            while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                if let Err(Refusal::Conflict(why)) = this.roll_back(Some(number), None) {
                    error!("version {number} is not rolled back: {why}");
                }
                wait = RETRY_PERIOD;
            }
        };
        std::thread::Builder::new().name("trial".into()).spawn(watch).map_err(conflict)?;
        Ok(timer)
    }

    fn switch(&self, to: &Arc<Edition>, is_rollback: bool) -> Result<(), Refusal> {
        let (done, outcome) = oneshot::channel();
        let _ = self.switches.send(Switch { site: Arc::clone(&to.site), is_rollback, done });
        outcome.blocking_recv().map_err(|_| conflict("the unit is stopping"))?.map_err(conflict)?;
        self.running.send_replace(Arc::clone(to));
        Ok(())
    }

    fn tell(&self, version: u64, change: &'static str, by: Option<&Author>) {
        let author = by.map(|by| format!(", by {}", by.name)).unwrap_or_default();
        info!("configuration {version}: {change}{author}");
        let (listed, dropped) = oneshot::channel();
        let _ = self.steps.send(Step { version, change, by: by.cloned(), listed: Some(listed) });
        let _ = dropped.blocking_recv();
    }

    fn state(&self) -> MutexGuard<'_, VersionState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
