//! From a file's bytes to rows whose cells are known by their column.

mod archive;
mod grid;
mod group_table;
mod header_sheet;
mod row;

use std::collections::BTreeMap;
use std::rc::Rc;

use vigie_csv::DecimalMark;
use vigie_model::Dnp3Type;

use self::grid::{Grid, Line};
pub use self::header_sheet::HeaderSheet;
pub use self::row::Row;
use self::row::Sheet;
use crate::column::{Column, fold};
use crate::cover;
use crate::refusal::Refusal;

/// The largest list that is read.
pub const MAX_FILE_BYTES: usize = 8 << 20;

/// How many rows that are not empty may stand above the header.
const MOST_TITLE_ROWS: usize = 50;

/// The header sheet, and the rows of every sheet that lists points. What is passed over goes
/// into `notes`.
pub fn list(file: &[u8], notes: &mut Vec<String>) -> Result<(HeaderSheet, Vec<Row>), Refusal> {
    if file.len() > MAX_FILE_BYTES {
        return Err(format!("the list is larger than {} MiB", MAX_FILE_BYTES >> 20).into());
    }
    let grids = if file.starts_with(b"PK\x03\x04") {
        grid::workbook(file, notes)?
    } else {
        vec![csv(file)?]
    };
    let (mut header_sheet, mut rows) = (HeaderSheet::default(), Vec::new());
    for grid in grids {
        let name = fold(&grid.name);
        if cover::is_one_of(&grid.name, cover::SHEET) {
            header_sheet.read(&grid, notes)?;
            continue;
        }
        if grid.lines.is_empty() {
            continue;
        }
        match header(&grid.lines) {
            Some((_, at)) => rows.extend(sheet_rows(grid, at, notes)?),
            None if name.is_empty() || name.contains("point") => return Err(no_header(&grid.name)),
            None => notes.push(format!("sheet \"{}\" has no header of a point list", grid.name)),
        }
    }
    if rows.is_empty() {
        return Err(String::from("the list has no points").into());
    }
    Ok((header_sheet, rows))
}

fn no_header(sheet: &str) -> Refusal {
    let place = if sheet.is_empty() { "the list".into() } else { format!("sheet \"{sheet}\"") };
    Refusal::from(format!(
        "{place} has no header. It needs two known columns, of which one is \"Nom du point\", \
         \"Adresse DNP3\" or \"Adresse IEC 104\", or \"Point name\", \"DNP3 address\" or \
         \"IEC 104 address\". A table of groups needs \"TagName\" and \"Address\""
    ))
}

/// Reads with the delimiter that shows the best header.
fn csv(file: &[u8]) -> Result<Grid, Refusal> {
    let score = |delimiter: &u8| {
        let top = grid::csv(file, *delimiter, MOST_TITLE_ROWS + 1).ok()?;
        header(&top.lines).map(|(known, _)| known)
    };
    let delimiter = vigie_csv::DELIMITERS.into_iter().rev().max_by_key(score).unwrap_or(b',');
    grid::csv(file, delimiter, usize::MAX)
}

/// How the columns under a header are known.
fn naming(header: &Line) -> fn(&str) -> Option<Column> {
    if group_table::is_header(header) { group_table::column } else { Column::named }
}

/// How many columns the likeliest header names, and which line it is.
fn header(lines: &[Line]) -> Option<(usize, usize)> {
    let candidates = lines.iter().take(MOST_TITLE_ROWS + 1).enumerate().filter_map(|(at, line)| {
        let named = naming(line);
        let known = Vec::from_iter(line.cells.iter().filter_map(|(_, it)| named(&it.text)));
        let keyed = known.iter().any(|it| matches!(it, Column::Name | Column::Dnp3 | Column::Ioa));
        (keyed && known.len() >= 2).then_some((known.len(), at))
    });
    candidates.rev().max_by_key(|(known, _)| *known)
}

fn sheet_rows(mut grid: Grid, at: usize, notes: &mut Vec<String>) -> Result<Vec<Row>, Refusal> {
    let mut body = grid.lines.split_off(at + 1);
    let header = &grid.lines[at];
    let name = fold(&grid.name);
    let is_status = name.contains("signalisation") || name.contains("statuspoint");
    let mut sheet = Sheet {
        name: grid.name,
        columns: BTreeMap::new(),
        decimal: None,
        dnp3_type: is_status.then_some(Dnp3Type::Binary),
    };
    let (named, is_of_groups) = (naming(header), group_table::is_header(header));
    for (place, cell) in &header.cells {
        if is_of_groups && group_table::is_idle(&cell.text, *place, &body) {
            continue;
        }
        let Some(column) = named(&cell.text) else {
            notes.push(format!(
                "{}: not a known column",
                sheet.at(header.number, *place, &cell.text)
            ));
            continue;
        };
        if let Some((_, first)) = sheet.columns.insert(column, (*place, cell.text.clone())) {
            let at = sheet.at(header.number, *place, &cell.text);
            return Err(format!("{at}: \"{first}\" is the same column. Keep one").into());
        }
    }
    body.retain(|line| {
        let is_comment = matches!(&line.cells[..], [(0, only)] if only.text.starts_with('#'));
        !is_comment && line.cells != header.cells
    });
    if let Some(line) = body.iter().find(|line| line.overflows(header)) {
        let at = sheet.at(line.number, header.width.unwrap_or(0), "");
        return Err(format!("{at}: the row is wider than the header. Is a quote missing?").into());
    }
    sheet.decimal = decimal_mark(&sheet, &body, grid.delimiter);
    let sheet = Rc::new(sheet);
    if is_of_groups {
        group_table::drop_prefixes(header, &mut body);
    }
    let rows = Vec::from_iter(body.into_iter().map(|line| Row::new(Rc::clone(&sheet), line)));
    if is_of_groups {
        group_table::check(header, &rows)?;
    }
    Ok(rows)
}

/// The mark on which the numbers that are written as text agree.
fn decimal_mark(sheet: &Sheet, body: &[Line], delimiter: Option<u8>) -> Option<DecimalMark> {
    let numeric = sheet.columns.iter().filter(|(column, _)| column.is_number());
    let cells = numeric.flat_map(|(_, (place, _))| body.iter().filter_map(|line| line.get(*place)));
    let texts = cells.filter(|cell| cell.kind == grid::Kind::Text);
    let mut proofs = texts.filter_map(|cell| vigie_csv::proof(&cell.text));
    match proofs.next() {
        Some(mark) => proofs.all(|other| other == mark).then_some(mark),
        None => (delimiter == Some(b',')).then_some(DecimalMark::Point),
    }
}
