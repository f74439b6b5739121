//! `vigie wind`: the mast's stored samples, and the statistics of a logger's file.

mod archiver;
mod progress;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use jiff::Timestamp;
use vigie_wind::mast;
use vigie_wind::replay::{self, Channel};
use vigie_wind::table::{self, Conventions, DateOrder, DecimalMark, Series};

pub use self::archiver::Archiver;
use self::progress::Progress;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print the mast's stored samples as CSV. The appliance may be running
    Export(Export),
    /// Print the ten-minute statistics of a logger's file as CSV
    Replay(Replay),
}

#[derive(clap::Args)]
pub struct Export {
    /// The appliance's state directory
    #[arg(long, value_name = "DIR")]
    state: PathBuf,
    /// The first instant, like 2025-01-31 or 2025-01-31T14:00, in UTC unless it has an offset
    #[arg(long, value_name = "TIME", value_parser = table::instant)]
    from: Option<Timestamp>,
    /// The last instant. A date alone is the midnight with which it begins
    #[arg(long, value_name = "TIME", value_parser = table::instant)]
    to: Option<Timestamp>,
}

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("channels").required(true).multiple(true))]
pub struct Replay {
    /// The logger's file
    #[arg(value_name = "FILE.csv")]
    file: PathBuf,
    /// The column of dates and times, in UTC unless they have offsets, or of seconds since 1970
    #[arg(long, value_name = "COL")]
    time: String,
    /// A column of speeds. It may be repeated
    #[arg(long, value_name = "COL", group = "channels")]
    speed: Vec<String>,
    /// A column of directions in degrees. It may be repeated
    #[arg(long, value_name = "COL", group = "channels")]
    direction: Vec<String>,
    /// The order of a date's numbers, if the file does not prove it
    #[arg(long, value_name = "dmy|mdy|ymd")]
    date_order: Option<DateOrder>,
    /// The decimal mark, if the file does not prove it
    #[arg(long, value_name = "point|comma")]
    decimal: Option<DecimalMark>,
    /// What stands for a missing value, besides NaN, -9999 and their like. It may be repeated
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    gap: Vec<String>,
    /// The length of an interval
    #[arg(long, value_name = "SECONDS", default_value_t = 600)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=86_400))]
    interval_s: u32,
}

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Export(options) => export(&options),
        Command::Replay(options) => {
            replay(&options).with_context(|| format!("cannot replay {}", options.file.display()))
        }
    }
}

fn export(options: &Export) -> Result<()> {
    let range = options.from.unwrap_or(Timestamp::MIN)..=options.to.unwrap_or(Timestamp::MAX);
    ensure!(!range.is_empty(), "--from is after --to");
    let exported = mast::export(&options.state, &range, Progress::start("Exporting")?)
        .with_context(|| format!("cannot export from {}", options.state.display()))?;
    for (path, bytes) in exported.damaged {
        eprintln!(
            "vigie: {}: {bytes} bytes are unfinished or damaged, and left out",
            path.display()
        );
    }
    if exported.rows == 0 {
        eprintln!("vigie: no sample is stored for that time");
    }
    Ok(())
}

fn replay(options: &Replay) -> Result<()> {
    let speeds = options.speed.iter().map(|name| (name.as_str(), false));
    let columns = speeds.chain(options.direction.iter().map(|name| (name.as_str(), true)));
    let (names, mut channels): (Vec<_>, Vec<_>) =
        columns.map(|(name, direction)| (name, Channel::new(name, direction))).unzip();
    let conventions = Conventions {
        date_order: options.date_order,
        decimal: options.decimal,
        gaps: options.gap.clone(),
    };
    let progress = Progress::start("Replaying")?;
    let series = Series::open(&options.file, &options.time, &names, conventions)?;
    let repeats = replay::replay(series, &mut channels, options.interval_s, progress)?;
    if repeats > 0 {
        eprintln!(
            "vigie: {repeats} rows have the time of the row before, and were counted: \
             are they copies, or did a spreadsheet drop the seconds?"
        );
    }
    Ok(())
}
