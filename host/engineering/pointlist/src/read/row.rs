//! One row's cells as values. A cell that could mean two things is a fault.

use std::collections::BTreeMap;
use std::rc::Rc;

use vigie_csv::{DecimalMark, proof};
use vigie_model::Dnp3Type;
use vigie_site::GroupPlace;

use super::grid::{Cell, Kind, Line, position};
use crate::column::{Column, fold};
use crate::entry::PointType;

/// What people write for "does not apply", folded. A dash folds to nothing.
const BLANKS: [&str; 3] = ["", "so", "na"];

pub struct Sheet {
    pub name: String,
    /// Each column's place, and its header as written.
    pub columns: BTreeMap<Column, (usize, String)>,
    pub decimal: Option<DecimalMark>,
    /// The sort of point that the sheet's name announces.
    pub dnp3_type: Option<Dnp3Type>,
}

impl Sheet {
    pub fn at(&self, row: u64, place: usize, header: &str) -> String {
        let position = position(&self.name, row, place);
        if header.is_empty() { position } else { format!("{position} ({header})") }
    }
}

pub struct Row {
    pub sheet: Rc<Sheet>,
    line: Line,
}

impl Row {
    pub(super) fn new(sheet: Rc<Sheet>, line: Line) -> Self {
        Self { sheet, line }
    }

    /// Where a cell is. For a column that the sheet lacks, where the row's first known cell is.
    pub fn at(&self, column: Column) -> String {
        let columns = &self.sheet.columns;
        let instead = if column == Column::Places { Column::Group } else { Column::Name };
        let found = columns.get(&column).or(columns.get(&instead)).or(columns.values().next());
        let (place, header) = found.map_or((0, ""), |(place, header)| (*place, header));
        self.sheet.at(self.line.number, place, header)
    }

    pub fn fault(&self, column: Column, problem: impl AsRef<str>) -> String {
        format!("{}: {}", self.at(column), problem.as_ref())
    }

    fn misfit(&self, column: Column, problem: &str) -> String {
        let shown = String::from_iter(self.raw(column).chars().take(60));
        self.fault(column, format!("{shown:?} {problem}"))
    }

    /// Whether the row says anything of a column, be it by an empty cell.
    pub fn has(&self, column: Column) -> bool {
        let reaches = |place| self.line.width.is_none_or(|width| place < width);
        self.sheet.columns.get(&column).is_some_and(|(place, _)| reaches(*place))
    }

    fn cell(&self, column: Column) -> Option<&Cell> {
        self.line.get(self.sheet.columns.get(&column)?.0)
    }

    pub fn raw(&self, column: Column) -> &str {
        self.cell(column).map_or("", |cell| &cell.text)
    }

    /// The text at a place whose header is no [`Column`].
    pub(super) fn raw_at(&self, place: usize) -> &str {
        self.line.get(place).map_or("", |cell| &cell.text)
    }

    pub fn text(&self, column: Column) -> Result<&str, String> {
        match self.cell(column).map(|cell| cell.kind) {
            Some(Kind::Date) => Err(self.fault(
                column,
                "the spreadsheet made this a date or a time. Format it as text and type it again",
            )),
            Some(Kind::Error) => Err(self.misfit(column, "is a formula's error. Give a value")),
            _ => Ok(self.raw(column)),
        }
    }

    /// The text of a cell in which a dash or "s.o." stands for nothing.
    fn given(&self, column: Column) -> Result<Option<&str>, String> {
        let is_blank = |text: &str| {
            !text.contains(|c: char| c.is_ascii_digit() || c == '#' || c == '?')
                && BLANKS.contains(&fold(text).as_str())
        };
        Ok(Some(self.text(column)?).filter(|text| !is_blank(text)))
    }

    pub fn number(&self, column: Column) -> Result<Option<f64>, String> {
        self.decimal(column, self.sheet.decimal)
    }

    fn decimal(&self, column: Column, mark: Option<DecimalMark>) -> Result<Option<f64>, String> {
        let Some(mut text) = self.given(column)? else { return Ok(None) };
        if column == Column::Deadband {
            text = text.trim_end_matches('%').trim_end();
        }
        let text = ungrouped(text).replace('−', "-");
        let value = text.replace(',', ".").parse().ok().filter(|value: &f64| value.is_finite());
        let value = value.ok_or_else(|| self.misfit(column, "is not a number"))?;
        let own = if text.contains(',') { DecimalMark::Comma } else { DecimalMark::Point };
        let is_text = self.cell(column).is_some_and(|cell| cell.kind == Kind::Text);
        if is_text && text.contains(['.', ',']) && proof(&text).or(mark) != Some(own) {
            let problem = "could be a fraction or thousands. Write 1234, or else 1.2340";
            return Err(self.misfit(column, problem));
        }
        Ok(Some(value))
    }

    /// A whole number, in decimal or with `0x` before it.
    pub fn whole(&self, column: Column, most: u32) -> Result<Option<u32>, String> {
        let hex = self.raw(column).strip_prefix("0x").or(self.raw(column).strip_prefix("0X"));
        let value = match hex.and_then(|digits| u32::from_str_radix(digits, 16).ok()) {
            Some(value) => Some(value.into()),
            None => self.decimal(column, None)?,
        };
        if value.is_some_and(|it| it.fract() != 0.0 || !(0.0..=most.into()).contains(&it)) {
            return Err(self.misfit(column, &format!("is not a whole number from 0 to {most}")));
        }
        Ok(value.map(|value| value as u32))
    }

    pub fn index(&self) -> Result<Option<u32>, String> {
        self.whole(Column::Dnp3, u16::MAX.into())
    }

    pub fn ioa(&self) -> Result<Option<u32>, String> {
        self.whole(Column::Ioa, 0xFF_FFFF)
    }

    pub fn point_type(&self) -> Result<Option<PointType>, String> {
        let Some(text) = self.given(Column::Type)? else { return Ok(None) };
        Ok(Some(match fold(text).trim_end_matches('s') {
            "etat" | "state" | "statu" | "signalisation" => PointType::State,
            "alarme" | "alarm" => PointType::Alarm,
            "mesure" | "measurement" | "analog" => PointType::Measurement,
            "mesurestatistique" | "statistique" | "statistic" => PointType::Statistic,
            "compteurenergie" | "compteur" | "energycounter" | "counter" => PointType::Counter,
            _ => {
                let problem = "is not état, alarme, mesure, mesure statistique or compteur, nor \
                     status, alarm, measurement, statistic or counter";
                return Err(self.misfit(Column::Type, problem));
            }
        }))
    }

    /// Its places in groups, if the sheet tells of them.
    pub fn places(&self) -> Result<Option<Vec<GroupPlace>>, String> {
        if self.has(Column::Group) && self.has(Column::Order) {
            let group = self.whole(Column::Group, u16::MAX.into())?;
            return match (group, self.whole(Column::Order, u8::MAX.into())?) {
                (Some(group), Some(order)) => {
                    Ok(Some(vec![GroupPlace { group: group as u16, order: order as u8 }]))
                }
                (None, None) => Ok(Some(Vec::new())),
                _ => Err(self.fault(Column::Order, "a place needs both a group and an order")),
            };
        }
        let column = [Column::Places, Column::Group].into_iter().find(|column| self.has(*column));
        let Some(column) = column else { return Ok(None) };
        let text = self.given(column)?.unwrap_or_default();
        let text = Vec::from_iter(text.split(':').map(str::trim)).join(":");
        let words = text.split(|c: char| c.is_whitespace() || ",;".contains(c));
        let places = words.filter(|word| !word.is_empty()).map(|word| word.to_owned().try_into());
        let places = places.collect::<Result<_, _>>();
        places.map(Some).map_err(|_| self.misfit(column, "is not a group and an order, like 12:3"))
    }
}

/// Drops the spaces that part thousands, and no others.
fn ungrouped(text: &str) -> String {
    let digits = |part: &str| part.bytes().take_while(u8::is_ascii_digit).count();
    match text.split_whitespace().skip(1).all(|part| digits(part) == 3) {
        true => text.split_whitespace().collect(),
        false => text.into(),
    }
}
