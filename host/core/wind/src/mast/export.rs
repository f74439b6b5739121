//! From the archive to CSV.

use std::io::{self, ErrorKind, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use jiff::Timestamp;

use super::block::{self, Block};
use super::{day, day_files, folder};
use crate::table::as_text;

/// How an export went.
#[derive(Debug, Default, PartialEq)]
pub struct Exported {
    /// How many rows of samples it wrote.
    pub rows: u64,
    /// The files that hold bytes which are no whole block, and how many.
    pub damaged: Vec<(PathBuf, usize)>,
}

/// Writes a row for each instant in a range, with a column for each channel that the range has.
/// It only reads the archive, so the appliance may be running.
pub fn export(
    state: &Path,
    range: &RangeInclusive<Timestamp>,
    mut output: impl Write,
) -> io::Result<Exported> {
    let mut files = day_files(&folder(state)).map_err(|error| match error.kind() {
        ErrorKind::NotFound => io::Error::other(
            "it holds no mast samples: check `--state`, and the site's `mast_channels`",
        ),
        _ => error,
    })?;
    files.retain(|(date, _)| (day(*range.start())..=day(*range.end())).contains(date));
    let paths = Vec::from_iter(files.into_iter().map(|(_, path)| path));
    let channels = channels(&paths, range)?;
    // Without the mark, a spreadsheet takes the names for its own code page.
    if !channels.iter().all(|name| name.is_ascii()) {
        output.write_all("\u{feff}".as_bytes())?;
    }
    let mut output = csv::Writer::from_writer(output);
    let names = channels.iter().map(|name| as_text(name));
    output.write_record(["time".into(), "synchronised".into()].into_iter().chain(names))?;
    let mut rows = 0;
    let damaged = visit(&paths, |block| {
        let place = |name: &String| block.channels.iter().position(|channel| channel == name);
        let places = Vec::from_iter(channels.iter().map(place));
        for row in block.rows().filter(|row| range.contains(&row.utc)) {
            let values = places.iter().map(|place| row.values[(*place)?].map(|v| v.to_string()));
            let start = [row.utc.to_string(), row.synchronised.to_string()];
            output.write_record(start.into_iter().chain(values.map(Option::unwrap_or_default)))?;
            rows += 1;
        }
        Ok(())
    })?;
    output.flush()?;
    Ok(Exported { rows, damaged })
}

/// The channels that have samples in a range, in the order in which they first appear.
fn channels(paths: &[PathBuf], range: &RangeInclusive<Timestamp>) -> io::Result<Vec<String>> {
    let mut channels: Vec<String> = Vec::new();
    visit(paths, |block| {
        if block.rows().any(|row| range.contains(&row.utc)) {
            for &name in &block.channels {
                if channels.iter().all(|known| known != name) {
                    channels.push(name.into());
                }
            }
        }
        Ok(())
    })?;
    Ok(channels)
}

/// Goes through the files' blocks, and returns their damage.
fn visit(
    paths: &[PathBuf],
    mut take: impl FnMut(&Block<'_>) -> io::Result<()>,
) -> io::Result<Vec<(PathBuf, usize)>> {
    let mut damage = Vec::new();
    for path in paths {
        let named = |error| io::Error::other(format!("{}: {error}", path.display()));
        let bytes = match std::fs::read(path) {
            // The appliance has just pruned it.
            Err(error) if error.kind() == ErrorKind::NotFound => continue,
            read => read.map_err(named)?,
        };
        let (blocks, damaged) = block::decode(&bytes).map_err(named)?;
        blocks.iter().try_for_each(&mut take)?;
        damage.extend((damaged > 0).then(|| (path.clone(), damaged)));
    }
    Ok(damage)
}
