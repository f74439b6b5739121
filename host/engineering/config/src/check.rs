//! What applying a text would do.

use std::time::Duration;

use serde::Serialize;
use similar::TextDiff;
use vigie_site::{Fault, Review, Site};

/// After this long a difference is still right, but no longer the shortest.
const DIFF_TIMEOUT: Duration = Duration::from_secs(2);

/// A fault or a warning.
#[derive(Debug, Serialize)]
pub struct Remark {
    /// From 1.
    pub line: usize,
    /// What is wrong.
    pub problem: String,
    /// What to do about it.
    pub remedy: String,
}

/// A text, compared with the one that runs.
#[derive(Debug, Default, Serialize)]
pub struct Check {
    /// Whether it has no fault.
    pub sound: bool,
    /// What keeps it from running.
    pub faults: Vec<Remark>,
    /// What looks like a mistake.
    pub warnings: Vec<Remark>,
    /// A unified difference.
    pub diff: String,
    /// What an apply would interrupt.
    pub effects: Vec<String>,
}

impl Check {
    pub(crate) fn new(running: &Site, running_text: &str, text: &str) -> Self {
        let remarks = |faults: Vec<Fault>| {
            let remark =
                |it: Fault| Remark { line: it.line(text), problem: it.problem, remedy: it.remedy };
            faults.into_iter().map(remark).collect()
        };
        let lines = TextDiff::configure().timeout(DIFF_TIMEOUT).diff_lines(running_text, text);
        let diff = lines.unified_diff().header("running", "proposed").to_string();
        match vigie_site::review(text) {
            Ok(Review { site, warnings }) => Self {
                sound: true,
                faults: Vec::new(),
                warnings: remarks(warnings),
                diff,
                effects: effects(running, &site),
            },
            Err(rejection) => Self { faults: remarks(rejection.faults), diff, ..Self::default() },
        }
    }
}

/// The text as it will be read back from the site file.
pub(crate) fn normalise(text: &str) -> String {
    text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n")
}

fn effects(old: &Site, new: &Site) -> Vec<String> {
    let mut effects = Vec::new();
    for (protocol, was_served, is_served, same) in [
        ("DNP3", old.dnp3.is_some(), new.dnp3.is_some(), old.same_for_dnp3(new)),
        ("IEC 104", old.iec104.is_some(), new.iec104.is_some(), old.same_for_iec104(new)),
    ] {
        if was_served && !is_served {
            effects.push(format!("{protocol} is no longer served."));
        } else if was_served && !same {
            effects.push(format!("{protocol} sessions restart. Their queued events are kept."));
        }
    }
    for master in old.masters().filter(|old| new.masters().all(|new| new.name != old.name)) {
        effects.push(format!("The master `{}` is removed, and gets no more events.", master.name));
    }
    for target in old.targets() {
        let wiring = (target.id, target.relay, target.arm_ioa);
        if new.targets().all(|new| (new.id, new.relay, new.arm_ioa) != wiring) {
            effects.push(format!("`{}` is disarmed.", target.name));
        }
    }
    if !new.devices.is_empty() {
        effects.push("Devices are read afresh, and are stale until they answer.".to_owned());
    }
    if !old.commands.is_empty() {
        effects.push("A command that is selected must be selected again.".to_owned());
    }
    match (&old.console, &new.console) {
        (Some(_), None) => effects.push("The console ends, so nobody can confirm.".to_owned()),
        (Some(old), Some(new)) if old.listen != new.listen => {
            effects.push(format!("The console moves to {}. Log in there to confirm.", new.listen));
        }
        (Some(old), Some(new)) if old != new => {
            effects.push("The console restarts. Log in again to confirm.".to_owned());
        }
        _ => {}
    }
    effects
}
