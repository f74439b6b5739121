//! `vigie check`, and how any command shows a site file's faults.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, anyhow, bail};
use miette::{LabeledSpan, MietteDiagnostic, NamedSource, Report, Severity};
use serde_json::{Value, json};
use vigie_site::{Fault, LoadError, Review, Site};

use crate::output::Output;

#[derive(clap::Args)]
pub struct Options {
    /// The site file
    site: PathBuf,
    /// Print the verdict, the faults and the warnings as one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(options: &Options) -> Result<()> {
    if options.json { check_as_json(&options.site) } else { check(&options.site) }
}

fn check_as_json(path: &Path) -> Result<()> {
    let listed = |faults: &[Fault], text: &str| {
        Value::from_iter(faults.iter().map(|fault| {
            json!({ "line": fault.line(text), "problem": fault.problem, "remedy": fault.remedy })
        }))
    };
    let unsound = |faults| json!({ "sound": false, "faults": faults, "warnings": [] });
    let verdict = match vigie_site::read(path)
        .and_then(|text| Ok((vigie_site::review(&text)?, text)))
    {
        Ok((Review { site, warnings }, text)) => json!({
            "sound": true,
            "faults": [],
            "warnings": listed(&warnings, &text),
            "points": site.points.len(),
            "commands": site.commands.len(),
            "masters": site.masters().count(),
        }),
        Err(LoadError::Rejected(rejection)) => unsound(listed(&rejection.faults, &rejection.text)),
        Err(unread) => {
            let problem = format!("{:#}", anyhow!(unread));
            unsound(json!([{ "line": null, "problem": problem, "remedy": null }]))
        }
    };
    writeln!(Output, "{verdict}")?;
    if verdict["sound"] == false {
        bail!("{} is not sound", path.display());
    }
    Ok(())
}

fn check(path: &Path) -> Result<()> {
    let text = explained(path, vigie_site::read(path))?;
    let Review { site, warnings } = explained(path, vigie_site::review(&text).map_err(Into::into))?;
    show(path, &text, &warnings, Severity::Warning);
    let doubts = match warnings.len() {
        0 => String::new(),
        1 => "; 1 warning".to_owned(),
        count => format!("; {count} warnings"),
    };
    println!(
        "{} is sound: {} points, {} commands, {} masters{doubts}",
        path.display(),
        site.points.len(),
        site.commands.len(),
        site.masters().count()
    );
    Ok(())
}

/// Loads a site file, and gives its text too. Its faults go to standard error.
pub fn load(path: &Path) -> Result<(Site, String)> {
    let text = explained(path, vigie_site::read(path))?;
    Ok((explained(path, vigie_site::parse(&text).map_err(Into::into))?, text))
}

fn explained<T>(path: &Path, outcome: Result<T, LoadError>) -> Result<T> {
    match outcome {
        Err(LoadError::Rejected(rejection)) => {
            show(path, &rejection.text, &rejection.faults, Severity::Error);
            match rejection.faults.len() {
                1 => bail!("{} has 1 fault", path.display()),
                count => bail!("{} has {count} faults", path.display()),
            }
        }
        loaded => Ok(loaded?),
    }
}

fn show(path: &Path, text: &str, faults: &[Fault], severity: Severity) {
    // Unwrapped, each fault stays one line that a script or an editor can pick out.
    let style = |_: &_| Box::new(miette::MietteHandlerOpts::new().wrap_lines(false).build()) as _;
    let _ = miette::set_hook(Box::new(style));
    let source = Arc::new(NamedSource::new(path.display().to_string(), text.to_owned()));
    for fault in faults {
        let diagnostic =
            MietteDiagnostic::new(format!("line {}: {}", fault.line(text), fault.problem))
                .with_severity(severity)
                .with_label(LabeledSpan::underline(fault.span.clone()))
                .with_help(&fault.remedy);
        eprintln!("{:?}", Report::new(diagnostic).with_source_code(Arc::clone(&source)));
    }
}
