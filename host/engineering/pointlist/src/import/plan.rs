//! What one row changes in its point.

use toml_edit::Value;
use vigie_model::{Dnp3Type, PointId};
use vigie_site::{GroupPlace, Point, Source};

use crate::column::Column;
use crate::entry::{Entries, PointType, list, places, setting};
use crate::read::Row;
use crate::source;

/// A point of the list.
pub struct Listed<'a> {
    pub row: &'a Row,
    /// Which of the site's it is, unless it is new.
    pub id: Option<PointId>,
    /// The places of all its rows.
    pub places: Option<Vec<GroupPlace>>,
}

/// One key of a `[[point]]` to set, or to remove.
pub struct Edit {
    pub column: Column,
    pub path: &'static [&'static str],
    pub value: Option<Value>,
    pub from: String,
    pub to: String,
}

pub struct Plan<'a> {
    pub row: &'a Row,
    pub id: Option<PointId>,
    /// The point, with the name, the source and the addresses that it is to have.
    pub point: Point,
    pub edits: Vec<Edit>,
}

impl<'a> Plan<'a> {
    pub fn new(Listed { row, id, places }: Listed<'a>, entries: &Entries) -> Result<Self, String> {
        let mut plan = match id {
            Some(id) => {
                Self { row, id: Some(id), point: entries.site.points[id.0].clone(), edits: vec![] }
            }
            None => Self::added(row, places.as_deref().unwrap_or_default())?,
        };
        plan.name_and_source()?;
        plan.words(entries)?;
        plan.dnp3()?;
        plan.iec104()?;
        plan.number(Column::Deadband, &["deadband_percent"])?;
        plan.number(Column::FullScale, &["full_scale"])?;
        if let Some(places) = places {
            plan.places(places)?;
        }
        plan.check_type()?;
        Ok(plan)
    }

    fn added(row: &'a Row, places: &[GroupPlace]) -> Result<Self, String> {
        let name = row.text(Column::Name)?;
        if name.is_empty() {
            return Err(row.fault(Column::Name, "no point has this row's address. Give a name"));
        }
        let cell = match (row.text(Column::Source)?, places.iter().find(|it| it.order == 0)) {
            ("", Some(result)) => format!("group = {{ number = {} }}", result.group),
            ("", None) => {
                let remedy = "Correct the name, or give a source like `input.pin = 3`";
                return Err(row.fault(Column::Source, format!("`{name}` is new. {remedy}")));
            }
            (cell, _) => cell.to_owned(),
        };
        let source = source::parse(&cell).map_err(|why| row.fault(Column::Source, why))?;
        let point = Point { name: name.into(), source, ..defaults("name = ''\nsource.relay = 0")? };
        let mut plan = Self { row, id: None, point, edits: Vec::new() };
        plan.push(Column::Name, &["name"], Some(name.into()), "", "");
        plan.push(Column::Source, &["source"], source::value(&cell), "", "");
        if row.point_type()? == Some(PointType::Alarm) {
            plan.push(Column::Type, &["alarm", "priority"], Some("alarm".into()), "", "alarm");
        }
        Ok(plan)
    }

    fn push(
        &mut self,
        column: Column,
        path: &'static [&'static str],
        value: Option<Value>,
        from: &str,
        to: &str,
    ) {
        self.edits.push(Edit { column, path, value, from: from.into(), to: to.into() });
    }

    /// Sets a key unless its cell shows what the point already has.
    fn set(
        &mut self,
        column: Column,
        path: &'static [&'static str],
        to: &str,
        value: Option<Value>,
    ) {
        let from = setting(&self.point, column);
        if from != to {
            self.push(column, path, value, &from, to);
        }
    }

    fn name_and_source(&mut self) -> Result<(), String> {
        let row = self.row;
        let (name, cell) = (row.text(Column::Name)?, row.text(Column::Source)?);
        if !name.is_empty() {
            self.set(Column::Name, &["name"], name, Some(name.into()));
            self.point.name = name.into();
        }
        if self.id.is_some() && !cell.is_empty() {
            let source = source::parse(cell).map_err(|why| row.fault(Column::Source, why))?;
            if source != self.point.source {
                let from = source::write(&self.point.source);
                self.push(Column::Source, &["source"], source::value(cell), &from, cell);
                self.point.source = source;
            }
        }
        Ok(())
    }

    fn check_type(&self) -> Result<(), String> {
        let dnp3_type = self.point.dnp3_type();
        if self.row.point_type()?.is_some_and(|given| given.dnp3_type() != dnp3_type) {
            let problem =
                format!("the source of `{}` makes it a DNP3 {}", self.point.name, dnp3_type.name());
            return Err(self.row.fault(Column::Type, format!("{problem}. Correct the type")));
        }
        Ok(())
    }

    fn words(&mut self, entries: &Entries) -> Result<(), String> {
        let (row, id) = (self.row, self.id);
        let is_as_exported =
            |column, text: &str| id.is_some_and(|id| entries.is_as_exported(id, column, text));
        for (column, path) in [(Column::Description, &["description"]), (Column::Unit, &["unit"])] {
            let text = row.text(column)?;
            if row.has(column) && !is_as_exported(column, text) {
                self.set(column, path, text, (!text.is_empty()).then(|| text.into()));
            }
        }
        let word = row.text(Column::StateOne)?;
        if !word.is_empty() && !is_as_exported(Column::StateOne, word) {
            let usual = || ["OFF", "ON"].map(String::from);
            let [off, on] = id.map_or_else(usual, |id| entries.site.signal(id).states);
            if on != word {
                let states = Some(Value::from_iter([off.as_str(), word]));
                self.push(Column::StateOne, &["alarm", "states"], states, &on, word);
            }
        }
        Ok(())
    }

    fn dnp3(&mut self) -> Result<(), String> {
        let was_served = self.point.dnp3.is_some();
        if let Some(index) = self.row.index()? {
            self.set_whole(Column::Dnp3, &["dnp3", "index"], index);
            let settings = self.point.dnp3.take().map_or_else(|| defaults("index = 0"), Ok)?;
            self.point.dnp3.insert(settings).index = index as u16;
        } else if was_served && self.row.has(Column::Dnp3) {
            self.set(Column::Dnp3, &["dnp3"], "", None);
            self.point.dnp3 = None;
            return Ok(());
        }
        let (class, scale) = (self.row.whole(Column::Class, 3)?, self.row.number(Column::Scale)?);
        if self.point.dnp3.is_none() && (class.is_some() || scale.is_some()) {
            let column = if class.is_some() { Column::Class } else { Column::Scale };
            return Err(self.row.fault(column, "this needs a DNP3 address. Give one, or clear it"));
        }
        if let Some(class) = class {
            self.set_whole(Column::Class, &["dnp3", "class"], class);
        }
        // Only measurements are scaled, which a list may put as a factor of 1.
        if self.point.dnp3_type() == Dnp3Type::Analog || scale != Some(1.0) {
            self.number(Column::Scale, &["dnp3", "scale"])?;
        }
        Ok(())
    }

    fn iec104(&mut self) -> Result<(), String> {
        if let Some(ioa) = self.row.ioa()? {
            self.set_whole(Column::Ioa, &["iec104", "ioa"], ioa);
            let settings = self.point.iec104.take().map_or_else(|| defaults("ioa = 1"), Ok)?;
            self.point.iec104.insert(settings).ioa = ioa.try_into()?;
        } else if self.row.has(Column::Ioa) {
            self.set(Column::Ioa, &["iec104"], "", None);
            self.point.iec104 = None;
        }
        Ok(())
    }

    fn set_whole(&mut self, column: Column, path: &'static [&'static str], value: u32) {
        self.set(column, path, &value.to_string(), Some(i64::from(value).into()));
    }

    fn number(&mut self, column: Column, path: &'static [&'static str]) -> Result<(), String> {
        let Some(value) = self.row.number(column)? else { return Ok(()) };
        // A spreadsheet keeps 15 digits.
        let is_same = |now: f64| (now - value).abs() <= now.abs() * 1e-14;
        if !setting(&self.point, column).parse().is_ok_and(is_same) {
            self.set(column, path, &value.to_string(), Some(source::number(value)));
        }
        Ok(())
    }

    fn places(&mut self, mut given: Vec<GroupPlace>) -> Result<(), String> {
        let own = match self.point.source {
            Source::Group(group) => Some(group.number),
            _ => None,
        };
        if let Some(place) = given.iter().find(|it| it.order == 0 && Some(it.group) != own) {
            let name = &self.point.name;
            let problem = format!("{place} is a group's result, and `{name}` has another source");
            return Err(self.row.fault(Column::Places, problem + ". Number the members from 1"));
        }
        given.retain(|place| place.order != 0);
        given.sort_by_key(|place| (place.group, place.order));
        given.dedup();
        let mut now = places(&self.point);
        now.retain(|place| place.order != 0);
        if now != given {
            let value = Value::from_iter(given.iter().map(GroupPlace::to_string));
            let value = (!given.is_empty()).then_some(value);
            self.push(Column::Places, &["groups"], value, &list(&now), &list(&given));
            self.point.groups = given;
        }
        Ok(())
    }
}

/// Settings with the site file's own defaults, from the keys that have none.
fn defaults<T: serde::de::DeserializeOwned>(required: &str) -> Result<T, String> {
    toml::from_str(required).map_err(|error| error.to_string())
}
