//! The statistics of a logger's file.

use std::io::{self, Write};

use jiff::Timestamp;

use crate::table::{self, Series, as_text};
use crate::{Accumulator, Summary, interval_end_ms};

/// A longer silence is a mistyped date, and would print an invalid row for each interval in it.
const LONGEST_GAP_MS: i64 = 366 * 86_400_000;

const HEADER: [&str; 8] =
    ["interval_end", "channel", "mean", "min", "max", "std", "samples", "valid"];

/// Why a replay stopped.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The file cannot be read.
    #[error(transparent)]
    Table(#[from] table::Error),
    /// The results cannot be written.
    #[error(transparent)]
    Output(#[from] io::Error),
}

/// One column's statistics.
pub struct Channel {
    name: String,
    accumulator: Accumulator,
    /// What an invalid interval repeats.
    previous: Summary,
}

impl Channel {
    /// For a column of plain numbers, or of directions in degrees.
    pub fn new(name: &str, direction: bool) -> Self {
        let accumulator = Accumulator::new(direction);
        Self { name: as_text(name), accumulator, previous: Summary::default() }
    }

    fn close(&mut self, end: Timestamp, output: &mut csv::Writer<impl Write>) -> io::Result<()> {
        let (samples, summary) = (self.accumulator.samples(), self.accumulator.close());
        self.previous = summary.unwrap_or(self.previous);
        let Summary { mean, min, max, std } = self.previous;
        let row = [end.to_string(), self.name.clone()]
            .into_iter()
            .chain([mean, min, max, std].map(|value| format!("{value:.4}")))
            .chain([samples.to_string(), summary.is_some().to_string()]);
        Ok(output.write_record(row)?)
    }
}

/// Writes each channel's row for every interval from the first sample to the last. The channels
/// are the series' columns, in order. Returns how many rows had the time of the row before.
pub fn replay(
    mut series: Series,
    channels: &mut [Channel],
    interval_s: u32,
    output: impl Write,
) -> Result<u64, Error> {
    let interval_ms = i64::from(interval_s) * 1000;
    let no_data = || table::Error::File("it has a header, and no rows of data".into());
    let mut record = series.read()?.ok_or_else(no_data)?;
    let mut output = csv::Writer::from_writer(output);
    output.write_record(HEADER).map_err(io::Error::from)?;
    let mut open_ms = end_ms(record.time, interval_ms);
    let mut repeats = 0;
    loop {
        for (channel, value) in channels.iter_mut().zip(&record.values) {
            value.iter().for_each(|value| channel.accumulator.add(*value));
        }
        let next = series.read()?;
        let next_ms =
            next.as_ref().map_or(open_ms + interval_ms, |next| end_ms(next.time, interval_ms));
        if next_ms < open_ms {
            let problem = "is in an interval that has ended: sort the rows, oldest first";
            return Err(series.time_fault(problem).into());
        } else if next_ms - open_ms > LONGEST_GAP_MS {
            return Err(series.time_fault("is more than a year after the row before").into());
        }
        while open_ms < next_ms {
            let end = Timestamp::from_millisecond(open_ms).map_err(io::Error::other)?;
            channels.iter_mut().try_for_each(|channel| channel.close(end, &mut output))?;
            open_ms += interval_ms;
        }
        let Some(next) = next else { break };
        repeats += u64::from(next.time == record.time);
        record = next;
    }
    output.flush()?;
    Ok(repeats)
}

fn end_ms(time: Timestamp, interval_ms: i64) -> i64 {
    // The least fraction past an interval's end belongs to the next.
    let past = i64::from(time.subsec_nanosecond() % 1_000_000 > 0);
    interval_end_ms(time.as_millisecond() + past, interval_ms)
}
