//! A file's cells, read within limits. Empty cells take no memory.

use std::io::Cursor;

use calamine::{DataRef, Reader, Xlsx};
use vigie_csv::{Text, decode, unpadded};

use super::archive::{MAX_UNPACKED_BYTES, damaged, has_cell_notes, measure};
use crate::refusal::Refusal;

const MAX_SHEETS: usize = 16;
const MAX_ROWS: u64 = 100_000;
const MAX_COLUMNS: usize = 256;
const MAX_CELLS: usize = 1_000_000;

/// One sheet. That of a CSV file has no name.
pub struct Grid {
    pub name: String,
    pub delimiter: Option<u8>,
    pub lines: Vec<Line>,
}

pub struct Line {
    /// From 1, as a spreadsheet shows it.
    pub number: u64,
    /// How many fields it has, if it comes from CSV.
    pub width: Option<usize>,
    pub cells: Vec<(usize, Cell)>,
}

#[derive(PartialEq)]
pub struct Cell {
    pub text: String,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Text,
    Number,
    Date,
    Error,
}

impl Line {
    pub fn get(&self, place: usize) -> Option<&Cell> {
        self.cells.iter().find(|(at, _)| *at == place).map(|(_, cell)| cell)
    }

    pub fn overflows(&self, header: &Self) -> bool {
        header.width.zip(self.cells.last()).is_some_and(|(width, (last, _))| *last >= width)
    }
}

/// A cell's place, as a spreadsheet shows it.
pub fn position(sheet: &str, row: u64, place: usize) -> String {
    let letters = rust_xlsxwriter::utility::column_number_to_name(place.min(16_383) as u16);
    let sheet = if sheet.is_empty() { String::new() } else { format!("sheet \"{sheet}\", ") };
    format!("{sheet}row {row}, column {letters}")
}

/// What has been kept so far. One shared string may fill any number of cells.
#[derive(Default)]
struct Budget {
    cells: usize,
    bytes: usize,
}

impl Budget {
    fn keep(&mut self, grid: &mut Grid, row: u64, place: usize, cell: Cell) -> Result<(), Refusal> {
        self.bytes += cell.text.len();
        self.cells += usize::from(!cell.text.is_empty());
        if self.cells > MAX_CELLS || self.bytes > MAX_UNPACKED_BYTES {
            let most = MAX_UNPACKED_BYTES >> 20;
            return Err(format!("the list has over {MAX_CELLS} cells or {most} MiB of text").into());
        }
        if cell.text.is_empty() {
            return Ok(());
        }
        if row > MAX_ROWS || place >= MAX_COLUMNS {
            let at = position(&grid.name, row, place);
            let limit = format!("{MAX_ROWS} rows and {MAX_COLUMNS} columns");
            return Err(format!("{at}: a list is limited to {limit}. Delete this cell").into());
        }
        match grid.lines.last_mut().filter(|line| line.number == row) {
            Some(line) if line.cells.len() >= MAX_COLUMNS => return Err(damaged("a cell repeats")),
            Some(line) => line.cells.push((place, cell)),
            None => grid.lines.push(Line { number: row, width: None, cells: vec![(place, cell)] }),
        }
        Ok(())
    }
}

pub fn csv(file: &[u8], delimiter: u8, most_lines: usize) -> Result<Grid, Refusal> {
    let text = Text::new(file, file).map_err(|_| {
        String::from("the list is an old or encrypted workbook, or an archive. Save it as xlsx")
    })?;
    let mut builder = csv::ReaderBuilder::new();
    let mut reader =
        builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text);
    let mut grid = Grid { name: String::new(), delimiter: Some(delimiter), lines: Vec::new() };
    let (mut record, mut budget) = (csv::ByteRecord::new(), Budget::default());
    while grid.lines.len() < most_lines {
        let next = reader.position().line();
        reader.get_mut().row_bytes = 0;
        if !reader.read_byte_record(&mut record).map_err(|error| format!("row {next}: {error}"))? {
            break;
        }
        let breaks = record.as_slice().iter().filter(|byte| **byte == b'\n').count();
        let row = reader.position().line().saturating_sub(1 + breaks as u64).max(1);
        for (place, field) in record.iter().enumerate() {
            let text = vigie_csv::from_text(&decode(field)).to_owned();
            budget.keep(&mut grid, row, place, Cell { text, kind: Kind::Text })?;
        }
        if let Some(line) = grid.lines.last_mut().filter(|line| line.number == row) {
            line.width = Some(record.len());
        }
    }
    Ok(grid)
}

pub fn workbook(file: &[u8], notes: &mut Vec<String>) -> Result<Vec<Grid>, Refusal> {
    measure(file)?;
    if has_cell_notes(file) {
        notes.push("the notes attached to cells. Put them in the comment column".to_owned());
    }
    let mut book = Xlsx::new(Cursor::new(file)).map_err(damaged)?;
    let names = book.sheet_names();
    if names.len() > MAX_SHEETS {
        return Err(format!("the workbook has more than {MAX_SHEETS} sheets").into());
    }
    let (mut grids, mut budget) = (Vec::new(), Budget::default());
    for name in names {
        // Cell by cell: a whole range would be allocated from corner to corner.
        let mut reader = match book.worksheet_cells_reader(&name) {
            Err(calamine::XlsxError::NotAWorksheet(_)) => continue,
            reader => reader.map_err(damaged)?,
        };
        let mut grid = Grid { name, delimiter: None, lines: Vec::new() };
        let formats = reader.styles().iter().map(|style| style.number_format.as_ref());
        let percentages =
            Vec::from_iter(formats.map(|it| it.is_some_and(|it| is_percentage(&it.format_code))));
        while let Some((found, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
            let (row, place) = found.get_position();
            let cell = cell(found.get_value(), percentages.get(style) == Some(&true));
            if let DataRef::SharedString(text) = found.get_value() {
                // Padding is not kept, but it takes time to trim from each cell.
                budget.bytes += text.len().saturating_sub(cell.text.len());
            }
            budget.keep(&mut grid, u64::from(row) + 1, place as usize, cell)?;
        }
        grids.push(grid);
    }
    Ok(grids)
}

/// Whether a number format shows 0.02 as 2 %. A sign that is quoted or escaped is only a label.
fn is_percentage(code: &str) -> bool {
    code.split('"').step_by(2).any(|unquoted| unquoted.replace("\\%", "").contains('%'))
}

/// A percentage is read as it is shown.
fn cell(value: &DataRef, percentage: bool) -> Cell {
    let (text, kind) = match value {
        DataRef::Int(number) if percentage => return cell(&DataRef::Float(*number as f64), true),
        DataRef::Float(number) if percentage => {
            (format!("{}%", (number * 1e11).round() / 1e9), Kind::Number)
        }
        DataRef::Empty => (String::new(), Kind::Text),
        DataRef::String(text) => (unpadded(text).to_owned(), Kind::Text),
        DataRef::SharedString(text) => (unpadded(text).to_owned(), Kind::Text),
        DataRef::Bool(value) => (value.to_string(), Kind::Text),
        DataRef::Int(number) => (number.to_string(), Kind::Number),
        DataRef::Float(number) => (number.to_string(), Kind::Number),
        // Day 1 is in 1900, and 9999 is the last year. Below that is a time of day.
        DataRef::DateTime(date)
            if date.is_datetime() && (1.0..2_958_466.0).contains(&date.as_f64()) =>
        {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            (format!("{year:04}-{month:02}-{day:02}"), Kind::Date)
        }
        DataRef::DateTimeIso(text) => (text.chars().take(10).collect(), Kind::Date),
        DataRef::DateTime(_) | DataRef::DurationIso(_) => ("a time".into(), Kind::Date),
        DataRef::Error(error) => (error.to_string(), Kind::Error),
    };
    Cell { text, kind }
}
