//! `vigie signals`: lists and searches the standard signals.

use std::io::{self, ErrorKind, Write};

use anyhow::{Result, ensure};
use vigie_site::{Acknowledge, Cell, Priority, StandardSignal};

#[derive(clap::Args)]
pub struct Options {
    /// Show only the signals that have all of these, in any case; a number alone is the annex's row
    words: Vec<String>,
}

pub fn run(options: &Options) -> Result<()> {
    let words = options.words.join(" ").to_lowercase();
    let matches = |signal: &&StandardSignal| match words.parse::<u16>() {
        Ok(number) => signal.number == number,
        Err(_) => {
            let entry = entry(signal).to_lowercase();
            words.split_whitespace().all(|word| entry.contains(word))
        }
    };
    let found = Vec::from_iter(StandardSignal::all().iter().filter(matches).map(entry));
    ensure!(
        !found.is_empty(),
        "no standard signal matches `{words}`. The names are Romanian, without diacritics"
    );
    match writeln!(io::stdout(), "{}", found.join("\n\n")) {
        // `head` has seen enough.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => Ok(written?),
    }
}

fn entry(signal: &StandardSignal) -> String {
    let StandardSignal { number, key, name, category, .. } = signal;
    let [code, off, on] = [signal.code, signal.inactive, signal.active].map(|cell| match cell {
        Cell::Text(text) => text,
        Cell::Empty => "(none)",
        Cell::Unreadable => "(unreadable)",
    });
    let position = if signal.alarm_when { "ON" } else { "OFF" };
    let priority = match signal.priority {
        Priority::Event => "event".to_owned(),
        Priority::Warning => format!("warning when {position}"),
        Priority::Alarm => format!("alarm when {position}"),
        Priority::Major => format!("major when {position}"),
    };
    let acknowledge = match signal.acknowledge {
        Acknowledge::Never => "",
        Acknowledge::Arrival => ", acknowledged on arrival",
        Acknowledge::Both => ", acknowledged on arrival and return",
    };
    let inferred = match signal.inferred.join(", ") {
        columns if columns.is_empty() => columns,
        columns => format!("; inferred: {columns}"),
    };
    format!(
        "{key}\n  {name}\n  OFF {off}, ON {on}; {priority}{acknowledge}\n  \
         row {number}, chapter {code}, {category}{inferred}"
    )
}
