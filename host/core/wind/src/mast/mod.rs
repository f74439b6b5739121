//! The mast's samples, kept in one file of appended blocks for each day of UTC.

mod block;
mod export;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::Offset;

pub use self::export::{Exported, export};

/// Today and the 30 days before it.
const DAYS_KEPT: usize = 31;

const EXTENSION: &str = "samples";

/// The samples of one instant.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// The instant.
    pub utc: Timestamp,
    /// Whether the clock was synchronised.
    pub synchronised: bool,
    /// Each channel's sample, if it was valid.
    pub values: Vec<Option<f32>>,
}

/// The writing end of the samples in a state directory.
pub struct Archive {
    folder: PathBuf,
    channels: Vec<String>,
    pruned_on: Option<Date>,
}

impl Archive {
    /// Nothing is touched until the first rows come.
    pub fn new(state: &Path, channels: Vec<String>) -> Self {
        Self { folder: folder(state), channels, pruned_on: None }
    }

    /// Stores rows durably, in one write for each day. Those that it could not store are left.
    pub fn append(&mut self, rows: &mut Vec<Row>) -> io::Result<()> {
        while let Some(today) = rows.first().map(|row| day(row.utc)) {
            let count = rows.iter().take_while(|row| day(row.utc) == today).count();
            fs::create_dir_all(&self.folder)?;
            let path = self.folder.join(format!("{today}.{EXTENSION}"));
            let mut file = File::options().create(true).append(true).open(path)?;
            // Before the write, which a full disk would refuse.
            if self.pruned_on.replace(today) != Some(today) {
                self.prune(today)?;
                File::open(&self.folder)?.sync_all()?;
            }
            file.write_all(&block::encode(&self.channels, &rows[..count]))?;
            rows.drain(..count);
            file.sync_data()?;
        }
        Ok(())
    }

    /// Files are counted rather than aged, so that a wrong clock cannot wipe the archive.
    fn prune(&self, today: Date) -> io::Result<()> {
        let files = day_files(&self.folder)?;
        let (past, future) = files.split_at(files.partition_point(|(day, _)| *day <= today));
        let mut surplus = past.iter().rev().skip(DAYS_KEPT).chain(future.iter().skip(DAYS_KEPT));
        surplus.try_for_each(|(_, path)| fs::remove_file(path))
    }
}

fn folder(state: &Path) -> PathBuf {
    state.join("mast")
}

fn day(instant: Timestamp) -> Date {
    Offset::UTC.to_datetime(instant).date()
}

/// The archive's files, oldest first.
fn day_files(folder: &Path) -> io::Result<Vec<(Date, PathBuf)>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let day = path.file_stem().and_then(|stem| stem.to_str()?.parse().ok());
        if let Some(day) = day.filter(|_| path.extension() == Some(EXTENSION.as_ref())) {
            files.push((day, path));
        }
    }
    files.sort();
    Ok(files)
}
