//! Brings a list into the text of a site file.

mod document;
mod editing;
mod matching;
mod plan;
mod point_list;

use std::collections::{BTreeMap, HashSet};
use std::fmt;

use serde::Serialize;
use vigie_site::Revision;

use self::document::SiteFile;
use self::plan::{Edit, Plan};
use self::point_list::ListPlan;
use crate::column::Column;
use crate::entry::{Entries, setting};
use crate::language::Language;
use crate::read;
use crate::refusal::{Refusal, all};

/// What an import gives.
#[derive(Debug, Serialize)]
pub struct Import {
    /// The new site file, which is sound.
    #[serde(skip)]
    pub text: String,
    /// How it differs from the old one.
    pub changes: Vec<Change>,
    /// The site's points that the list lacks. They are kept.
    pub missing: Vec<String>,
    /// What the list holds that was not imported.
    pub notes: Vec<String>,
}

/// One difference that a list makes.
#[derive(Debug, Serialize)]
#[serde(rename_all = "snake_case", tag = "change")]
#[expect(missing_docs, reason = "the names say it")]
pub enum Change {
    Added { point: String, source: String },
    Set { point: String, key: String, from: String, to: String },
    Header { key: String, from: String, to: String },
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = |value: &str| if value.is_empty() { "(none)".into() } else { value.to_owned() };
        match self {
            Self::Added { point, source } => write!(f, "{point}: added, with source.{source}"),
            Self::Set { point, key, from, to } => {
                write!(f, "{point}: {key} {} → {}", shown(from), shown(to))
            }
            Self::Header { key, from, to } => {
                write!(f, "point_list.{key}: {} → {}", shown(from), shown(to))
            }
        }
    }
}

/// Imports an xlsx or CSV `file` into the site file whose text is `text`.
pub fn import(file: &[u8], text: &str) -> Result<Import, Refusal> {
    let mut notes = Vec::new();
    let (header, rows) = read::list(file, &mut notes)?;
    let site = vigie_site::parse(text).map_err(|why| format!("the site has faults: {why}"))?;
    let entries = Entries::of(&site);
    let listed = matching::identify(&rows, &entries)?;
    let plans = all(listed.into_iter().map(|listed| Plan::new(listed, &entries)))?;
    matching::refuse_duplicates(&plans, &site)?;
    let list = ListPlan::new(header, &plans, &entries, &mut notes)?;
    notes.extend(unimported(&plans, &entries));

    let present = HashSet::<_>::from_iter(plans.iter().filter_map(|plan| plan.id));
    let missing = site.points().filter(|(id, _)| !present.contains(id));
    let missing = missing.map(|(_, point)| point.name.clone()).collect();
    let changes = Vec::from_iter(plans.iter().flat_map(changes).chain(list_changes(&list)));
    let text = if changes.is_empty() { text.into() } else { SiteFile::edit(text, &plans, &list)? };
    Ok(Import { text, changes, missing, notes })
}

fn changes(plan: &Plan) -> Vec<Change> {
    let point = &plan.point.name;
    let added = plan.id.is_none().then(|| Change::Added {
        point: point.clone(),
        source: setting(&plan.point, Column::Source),
    });
    added.into_iter().chain(settings(point, &plan.edits)).collect()
}

fn settings(point: &str, edits: &[Edit]) -> impl Iterator<Item = Change> {
    edits.iter().filter(|edit| edit.from != edit.to).map(|edit| Change::Set {
        point: point.to_owned(),
        key: edit.path.join("."),
        from: edit.from.clone(),
        to: edit.to.clone(),
    })
}

fn list_changes(list: &ListPlan) -> impl Iterator<Item = Change> {
    let line = |it: &Revision| format!("{};{};{}", it.date, it.author, it.summary);
    let dropped = list.dropped.iter().map(move |(_, it)| ("history", line(it), String::new()));
    let added = list.added.iter().map(move |it| ("history", String::new(), line(it)));
    let header = list.fields.iter().cloned().chain(dropped).chain(added);
    let header = header.map(|(key, from, to)| Change::Header { key: key.to_owned(), from, to });
    list.annotations.iter().flat_map(|it| settings(&it.name, &it.edits)).chain(header)
}

/// Tells of the cells that were edited where the site file has no key.
fn unimported(plans: &[Plan], entries: &Entries) -> Vec<String> {
    use Column::*;
    let mut found = BTreeMap::new();
    for (id, row) in plans.iter().filter_map(|plan| Some((plan.id?, plan.row))) {
        let differs = |column: &Column| {
            let now = entries.cell(id, *column, Language::default());
            match (column, row.number(*column), now.parse::<f64>()) {
                (Type, ..) => row.point_type() != Ok(Some(entries.point_type(id))),
                (_, Ok(Some(given)), Ok(now)) => (given - now).abs() > now.abs() * 1e-9,
                _ => !row.raw(*column).eq_ignore_ascii_case(&now),
            }
        };
        let derived = [Type, Least, Greatest, EventObject, StaticObject, Flags, Device];
        for column in derived.into_iter().filter(|it| !row.raw(*it).is_empty()).filter(differs) {
            found.entry(column).or_insert_with(|| (row.at(column), 0)).1 += 1;
        }
    }
    let note =
        |(at, count)| format!("{at}: it follows from other settings ({count} in this column)");
    found.into_values().map(note).collect()
}

#[cfg(test)]
mod tests {
    #[track_caller]
    fn assert_kept_by_its_own_list(keys: &str) {
        let text = format!("version = 1\nname = 'Test'\n[[point]]\nsource.relay = 0\n{keys}\n");
        let list = crate::csv(&vigie_site::parse(&text).unwrap(), Default::default()).unwrap();
        assert_eq!(super::import(&list, &text).unwrap().text, text);
    }

    #[test]
    fn a_description_keeps_its_carriage_returns() {
        assert_kept_by_its_own_list("name = 'a'\ndescription = \"one\\r\\ntwo\\rthree\"");
    }

    #[test]
    fn a_name_keeps_the_quotes_around_it() {
        assert_kept_by_its_own_list(r#"name = '"a"'"#);
    }
}
