//! Finds a table's delimiter and header, and tells its data from the rows around it.

use std::cmp::Reverse;
use std::path::Path;

use csv::ByteRecord;

use super::Error;
use super::text::{Text, decode};

/// What may part the cells of a row.
pub const DELIMITERS: [u8; 4] = *b",;\t|";

/// How far down the header is looked for.
const MOST_TITLE_ROWS: usize = 1000;

/// How much of a cell a message shows.
const SHOWN_CHARACTERS: usize = 60;

/// The chosen columns of a table. The first holds the time.
pub struct Rows {
    reader: csv::Reader<Text>,
    delimiter: u8,
    record: ByteRecord,
    header: Vec<String>,
    chosen: Vec<usize>,
    /// No data has come since the header, so a row may give units.
    under_header: bool,
}

impl Rows {
    pub fn open(path: &Path, names: &[&str]) -> Result<Self, Error> {
        // The row that is most like the header, to explain a failure.
        let mut nearest = (0, Vec::new());
        let mut best_score = (0, 0, Reverse(0));
        for delimiter in DELIMITERS {
            let mut rows = Self::new(Text::open(path)?, delimiter);
            for _ in 0..MOST_TITLE_ROWS {
                let Ok(true) = rows.advance() else { break };
                let cells = Vec::from_iter(rows.record.iter().map(decode));
                let found = names.iter().filter(|name| !places(&cells, name).is_empty()).count();
                if found == names.len() {
                    return rows.with_header(cells, names);
                }
                let words = cells.iter().filter(|cell| cell.starts_with(char::is_alphabetic));
                let score = (found, words.count(), Reverse(rows.row()));
                if score > best_score {
                    (best_score, nearest) = (score, (rows.row(), cells));
                }
            }
        }
        Err(no_header(names, nearest.0, &nearest.1))
    }

    fn new(text: Text, delimiter: u8) -> Self {
        let mut builder = csv::ReaderBuilder::new();
        builder.delimiter(delimiter).has_headers(false).flexible(true);
        Self {
            reader: builder.from_reader(text),
            delimiter,
            record: ByteRecord::new(),
            header: Vec::new(),
            chosen: Vec::new(),
            under_header: true,
        }
    }

    fn with_header(mut self, header: Vec<String>, names: &[&str]) -> Result<Self, Error> {
        for name in names {
            match places(&header, name)[..] {
                [place] => self.chosen.push(place),
                _ => return Err(self.row_fault(format!("several columns are named `{name}`"))),
            }
        }
        Ok(Self { header, ..self })
    }

    pub fn delimiter(&self) -> u8 {
        self.delimiter
    }

    /// The line on which the present row begins.
    fn row(&self) -> u64 {
        let breaks = self.record.as_slice().iter().filter(|byte| **byte == b'\n').count();
        self.reader.position().line().saturating_sub(1 + breaks as u64).max(1)
    }

    fn advance(&mut self) -> Result<bool, Error> {
        let row = self.reader.position().line();
        self.reader.get_mut().row_bytes = 0;
        let read = self.reader.read_byte_record(&mut self.record);
        read.map_err(|error| Error::Row { row, problem: error.to_string() })
    }

    /// The chosen cells of the next row of data.
    pub fn next(&mut self) -> Result<Option<Vec<String>>, Error> {
        while self.advance()? {
            let cells = Vec::from_iter(self.chosen.iter().map(|place| self.cell(*place)));
            let is_blank = || self.record.iter().all(|cell| decode(cell).is_empty());
            let is_word = |cell: &String| {
                !cell.trim_start_matches(['-', '+', '.', ',']).starts_with(|c: char| c.is_numeric())
            };
            let first = self.cell(0);
            if cells.iter().zip(&self.chosen).all(|(cell, place)| *cell == self.header[*place]) {
                self.under_header = true;
            } else if !(cells[0].is_empty() && is_blank()
                || first.starts_with('#') && is_word(&cells[0])
                || self.under_header && cells.iter().all(is_word) && !has_clock(&cells[0]))
            {
                self.under_header = false;
                return self.check_width().map(|()| Some(cells));
            }
        }
        Ok(None)
    }

    /// A cell too many or too few would shift the others into the wrong columns.
    fn check_width(&self) -> Result<(), Error> {
        let named = self.header.iter().rposition(|name| !name.is_empty()).map_or(0, |at| at + 1);
        let (width, mut surplus) = (self.record.len(), self.record.iter().skip(self.header.len()));
        let hint = if surplus.any(|cell| !decode(cell).is_empty()) {
            "is there a decimal comma, or a delimiter, outside quotes?"
        } else if width < named {
            "is it cut short, or not a row of data?"
        } else {
            return Ok(());
        };
        Err(self
            .row_fault(format!("the header has {named} cells and this row has {width}: {hint}")))
    }

    fn cell(&self, place: usize) -> String {
        self.record.get(place).map(decode).unwrap_or_default()
    }

    fn row_fault(&self, problem: String) -> Error {
        Error::Row { row: self.row(), problem }
    }

    /// An error in one of the present row's chosen cells.
    pub fn fault(&self, column: usize, problem: &str) -> Error {
        let place = self.chosen[column];
        Error::Cell {
            row: self.row(),
            column: self.header[place].clone(),
            text: shortened(&self.cell(place)),
            problem: problem.into(),
        }
    }
}

/// Whether a cell holds something like `12:00`, which a unit like `hh:mm` does not.
fn has_clock(cell: &str) -> bool {
    cell.as_bytes().windows(2).any(|pair| pair[0].is_ascii_digit() && pair[1] == b':')
}

/// The columns of that name. Case, spacing and a comment sign count only if they tell two apart.
fn places(header: &[String], name: &str) -> Vec<usize> {
    let loose = |text: &str| {
        Vec::from_iter(
            text.trim_start_matches(['#', '\'']).split_whitespace().map(str::to_lowercase),
        )
    };
    let find = |is_it: &dyn Fn(&str) -> bool| {
        Vec::from_iter((0..header.len()).filter(|place| is_it(&header[*place])))
    };
    let (exact, wanted) = (find(&|cell| cell == name), loose(name));
    if exact.is_empty() { find(&|cell| loose(cell) == wanted) } else { exact }
}

fn no_header(names: &[&str], row: u64, cells: &[String]) -> Error {
    let missing = names.iter().find(|name| places(cells, name).is_empty());
    let Some(missing) = missing.filter(|_| !cells.is_empty()) else {
        return Error::File("it has no row of column names".into());
    };
    let shown = Vec::from_iter(cells.iter().take(40).map(|cell| format!("{:?}", shortened(cell))));
    Error::File(format!("there is no column `{missing}`: row {row} has {}", shown.join(", ")))
}

fn shortened(text: &str) -> String {
    text.chars().take(SHOWN_CHARACTERS).collect()
}
