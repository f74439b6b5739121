//! Reads the header sheet: a label and its value on each line, and the table of the history.

use vigie_site::{PointList, Revision};

use super::grid::{Cell, Grid, Kind, Line, position};
use crate::column::fold;
use crate::cover::{self, Field, is_one_of};
use crate::entry::as_read;
use crate::refusal::{Refusal, all};

/// What a header sheet says. What it leaves out is not changed.
#[derive(Default)]
pub struct HeaderSheet {
    /// Each field with its value, and where that is.
    pub fields: Vec<(Field, String, String)>,
    /// From the top of the table down.
    pub history: Option<Vec<Revision>>,
}

impl HeaderSheet {
    pub fn read(&mut self, grid: &Grid, notes: &mut Vec<String>) -> Result<(), Refusal> {
        let (mut columns, mut skipped) = (None, Vec::new());
        all(grid.lines.iter().map(|line| {
            let [(place, first), values @ ..] = &line.cells[..] else { return Ok(()) };
            let at = |place| position(&grid.name, line.number, place);
            let is_title = |title| values.is_empty() && is_one_of(&first.text, title);
            if let Some(field) = Field::named(&first.text) {
                let at = at(values.first().map_or(place + 1, |(place, _)| *place));
                if self.fields.iter().any(|(known, ..)| *known == field) {
                    return Err(format!("{at}: \"{}\" is given twice. Keep one", first.text));
                }
                // A contact may be spread over cells, as a name and a telephone number.
                let is_contact = matches!(field, Field::Contact | Field::UtilityContact);
                let most = if is_contact { values.len() } else { values.len().min(1) };
                let (values, others) = values.split_at(most);
                let beside = others.iter().map(|it| position(&grid.name, line.number, it.0));
                skipped.extend(beside.map(|at| format!("{at}: a second value")));
                let value = value(field, values).map_err(|why| format!("{at}: {why}"))?;
                self.fields.push((field, value, at));
            } else if let Some(found) = history_columns(line) {
                columns = Some(found);
                self.history.get_or_insert_default();
            } else if let Some(columns) = columns {
                let revision = revision(line, columns)
                    .map_err(|(place, why)| format!("{}: {why}", at(place)))?;
                self.history.get_or_insert_default().push(revision);
                let others = line.cells.iter().filter(|(place, _)| !columns.contains(place));
                skipped
                    .extend(others.map(|it| format!("{}: not a column of the history", at(it.0))));
            } else if !is_title(cover::TITLE) && !is_title(cover::HISTORY) {
                skipped.push(format!("{}: not a known line of the header", at(*place)));
            }
            Ok(())
        }))?;
        if let Some(first) = skipped.first() {
            notes.push(format!("{first} ({} skipped on this sheet)", skipped.len()));
        }
        Ok(())
    }
}

fn value(field: Field, cells: &[(usize, Cell)]) -> Result<String, String> {
    if field != Field::InService && cells.iter().any(|(_, cell)| cell.kind == Kind::Date) {
        return Err("the spreadsheet made this a date. Format it as text and type it again".into());
    }
    let texts = cells.iter().map(|(_, cell)| text(cell)).collect::<Result<Vec<_>, _>>()?;
    Ok(texts.join(", "))
}

fn text(cell: &Cell) -> Result<String, String> {
    if cell.kind == Kind::Error {
        return Err(format!("{:?} is a formula's error. Give a value", cell.text));
    }
    if cell.text.chars().count() > PointList::LONGEST_TEXT {
        return Err(format!("this has more than {} characters", PointList::LONGEST_TEXT));
    }
    Ok(as_read(&cell.text))
}

/// Where the date, the author and the summary are, if this is the history's heading.
fn history_columns(line: &Line) -> Option<[usize; 3]> {
    const BEGINNINGS: [&[&str]; 3] =
        [&["date"], &["responsable", "auteur", "author"], &["descripti", "summary"]];
    let [date, author, summary] = BEGINNINGS.map(|beginnings| {
        let is_it = |cell: &Cell| beginnings.iter().any(|it| fold(&cell.text).starts_with(it));
        line.cells.iter().find(|(_, cell)| is_it(cell)).map(|(place, _)| *place)
    });
    Some([date?, author?, summary?])
}

fn revision(line: &Line, [date, author, summary]: [usize; 3]) -> Result<Revision, (usize, String)> {
    let cell = |place| line.get(place).map_or(Ok(String::new()), text).map_err(|why| (place, why));
    let given = cell(date)?;
    let day = vigie_csv::day(&given).ok_or_else(|| {
        let problem = match given.as_str() {
            "" => "this change has no date".to_owned(),
            _ => format!("\"{given:.60}\" is not a date, or could be more than one"),
        };
        (date, format!("{problem}. Write one like 2026-03-31"))
    })?;
    Ok(Revision { date: day.to_string(), author: cell(author)?, summary: cell(summary)? })
}
