//! `vigie points`: a site's point list, out to a workbook and back.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde_json::json;
use vigie_pointlist::{Import, Language, Layout, MAX_FILE_BYTES};
use vigie_site::Revision;

/// How many of the points that a list lacks are named. `--json` has them all.
const MISSING_SHOWN: usize = 10;

#[derive(clap::Args)]
pub struct Options {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Write a site's point list, as Hydro-Québec's workbook or as CSV
    Export(ExportOptions),
    /// Bring a point list, in xlsx or CSV, into a site file
    Import(ImportOptions),
}

#[derive(clap::Args)]
struct ExportOptions {
    /// The site file
    site: PathBuf,
    /// The file to write, ending in .xlsx or .csv
    out: PathBuf,
    /// The language of its headers: fr or en
    #[arg(long, value_name = "CODE", default_value = "fr")]
    language: Language,
    /// List only the points that DNP3 masters are sent, as the utility asks
    #[arg(long)]
    dnp3_only: bool,
    /// The day on which the list goes into service, like 2026-03-31
    #[arg(long, value_name = "DATE")]
    in_service: Option<jiff::civil::Date>,
    /// The list's own version
    #[arg(long, value_name = "TEXT")]
    list_version: Option<String>,
    /// Whom to call at the installation
    #[arg(long, value_name = "TEXT")]
    contact: Option<String>,
    /// Whom to call at Hydro-Québec
    #[arg(long, value_name = "TEXT")]
    utility_contact: Option<String>,
    /// A line to add to the site's history of the list. Repeat it for each
    #[arg(long, value_name = "DATE;AUTHOR;SUMMARY", value_parser = revision)]
    history: Vec<Revision>,
}

#[derive(clap::Args)]
struct ImportOptions {
    /// The point list
    file: PathBuf,
    /// The site file to change
    #[arg(long, value_name = "SITE")]
    into: PathBuf,
    /// Show the changes, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Print the outcome as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(options: &Options) -> Result<()> {
    match &options.action {
        Action::Export(options) => export(options),
        Action::Import(options) => import(options),
    }
}

fn revision(line: &str) -> Result<Revision> {
    let [date, author, summary] = Vec::from_iter(line.splitn(3, ';').map(str::trim))[..] else {
        bail!("expected DATE;AUTHOR;SUMMARY");
    };
    let date = date.parse::<jiff::civil::Date>()?.to_string();
    Ok(Revision { date, author: author.into(), summary: summary.into() })
}

fn export(options: &ExportOptions) -> Result<()> {
    let (mut site, _) = crate::check::load(&options.site)?;
    let list = &mut site.point_list;
    for (field, given) in [
        (&mut list.in_service, options.in_service.map(|date| date.to_string())),
        (&mut list.version, options.list_version.clone()),
        (&mut list.contact, options.contact.clone()),
        (&mut list.utility_contact, options.utility_contact.clone()),
    ] {
        if let Some(given) = given {
            *field = given;
        }
    }
    for revision in &options.history {
        if !list.history.contains(revision) {
            list.history.push(revision.clone());
        }
    }
    let layout = Layout { language: options.language, dnp3_only: options.dnp3_only };
    let out = &options.out;
    let bytes = match out.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("xlsx") => vigie_pointlist::workbook(&site, layout)?,
        Some("csv") => vigie_pointlist::csv(&site, layout)?,
        _ => bail!("{} ends in neither .xlsx nor .csv", out.display()),
    };
    fs::write(out, bytes).with_context(|| format!("cannot write {}", out.display()))?;
    let count = site.points.iter().filter(|point| layout.lists(point)).count();
    println!("{} has {count} points", out.display());
    Ok(())
}

fn import(options: &ImportOptions) -> Result<()> {
    let ImportOptions { file, into, .. } = options;
    let mut list = Vec::new();
    File::open(file)
        .and_then(|file| file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut list))
        .with_context(|| format!("cannot read {}", file.display()))?;
    let (_, text) = crate::check::load(into)?;
    let import = match vigie_pointlist::import(&list, &text) {
        Ok(import) => import,
        Err(refusal) => {
            if options.json {
                println!("{:#}", json!({ "faults": refusal.faults, "written": false }));
            }
            bail!("{} is refused, and nothing was changed:\n{refusal}", file.display());
        }
    };
    let written = !options.dry_run && !import.changes.is_empty();
    if written {
        replace(into, &text, &import.text)
            .with_context(|| format!("cannot write {}", into.display()))?;
    }
    if options.json {
        let mut report = json!(import);
        report["written"] = written.into();
        println!("{report:#}");
    } else {
        show(&import, into, written);
    }
    Ok(())
}

fn show(Import { changes, missing, notes, .. }: &Import, site: &Path, written: bool) {
    changes.iter().for_each(|change| println!("{change}"));
    notes.iter().for_each(|note| println!("Not imported: {note}"));
    if !missing.is_empty() {
        let (named, others) = missing.split_at(missing.len().min(MISSING_SHOWN));
        let others =
            if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
        println!("Not in the list, and kept: {}{others}", named.join(", "));
    }
    let (count, site) = (changes.len(), site.display());
    let plural = if count == 1 { "" } else { "s" };
    match (count, written) {
        (0, _) => println!("{site} already agrees with the list"),
        (_, true) => println!("{count} change{plural} written to {site}"),
        (_, false) => println!("{count} change{plural}, not written to {site}"),
    }
}

/// Replaces a site file whole, keeping its permissions, its line ends and any link to it.
fn replace(path: &Path, old: &str, new: &str) -> Result<()> {
    let path = path.canonicalize()?;
    let folder = path.parent().context("it is not a file")?;
    let permissions = path.metadata()?.permissions();
    ensure!(!permissions.readonly(), "it is read-only");
    ensure!(vigie_site::read(&path)? == old, "it was edited during the import");
    let is_from_windows = fs::read(&path)?.contains(&b'\r');
    let new = if is_from_windows { new.replace('\n', "\r\n") } else { new.into() };
    let mut draft = tempfile::NamedTempFile::new_in(folder)?;
    draft.write_all(new.as_bytes())?;
    draft.as_file().set_permissions(permissions)?;
    draft.as_file().sync_all()?;
    draft.persist(&path)?;
    Ok(File::open(folder)?.sync_all()?)
}
