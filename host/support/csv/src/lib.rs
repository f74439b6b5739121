//! Reads a time series from a table as loggers, spreadsheets and people save it.
//!
//! What a file marks or proves is detected. What it leaves open is an error that names the option
//! which settles it. This crate knows nothing of what the numbers measure.

mod number;
mod rows;
mod text;
mod time;

use std::io;
use std::path::Path;

use jiff::Timestamp;

pub use self::number::{DecimalMark, proof};
pub use self::rows::DELIMITERS;
use self::rows::Rows;
pub use self::text::{Text, decode, unpadded};
pub use self::time::{DateOrder, day, instant};

/// Why a table cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The system refused.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The file as a whole is at fault.
    #[error("{0}")]
    File(String),
    /// One row is, counted as the file's lines are.
    #[error("row {row}: {problem}")]
    #[expect(missing_docs, reason = "the names say it")]
    Row { row: u64, problem: String },
    /// One cell is.
    #[error("row {row}, column `{column}`: {text:?} {problem}")]
    #[expect(missing_docs, reason = "the names say it")]
    Cell { row: u64, column: String, text: String, problem: String },
}

/// What the user says of a file's conventions.
#[derive(Clone, Debug, Default)]
pub struct Conventions {
    /// The order of a date's numbers.
    pub date_order: Option<DateOrder>,
    /// The decimal mark.
    pub decimal: Option<DecimalMark>,
    /// What else stands for a missing value, besides the usual marks.
    pub gaps: Vec<String>,
}

/// One row of data.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    /// Its time.
    pub time: Timestamp,
    /// The columns that were asked for. A gap is `None`.
    pub values: Vec<Option<f64>>,
}

/// A table's rows of data, read one at a time.
pub struct Series {
    rows: Rows,
    orders: Vec<DateOrder>,
    decimal: Option<DecimalMark>,
    gaps: Vec<String>,
}

impl Series {
    /// Finds the header that has these columns, and the conventions that the file proves.
    pub fn open(
        path: &Path,
        time: &str,
        columns: &[&str],
        given: Conventions,
    ) -> Result<Self, Error> {
        let names = [&[time], columns].concat();
        let mut series = Self {
            rows: Rows::open(path, &names)?,
            orders: given.date_order.map_or(DateOrder::ALL.into(), |order| vec![order]),
            decimal: given.decimal,
            gaps: given.gaps,
        };
        series.survey();
        series.rows = Rows::open(path, &names)?;
        Ok(series)
    }

    /// Reads ahead until a cell has settled each convention: 13/01 tells what 12/01 meant.
    /// A fault is left for the real reading to find in its turn.
    fn survey(&mut self) {
        let mut dates_settled = false;
        while !(dates_settled && self.decimal.is_some())
            && let Ok(Some(cells)) = self.rows.next()
        {
            if !dates_settled {
                dates_settled = time::narrow(&cells[0], &mut self.orders);
            }
            let mut values = cells[1..].iter().filter(|cell| !number::is_gap(cell, &self.gaps));
            self.decimal = self.decimal.or_else(|| values.find_map(|cell| number::proof(cell)));
        }
        if self.rows.delimiter() == b',' {
            self.decimal.get_or_insert(DecimalMark::Point);
        }
    }

    /// The next row of data, if there is one.
    pub fn read(&mut self) -> Result<Option<Record>, Error> {
        let Some(cells) = self.rows.next()? else { return Ok(None) };
        let time = time::parse(&cells[0], &self.orders).map_err(|why| self.rows.fault(0, why))?;
        let value = |(column, cell): (usize, &String)| match number::is_gap(cell, &self.gaps) {
            true => Ok(None),
            false => number::parse(cell, self.decimal)
                .map(Some)
                .map_err(|why| self.rows.fault(column, why)),
        };
        let values = cells.iter().enumerate().skip(1).map(value).collect::<Result<_, _>>()?;
        Ok(Some(Record { time, values }))
    }

    /// An error in the time of the row that was last read.
    pub fn time_fault(&self, problem: &str) -> Error {
        self.rows.fault(0, problem)
    }
}

/// A name as a CSV cell that a spreadsheet takes for neither a formula, a number nor a date.
pub fn as_text(name: &str) -> String {
    // A name that looks marked already gets a mark too, or it would lose its own when read back.
    let bare = name.trim_start_matches('\'');
    let formula = bare.starts_with(['=', '+', '-', '@', '\t', '\r']);
    let numeric = bare.contains(|c: char| c.is_ascii_digit())
        && bare.chars().all(|c| c.is_ascii_digit() || " .,:/-+%eE".contains(c))
        && !bare.starts_with(['e', 'E']);
    if formula || numeric { format!("'{name}") } else { name.into() }
}

/// The inverse of [`as_text`].
pub fn from_text(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|name| as_text(name) == cell).unwrap_or(cell)
}
