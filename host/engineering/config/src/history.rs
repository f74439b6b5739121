//! The versions. Each has a file of its own, so that damage to one spares the others.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use tracing::error;
use vigie_files::Draft;

use crate::Step;

const FORMAT: u32 = 1;

/// What became of a version.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    /// It runs, and is not yet in the site file.
    Trial,
    /// It is, or once was, in the site file.
    Confirmed,
    /// Its trial ended without a confirmation.
    RolledBack,
}

/// One version of the site file, without its text.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Version {
    /// From 1, in the order of arrival at this unit.
    pub number: u64,
    /// Who applied it.
    pub author: String,
    /// When.
    pub time: Timestamp,
    /// Why.
    pub note: String,
    /// What became of it.
    pub state: State,
    /// Whether it came with the history in a backup.
    pub restored: bool,
}

impl Version {
    pub(crate) fn new(number: u64, author: &str, note: &str, state: State) -> Self {
        let (author, note) = (author.to_owned(), note.to_owned());
        Self { number, author, time: Timestamp::now(), note, state, restored: false }
    }
}

#[derive(Deserialize, Serialize)]
pub struct Record {
    format: u32,
    #[serde(flatten)]
    pub version: Version,
    pub text: String,
}

pub struct History {
    folder: PathBuf,
    pub versions: BTreeMap<u64, Version>,
    /// The highest number in use. A damaged file keeps its own, and is never written over.
    pub last: u64,
}

impl History {
    /// Reads what can be read.
    pub fn open(folder: &Path) -> Self {
        let mut history = Self { folder: folder.to_owned(), versions: BTreeMap::new(), last: 0 };
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            let name = entry.file_name();
            let number = name.to_str().and_then(|it| it.strip_suffix(".json")?.parse::<u32>().ok());
            let Some(number) = number.map(u64::from) else { continue };
            history.last = history.last.max(number);
            match history.read(number) {
                Ok(record) => drop(history.versions.insert(number, record.version)),
                Err(cause) => error!("the history goes without a version: {cause:#}"),
            }
        }
        history
    }

    /// Squares the history with the site file's text at a start. Gives the text's version.
    pub fn reconcile(&mut self, text: &str, steps: &mut Vec<Step>) -> u64 {
        let mut tell =
            |version, change| steps.push(Step { version, change, by: None, listed: None });
        let trials = self.versions.values().filter(|version| version.state == State::Trial);
        for number in Vec::from_iter(trials.map(|version| version.number)) {
            // A confirmation writes the site file first.
            if self.has_text(number, text) {
                self.settle(number, State::Confirmed);
                tell(number, "trial → confirmed, found in the site file");
            } else {
                self.settle(number, State::RolledBack);
                tell(number, "trial → rolled back, at a restart");
            }
        }
        let own = |version: &&Version| version.state == State::Confirmed && !version.restored;
        let newest = self.versions.values().rfind(own).map(|version| version.number);
        if let Some(number) = newest.filter(|number| self.has_text(*number, text)) {
            return number;
        }
        let note = if newest.is_some() { "Edited by hand" } else { "Found at the start" };
        let number = self.last + 1;
        if newest.is_some() {
            tell(number, "edited by hand → confirmed");
        }
        if let Err(cause) =
            self.write(Version::new(number, "site file", note, State::Confirmed), text)
        {
            error!("the site file runs, but is not in the history: {cause:#}");
        }
        number
    }

    fn has_text(&self, number: u64, text: &str) -> bool {
        self.read(number).is_ok_and(|record| record.text == text)
    }

    pub fn read(&self, number: u64) -> Result<Record> {
        let path = self.path(number);
        let read = || {
            let record: Record = serde_json::from_slice(&fs::read(&path)?)?;
            ensure!(record.format == FORMAT, "its format is {}, not {FORMAT}", record.format);
            ensure!(record.version.number == number, "it holds another version");
            Ok(record)
        };
        read().with_context(|| format!("cannot read {}", path.display()))
    }

    pub fn write(&mut self, version: Version, text: &str) -> Result<()> {
        let path = self.path(version.number);
        self.last = self.last.max(version.number);
        let record = Record { format: FORMAT, version, text: text.to_owned() };
        let content = serde_json::to_vec_pretty(&record)?;
        fs::create_dir_all(&self.folder)
            .and_then(|()| Draft::edit(&path, &content)?.commit())
            .with_context(|| format!("cannot write {}", path.display()))?;
        self.versions.insert(record.version.number, record.version);
        Ok(())
    }

    /// Ends a trial. A failure is only logged, since the next start tells by the site file.
    pub fn settle(&mut self, number: u64, state: State) {
        self.versions.entry(number).and_modify(|version| version.state = state);
        let written = self
            .read(number)
            .and_then(|record| self.write(Version { state, ..record.version }, &record.text));
        if let Err(cause) = written {
            error!("the end of the trial is not in the history: {cause:#}");
        }
    }

    /// Forgets a version that never ran, and frees the numbers after `last`.
    pub fn withdraw(&mut self, number: u64, last: u64) {
        let _ = fs::remove_file(self.path(number));
        self.versions.remove(&number);
        self.last = last;
    }

    fn path(&self, number: u64) -> PathBuf {
        self.folder.join(format!("{number:06}.json"))
    }
}
