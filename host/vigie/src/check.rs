//! `vigie check`, and how any command shows a site file's faults.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, bail};
use miette::{LabeledSpan, MietteDiagnostic, NamedSource, Report};
use vigie_site::{LoadError, Rejection, Site};

pub fn check(path: &Path) -> Result<()> {
    let site = load(path)?;
    println!(
        "{} is sound: {} points, {} commands, {} masters",
        path.display(),
        site.points.len(),
        site.commands.len(),
        site.masters().count()
    );
    Ok(())
}

/// Loads a site file. Its faults go to standard error.
pub fn load(path: &Path) -> Result<Site> {
    match vigie_site::load(path) {
        Err(LoadError::Rejected(rejection)) => {
            show(path, &rejection);
            match rejection.faults.len() {
                1 => bail!("{} has 1 fault", path.display()),
                count => bail!("{} has {count} faults", path.display()),
            }
        }
        loaded => Ok(loaded?),
    }
}

fn show(path: &Path, rejection: &Rejection) {
    // Unwrapped, each fault stays one line that a script or an editor can pick out.
    let style = |_: &_| Box::new(miette::MietteHandlerOpts::new().wrap_lines(false).build()) as _;
    let _ = miette::set_hook(Box::new(style));
    let source = Arc::new(NamedSource::new(path.display().to_string(), rejection.text.clone()));
    for fault in &rejection.faults {
        let diagnostic =
            MietteDiagnostic::new(format!("line {}: {}", rejection.line(fault), fault.problem))
                .with_label(LabeledSpan::underline(fault.span.clone()))
                .with_help(&fault.remedy);
        eprintln!("{:?}", Report::new(diagnostic).with_source_code(Arc::clone(&source)));
    }
}
