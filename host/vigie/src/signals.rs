//! `vigie signals`: lists and searches the standard signals.

use std::io::Write;

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use vigie_site::{Acknowledge, Cell, Priority, StandardSignal};

use crate::output::Output;

#[derive(clap::Args)]
pub struct Options {
    /// Show only the signals that have all of these, in any case; a number alone is the annex's row
    words: Vec<String>,
    /// Print them as a JSON array
    #[arg(long)]
    json: bool,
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
    let found = Vec::from_iter(StandardSignal::all().iter().filter(matches));
    if options.json {
        writeln!(Output, "{}", Value::from_iter(found.iter().copied().map(as_json)))?;
    }
    ensure!(
        !found.is_empty(),
        "no standard signal matches `{words}`. The names are Romanian, without diacritics"
    );
    if !options.json {
        writeln!(Output, "{}", Vec::from_iter(found.into_iter().map(entry)).join("\n\n"))?;
    }
    Ok(())
}

fn as_json(signal: &StandardSignal) -> Value {
    let [chapter, off, on] = [signal.code, signal.inactive, signal.active].map(|cell| match cell {
        Cell::Text(text) => Some(text),
        Cell::Empty => Some(""),
        Cell::Unreadable => None,
    });
    json!({
        "key": signal.key,
        "name": signal.name,
        "row": signal.number,
        "chapter": chapter,
        "category": signal.category,
        "states": [off, on],
        "priority": signal.priority,
        "acknowledge": signal.acknowledge,
        "alarm_when": signal.alarm_when,
        "inferred": signal.inferred,
    })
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
