//! The operators' side: the lists, and the console if the site has one.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use tracing::error;
use vigie_alarms::Word;
use vigie_config::{Configuration, Step};
use vigie_console::{Audit, Console, FIRST_ACCOUNT, Running};
use vigie_historian::{Lists, Worker};
use vigie_hub::Hub;
use vigie_site::{Language, Site};

use super::ports::Ports;

/// Dropping this ends the console, and then the lists.
pub struct Hmi {
    console: Option<Running>,
    lists: Option<(Lists, Worker)>,
    audit: Audit,
    state: PathBuf,
    configuration: Arc<Configuration>,
}

/// What becomes of the console when a site begins.
pub enum ConsoleChange {
    /// It goes on, with its logins.
    Keep,
    /// It ends, and this one takes its place.
    Replace(Option<Box<Console>>),
}

impl ConsoleChange {
    /// Reads what a new console needs, so that a bad certificate is found before anything changes.
    pub fn new(site: &Site, before: Option<&Site>, ports: &Ports, state: &Path) -> Result<Self> {
        if before.is_some_and(|before| before.console == site.console) {
            return Ok(Self::Keep);
        }
        let Some((settings, port)) = site.console.as_ref().zip(ports.console.as_ref()) else {
            return Ok(Self::Replace(None));
        };
        Ok(Self::Replace(Some(Box::new(Console::open(port.share()?, settings, state)?))))
    }
}

impl Hmi {
    pub fn new(state: &Path, configuration: Arc<Configuration>) -> Self {
        Self {
            console: None,
            lists: None,
            audit: Audit::default(),
            state: state.to_owned(),
            configuration,
        }
    }

    /// Serves a hub's site from now on. Gives the end of the ready line, and the lines that follow.
    pub fn serve(&mut self, hub: Hub, change: ConsoleChange) -> Result<String> {
        let lists = self.audit.change_lists(|| {
            self.lists = None;
            Ok(self.lists.insert(Lists::start(&self.state, &hub)?).0.clone())
        })?;
        let ConsoleChange::Replace(console) = change else {
            self.console.iter().for_each(|console| console.switch(hub.clone(), lists.clone()));
            return Ok(String::new());
        };
        self.console = None;
        if let Err(cause) = lists.close_sessions() {
            error!("cannot record the end of the last console's sessions: {cause}");
        }
        let Some(console) = console else { return Ok(String::new()) };
        let announcement = announce(&console)?;
        let (audit, configuration) = (self.audit.clone(), Arc::clone(&self.configuration));
        self.console = Some(console.start(hub, lists, audit, configuration)?);
        Ok(announcement)
    }

    pub fn has_console(&self) -> bool {
        self.console.is_some()
    }

    /// The console cannot record these itself: a step may replace it, or come from the timer.
    pub fn note(&self, step: &Step, language: Language) {
        let Some((lists, _)) = &self.lists else { return };
        let signal = Word::Setting.say(language, &[&format!("configuration {}", step.version)]);
        let state = step.by.as_ref().map_or(step.change.to_owned(), |by| {
            Word::By.say(language, &[step.change, &by.name, &by.workstation])
        });
        if let Err(cause) = lists.note(signal, state) {
            error!("cannot record a step of configuration {}: {cause}", step.version);
        }
    }
}

fn announce(console: &Console) -> Result<String> {
    let url = console.url();
    let mut text = format!(", console on {url}");
    if let Some(fingerprint) = console.fingerprint() {
        text += &format!("\nThe console's certificate has the SHA-256 fingerprint {fingerprint}");
    }
    if let Some(password) = console.first_password()? {
        text +=
            &format!("\nLog in at {url} as {FIRST_ACCOUNT}, with the one-time password {password}");
    }
    Ok(text)
}
