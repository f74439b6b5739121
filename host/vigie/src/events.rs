//! `vigie events`: queries and exports stored events, whether or not the appliance is running.

use std::io::{self, BufWriter, ErrorKind, Write};
use std::ops::Bound;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use jiff::tz::TimeZone;
use jiff::{Timestamp, civil};
use serde_json::json;
use vigie_historian::{
    Column, Condition, History, Query, Row, SortKey, cells, headings, write_csv,
};

/// How many rows a table shows, unless told.
const TABLE_ROWS: usize = 100;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("source").required(true))]
pub struct Options {
    /// The appliance's state directory, which is only read
    #[arg(long, value_name = "DIR", group = "source")]
    state: Option<PathBuf>,
    /// A file of the offline archive
    #[arg(long, value_name = "ARCHIVE", group = "source")]
    file: Option<PathBuf>,
    /// Which list of the state directory
    #[arg(long, value_enum, default_value = "events", conflicts_with = "file")]
    list: Which,
    /// From this time on: 2026-03-01 or 2026-03-01T08:30 in the site's zone, or with Z or an offset
    #[arg(long, value_name = "TIME")]
    from: Option<String>,
    /// Up to this time, which is left out
    #[arg(long, value_name = "TIME")]
    to: Option<String>,
    /// A condition, "[or] [not] COLUMN =|<|>|like VALUE", like "priority > warning". It may be repeated
    #[arg(long = "where", value_name = "CONDITION", value_parser = condition)]
    conditions: Vec<Condition>,
    /// Oldest first, and not newest first
    #[arg(long)]
    oldest_first: bool,
    /// At most this many events [default: 100 in a table, and otherwise all]
    #[arg(long, value_name = "COUNT")]
    limit: Option<usize>,
    /// Write CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Write a JSON array
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Which {
    /// The recent events
    Events,
    /// The online archive
    Archive,
    /// Both
    All,
}

pub fn run(options: &Options) -> Result<()> {
    let mut history = match (&options.file, &options.state, options.list) {
        (Some(file), ..) => History::file(file)?,
        (_, Some(state), Which::Events) => History::events(state)?,
        (_, Some(state), Which::Archive) => History::archive(state)?,
        (_, Some(state), Which::All) => History::all(state)?,
        (None, None, _) => bail!("give --state or --file"),
    };
    let parse =
        |text: &Option<String>| text.as_ref().map(|text| instant(text, &history.zone)).transpose();
    let from = parse(&options.from)?.map_or(Bound::Unbounded, Bound::Included);
    let to = parse(&options.to)?.map_or(Bound::Unbounded, Bound::Excluded);
    history.keep((from, to));

    let usual_limit = if options.csv || options.json { usize::MAX } else { TABLE_ROWS };
    let (rows, matching) = history.rows(&Query {
        filter: options.conditions.clone(),
        sort: vec![SortKey { column: Column::Date, descending: !options.oldest_first }],
        offset: 0,
        limit: options.limit.unwrap_or(usual_limit),
    })?;
    let mut out = BufWriter::new(io::stdout().lock());
    let written = match options {
        Options { csv: true, .. } => write_csv(rows, &history.zone, history.language, &mut out),
        Options { json: true, .. } => write_json(rows, &mut out),
        _ => write_table(rows, matching, &history, &mut out),
    };
    match written.and_then(|()| out.flush()) {
        // The reader, such as `head`, has had enough.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write the events"),
    }
}

fn instant(text: &str, zone: &TimeZone) -> Result<Timestamp> {
    let local = |_| zone.to_timestamp(text.parse::<civil::DateTime>()?);
    text.parse().or_else(local).ok().with_context(|| {
        format!("`{text}` is not a time like 2026-03-01, 2026-03-01T08:30 or 2026-03-01T06:30Z")
    })
}

fn condition(mut text: &str) -> Result<Condition, String> {
    let mut take = |words: &[&'static str]| {
        let rest = text.trim_start();
        let word = words.iter().find(|word| rest.starts_with(**word))?;
        text = &rest[word.len()..];
        Some(*word)
    };
    let join = take(&["and", "or"]).unwrap_or("and");
    let not = take(&["not"]).is_some();
    let columns = ["date", "time", "equipment", "signal", "state", "priority", "cause"];
    let column =
        take(&columns).ok_or_else(|| format!("expected a column: {}", columns.join(", ")))?;
    let operator =
        take(&["=", "<", ">", "like"]).ok_or("expected =, <, > or like after the column")?;
    if matches!(operator, "<" | ">") && text.starts_with(['=', '>']) {
        return Err("there is no <=, >= or <>: put `not` before the opposite condition".to_owned());
    }
    let fields = json!({"join": join, "not": not, "column": column, "operator": operator, "value": text.trim()});
    serde_json::from_value(fields).map_err(|error| error.to_string())
}

fn write_json(rows: impl Iterator<Item = Row>, out: &mut impl Write) -> io::Result<()> {
    write!(out, "[")?;
    for (index, row) in rows.enumerate() {
        write!(out, "{}\n{}", if index == 0 { "" } else { "," }, serde_json::to_string(&row)?)?;
    }
    writeln!(out, "\n]")
}

fn write_table(
    rows: impl Iterator<Item = Row>,
    matching: u64,
    History { zone, language, .. }: &History,
    out: &mut impl Write,
) -> io::Result<()> {
    // A name typed at a login must not steer the terminal.
    let printable = |cell: String| cell.replace(char::is_control, "\u{fffd}");
    let mut lines = vec![headings(*language).map(String::from)];
    lines.extend(rows.map(|row| cells(row.message, zone, *language).map(printable)));
    let widths: [usize; 9] = std::array::from_fn(|column| {
        lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0)
    });
    for line in &lines {
        let padded = line.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  "));
        writeln!(out, "{}", String::from_iter(padded).trim_end())?;
    }
    writeln!(out, "{} of {matching} events", lines.len() - 1)
}
