//! The file that takes a site to a spare unit.

use serde::{Deserialize, Serialize};

use crate::history::{History, Record};
use crate::{MAX_UPLOAD_BYTES, Refusal, State};

const FORMAT: u32 = 1;
const MAX_VERSIONS: usize = 1_000;

#[derive(Deserialize)]
struct Label {
    vigie_backup: u32,
}

#[derive(Deserialize, Serialize)]
pub struct Backup {
    vigie_backup: u32,
    pub text: String,
    /// Oldest first.
    pub versions: Vec<Record>,
    /// How many versions were unreadable, or too old to fit.
    versions_left_out: usize,
}

impl Backup {
    /// Holds the newest versions that a restore has room for.
    pub fn write(text: &str, history: &History) -> serde_json::Result<Vec<u8>> {
        let ended = history.versions.values().rev().filter(|it| it.state != State::Trial);
        let mut backup = Self {
            vigie_backup: FORMAT,
            text: text.to_owned(),
            versions: Vec::new(),
            versions_left_out: ended.clone().count(),
        };
        let mut bytes = serde_json::to_vec(&backup)?.len();
        for record in ended.filter_map(|it| history.read(it.number).ok()).take(MAX_VERSIONS) {
            bytes += serde_json::to_vec(&record)?.len() + 1;
            if bytes > MAX_UPLOAD_BYTES {
                break;
            }
            backup.versions.push(record);
            backup.versions_left_out -= 1;
        }
        backup.versions.reverse();
        serde_json::to_vec(&backup)
    }

    pub fn read(file: &[u8]) -> Result<Self, Refusal> {
        let bad = |error| Refusal::Bad(format!("this is not a whole backup of Vigie: {error}"));
        let Label { vigie_backup: format } = serde_json::from_slice(file).map_err(bad)?;
        if format != FORMAT {
            let why = format!("the backup is of format {format}, and this Vigie reads {FORMAT}");
            return Err(Refusal::Bad(why));
        }
        let backup: Self = serde_json::from_slice(file).map_err(bad)?;
        if backup.versions.len() > MAX_VERSIONS {
            return Err(Refusal::Bad(format!("a backup has at most {MAX_VERSIONS} versions")));
        }
        Ok(backup)
    }
}
