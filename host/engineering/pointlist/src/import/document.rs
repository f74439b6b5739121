//! Edits a site file's text, keeping its comments and its layout.

use std::collections::HashMap;

use toml_edit::{
    ArrayOfTables, Decor, Document, DocumentMut, InlineTable, Item, Table, TableLike, Value,
};
use vigie_site::{Fault, Rejection};

use super::plan::{Edit, Plan};
use crate::refusal::{Refusal, all};

pub struct SiteFile(DocumentMut);

impl SiteFile {
    /// The text with the plans carried out, if that is a sound site.
    pub fn edit(text: &str, plans: &[Plan]) -> Result<String, Refusal> {
        let mut file = Self(text.parse().map_err(|error| format!("the site has faults: {error}"))?);
        // The copies of templates follow the file's own points.
        let own = file.count();
        let edited = all(plans.iter().filter(|plan| !plan.edits.is_empty()).map(|plan| {
            let index = plan.id.map_or_else(|| file.add(), |id| id.0);
            let is_own = plan.id.is_none() || index < own;
            let point = file.0.get_mut("point").and_then(|points| points.get_mut(index));
            let point = point.filter(|_| is_own).ok_or_else(|| from_template(plan))?;
            plan.edits.iter().for_each(|edit| apply(point, edit));
            Ok((index, plan))
        }))?;
        let text = file.0.to_string();
        drop(file);
        match vigie_site::parse(&text) {
            Ok(_) => Ok(text),
            Err(rejection) => Err(explain(&rejection, &edited.into_iter().collect())),
        }
    }

    fn count(&self) -> usize {
        match self.0.get("point") {
            Some(Item::ArrayOfTables(points)) => points.len(),
            Some(Item::Value(Value::Array(points))) => points.len(),
            _ => 0,
        }
    }

    /// Adds an empty point, and gives its index.
    fn add(&mut self) -> usize {
        match self.0.entry("point").or_insert(ArrayOfTables::new().into()) {
            Item::ArrayOfTables(points) => points.push(Table::new()),
            Item::Value(Value::Array(points)) => {
                points.push_formatted(Value::from(InlineTable::new()).decorated("\n  ", ""));
            }
            _ => {}
        }
        self.count().saturating_sub(1)
    }
}

fn from_template(plan: &Plan) -> String {
    let Edit { column, path, from, to, .. } = &plan.edits[0];
    let problem = format!(
        "`{}` comes from a template, so its {} cannot go from {from:?} to {to:?} alone. \
         Edit the [[template]] in the site file, or take the point out of it as a [[point]]",
        plan.point.name,
        path.join(".")
    );
    plan.row.fault(*column, problem)
}

fn apply(point: &mut Item, edit: &Edit) {
    let mut orphans = String::new();
    set(point, edit.path, edit.value.clone(), &mut orphans);
    // The comments of a key that is gone move above its point.
    if let Some(table) = point.as_table_mut().filter(|_| !orphans.is_empty()) {
        let above = table.decor().prefix().and_then(|raw| raw.as_str()).unwrap_or("\n");
        let above = format!("{above}{orphans}");
        table.decor_mut().set_prefix(above);
    }
}

fn set(parent: &mut Item, path: &[&str], value: Option<Value>, orphans: &mut String) {
    let is_table = parent.is_table();
    let (Some(table), [key, rest @ ..]) = (parent.as_table_like_mut(), path) else { return };
    let is_new = !table.contains_key(key);
    match (value, table.get_mut(key)) {
        (value, _) if !rest.is_empty() => {
            let child = table.entry(key).or_insert(Item::Value(InlineTable::new().into()));
            set(child, rest, value, orphans);
        }
        (Some(value), Some(Item::Value(old))) if !old.is_inline_table() => *old = like(old, value),
        (value, _) => {
            comments(table, key, orphans);
            match value {
                Some(Value::InlineTable(source)) if is_table => {
                    let mut source = source.into_table();
                    source.set_dotted(true);
                    table.insert(key, source.into())
                }
                Some(value) => table.insert(key, value.into()),
                None => table.remove(key),
            };
        }
    }
    // What was the last value of an inline table keeps the space that stood before the brace.
    if let Some(inline) = parent.as_inline_table_mut().filter(|_| is_new) {
        inline.fmt();
    }
}

/// A value with the comment of the one that it replaces, and in hexadecimal if that was.
fn like(old: &Value, mut new: Value) -> Value {
    if let (Value::Integer(old), Some(number)) = (old, new.as_integer())
        && let Some(digits) = old.display_repr().strip_prefix("0x").map(str::len)
    {
        new = format!("0x{number:0digits$X}").parse().unwrap_or(new);
    }
    *new.decor_mut() = old.decor().clone();
    new
}

/// Gathers the comments of a key and of all that is under it.
fn comments(table: &dyn TableLike, key: &str, found: &mut String) {
    let Some((key, item)) = table.get_key_value(key) else { return };
    let own = item.as_value().map(Value::decor).or(item.as_table().map(Table::decor));
    let sides = |decor: &'_ Decor| [decor.prefix().cloned(), decor.suffix().cloned()];
    for side in [key.leaf_decor()].into_iter().chain(own).flat_map(sides).flatten() {
        let lines = side.as_str().unwrap_or_default().lines().map(str::trim);
        found.extend(lines.filter(|line| line.starts_with('#')).flat_map(|line| [line, "\n"]));
    }
    if let Some(children) = item.as_table_like() {
        children.iter().for_each(|(key, _)| comments(children, key, found));
    }
}

/// Traces the new site's faults back to the cells that caused them.
fn explain(rejection: &Rejection, edited: &HashMap<usize, &Plan>) -> Refusal {
    let text = rejection.text.as_str();
    let document = Document::parse(text).ok();
    let points = document.as_ref().and_then(|it| it.get("point")?.as_array_of_tables());
    let starts = points.into_iter().flatten().filter_map(|point| Some(point.span()?.start));
    let starts = Vec::from_iter(starts);
    let line = |fault: &Fault| text.lines().nth(fault.line(text) - 1).unwrap_or_default();
    let cell = |fault: &Fault| {
        let index = starts.partition_point(|start| *start <= fault.span.start).checked_sub(1)?;
        let is_inside = !text.get(starts[index]..=fault.span.start)?.contains("\n[");
        let plan = edited.get(&index).filter(|_| is_inside)?;
        let edit = plan.edits.iter().find(|edit| line(fault).starts_with(edit.path[0]));
        Some(plan.row.at(edit.unwrap_or(&plan.edits[0]).column))
    };
    let explain = |fault: &Fault| {
        let in_site = || format!("the site's line `{:.80}` would be wrong", line(fault).trim());
        format!("{}: {}. {}", cell(fault).unwrap_or_else(in_site), fault.problem, fault.remedy)
    };
    Refusal { faults: rejection.faults.iter().map(explain).collect() }
}
