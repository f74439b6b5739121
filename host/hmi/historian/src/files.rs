//! The offline archive: files of JSON lines, with a header and then one event on each line.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, ErrorKind, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use vigie_alarms::{Refused, Row};
use vigie_files::Draft;
use vigie_site::Language;

use crate::error::{Error, refuse};
use crate::table::Table;

/// A file of the offline archive.
#[derive(Clone, Debug, Serialize)]
pub struct ArchiveFile {
    /// Its name, for [`List::File`](crate::List::File).
    pub name: String,
    /// Its size.
    pub bytes: u64,
}

const FOLDER: &str = "archive";
const PREFIX: &str = "events-";
const FORMAT: &str = "vigie-events";
const VERSION: u32 = 1;

#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
struct Header {
    format: String,
    version: u32,
    site: String,
    time_zone: String,
    language: Language,
    events: usize,
}

/// Writes a file whole or not at all. Its name comes from its first row and that row's `place` in
/// the online archive, so a move that is repeated after a crash replaces the same file.
pub(crate) fn write(
    directory: &Path,
    site: &str,
    time_zone: &str,
    language: Language,
    place: u64,
    rows: &[Row],
) -> Result<(), Error> {
    let Some(first) = rows.first() else { return Ok(()) };
    let folder = directory.join(FOLDER);
    fs::create_dir_all(&folder)?;
    let mut out = Vec::new();
    let (site, time_zone) = (site.to_owned(), time_zone.to_owned());
    let header = Header {
        format: FORMAT.to_owned(),
        version: VERSION,
        site,
        time_zone,
        language,
        events: rows.len(),
    };
    writeln!(out, "{}", serde_json::to_string(&header)?)?;
    for row in rows {
        writeln!(out, "{}", serde_json::to_string(row)?)?;
    }
    let time = first.message.time.strftime("%Y%m%dT%H%M%SZ");
    let path = folder.join(format!("{PREFIX}{time}-{place:010}.jsonl"));
    Draft::ordinary(&path, &out)?.commit()?;
    Ok(File::open(directory)?.sync_all()?)
}

/// The files of a state directory, newest first. Links are left out.
pub(crate) fn list(directory: &Path) -> Result<Vec<ArchiveFile>, Error> {
    let entries = match fs::read_dir(directory.join(FOLDER)) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries?,
    };
    let mut files = Vec::from_iter(entries.flatten().filter_map(|entry| {
        let name = entry.file_name().into_string().ok().filter(|name| name.ends_with(".jsonl"))?;
        Some(ArchiveFile {
            name,
            bytes: entry.metadata().ok().filter(|file| file.is_file())?.len(),
        })
    }));
    files.sort_by(|one, other| other.name.cmp(&one.name));
    Ok(files)
}

/// The same, without any that someone has put there under another name.
pub(crate) fn list_own(directory: &Path) -> Result<Vec<ArchiveFile>, Error> {
    Ok(list(directory)?.into_iter().filter(|file| file.name.starts_with(PREFIX)).collect())
}

/// Deletes a listed file, unless someone already has.
pub(crate) fn remove(directory: &Path, name: &str) -> Result<(), Error> {
    match fs::remove_file(directory.join(FOLDER).join(name)) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        removed => Ok(removed?),
    }
}

/// The path of a file that is named from outside. Only a name that the folder lists has one.
pub(crate) fn find(directory: &Path, name: &str) -> Result<PathBuf, Error> {
    match list(directory)?.into_iter().find(|file| file.name == name) {
        Some(file) => Ok(directory.join(FOLDER).join(file.name)),
        None => refuse(format!("the archive has no file `{name}`")),
    }
}

/// A file's events, the name of its site's zone, and its language.
pub(crate) fn read(path: &Path) -> Result<(Table, String, Language), Error> {
    parse(path).map_err(|why| {
        let name = path.file_name().unwrap_or(path.as_os_str());
        Refused(format!("cannot read {}: {why}", name.display())).into()
    })
}

fn parse(path: &Path) -> Result<(Table, String, Language), Box<dyn std::error::Error>> {
    let mut lines = BufReader::new(File::open(path)?).lines();
    let header = lines.next().and_then(|line| serde_json::from_str::<Header>(&line.ok()?).ok());
    let header = header
        .filter(|header| header.format == FORMAT)
        .ok_or("it is not an archive of Vigie's events")?;
    if header.version > VERSION {
        return Err(
            format!("its format is version {}, which needs a newer Vigie", header.version).into()
        );
    }
    let rows = lines.zip(2_u64..).map(|(line, number)| {
        let row = line.ok().and_then(|line| serde_json::from_str::<Row>(&line).ok());
        row.ok_or_else(|| format!("line {number} is damaged"))
    });
    let table = rows.collect::<Result<Table, _>>()?;
    if table.lines.len() != header.events {
        return Err(format!("it has {} of its {} events", table.lines.len(), header.events).into());
    }
    Ok((table, header.time_zone, header.language))
}
