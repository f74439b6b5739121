//! The table of groups that Spin's Action.NET exports: a row for each `group:order` of a tag.

use std::collections::HashMap;

use super::grid::Line;
use super::row::Row;
use crate::column::{Column, fold};
use crate::refusal::{Refusal, all};

/// The columns that tell the vendor's driver how to read a point. The site's sources do that.
const UNUSED: [&str; 3] = ["node", "datatype", "accesstype"];
/// Those that would change a point's value.
const CONVERTING: [&str; 2] = ["modifiers", "scaling"];

fn place(header: &Line, name: &str) -> Option<usize> {
    header.cells.iter().find(|(_, cell)| fold(&cell.text) == name).map(|(place, _)| *place)
}

pub fn is_header(line: &Line) -> bool {
    place(line, "tagname").is_some() && place(line, "address").is_some()
}

/// The table says nothing of a point but its places, whatever its other columns are called.
pub fn column(header: &str) -> Option<Column> {
    match fold(header).as_str() {
        "tagname" => Some(Column::Name),
        "address" => Some(Column::Places),
        _ => None,
    }
}

/// Whether a column that is not imported holds nothing that would be missed.
pub fn is_idle(header: &str, place: usize, body: &[Line]) -> bool {
    let header = fold(header);
    let mut cells = body.iter().filter_map(|line| line.get(place)).map(|cell| fold(&cell.text));
    UNUSED.contains(&header.as_str())
        || CONVERTING.contains(&header.as_str())
            && cells.all(|cell| ["", "none", &header].contains(&cell.as_str()))
}

/// The vendor's tools write `Tag.` before a name.
pub fn drop_prefixes(header: &Line, body: &mut [Line]) {
    let names = place(header, "tagname");
    let cells = body.iter_mut().flat_map(|line| &mut line.cells);
    for (_, cell) in cells.filter(|(place, _)| Some(*place) == names) {
        if let Some(name) = cell.text.strip_prefix("Tag.") {
            cell.text = name.to_owned();
        }
    }
}

/// Each row must have a place, and a group's number must not serve two nodes, whose groups it
/// would merge.
pub fn check(header: &Line, rows: &[Row]) -> Result<(), Refusal> {
    let (nodes, mut seen) = (place(header, "node"), HashMap::new());
    let checked = rows.iter().map(|row| {
        let (places, node) =
            (row.places()?.unwrap_or_default(), nodes.map_or("", |at| row.raw_at(at)));
        if places.is_empty() {
            return Err(row.fault(Column::Places, "give a group and an order, like 12:3"));
        }
        for group in places.iter().map(|place| place.group).filter(|_| !node.is_empty()) {
            let first = *seen.entry(group).or_insert(node);
            if !first.eq_ignore_ascii_case(node) {
                let problem = format!("the node {first:?} has a group {group} too. Renumber one");
                return Err(row.fault(Column::Places, problem));
            }
        }
        Ok(())
    });
    all(checked).map(drop)
}
