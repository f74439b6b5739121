//! Checklists in the state directory. Each is a numbered file, and the highest is the current one.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::app::App;
use crate::failure::{Failure, Outcome};
use crate::files;

const FORMAT_VERSION: u32 = 1;

#[derive(Deserialize, Serialize)]
pub struct Checklist {
    version: u32,
    pub title: String,
    /// A checklist that nobody started begins with its first verdict.
    pub started: Option<Timestamp>,
    pub verdicts: BTreeMap<String, Verdict>,
}

/// What a tester found, with the values of that moment.
#[derive(Deserialize, Serialize)]
pub struct Verdict {
    pub passed: bool,
    pub addresses: String,
    pub local: String,
    pub sent: String,
    pub forced: bool,
    pub received: String,
    pub note: String,
    pub operator: String,
    pub time: Timestamp,
}

impl Checklist {
    fn new(title: String, started: Option<Timestamp>) -> Self {
        Self { version: FORMAT_VERSION, title, started, verdicts: BTreeMap::new() }
    }

    fn read(path: &Path) -> io::Result<Self> {
        let stored: serde_json::Value = serde_json::from_slice(&fs::read(path)?)?;
        let version = &stored["version"];
        if *version != FORMAT_VERSION {
            return Err(io::Error::other(format!("its format is {version}, not {FORMAT_VERSION}")));
        }
        Ok(serde_json::from_value(stored)?)
    }
}

/// The current checklist. Other requests wait until this is dropped.
pub struct Store {
    pub checklist: Checklist,
    number: u32,
    folder: PathBuf,
    _lock: File,
}

impl Store {
    pub fn open(app: &App) -> Outcome<Self> {
        let folder = app.accounts.folder.join("checklists");
        let lock = files::lock(&folder).map_err(|why| unusable(&folder, why))?;
        let newest = newest(&folder).map_err(|why| unusable(&folder, why))?;
        let checklist = match newest.map(|number| folder.join(file_name(number))) {
            Some(path) => Checklist::read(&path).map_err(|why| unusable(&path, why))?,
            None => Checklist::new("Site test".to_owned(), None),
        };
        Ok(Self { checklist, number: newest.unwrap_or(1), folder, _lock: lock })
    }

    pub fn save(&self) -> Outcome<()> {
        let content = serde_json::to_vec_pretty(&self.checklist).map_err(Failure::internal)?;
        files::replace(&self.folder, &file_name(self.number), &content)
            .map_err(|why| unusable(&self.folder, why))
    }

    /// Begins another file, and leaves the last as it is.
    pub fn start(mut self, title: String, now: Timestamp) -> Outcome<()> {
        self.number += u32::from(self.checklist.started.is_some());
        self.checklist = Checklist::new(title, Some(now));
        self.save()
    }
}

fn file_name(number: u32) -> String {
    format!("{number}.json")
}

fn newest(folder: &Path) -> io::Result<Option<u32>> {
    let entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    let numbers = entries
        .iter()
        .filter_map(|it| it.file_name().to_str()?.strip_suffix(".json")?.parse().ok());
    Ok(numbers.max())
}

fn unusable(path: &Path, why: impl Display) -> Failure {
    Failure::internal(format!("cannot use {}: {why}", path.display()))
}
