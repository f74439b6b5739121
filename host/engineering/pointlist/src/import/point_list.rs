//! What a list changes in `[point_list]`: its header, its history and its annotations.

use std::collections::HashSet;

use vigie_site::{PointList, Revision, Site};

use super::plan::{Edit, Plan};
use crate::cover::Field;
use crate::entry::{ANNOTATIONS, Entries, as_read};
use crate::language::Language;
use crate::read::HeaderSheet;
use crate::refusal::{Refusal, all};

pub struct ListPlan {
    /// Each key with its old value and its new one.
    pub fields: Vec<(&'static str, String, String)>,
    /// The lines that have left the history, by their places in it.
    pub dropped: Vec<(usize, Revision)>,
    /// Those that have joined it, oldest first.
    pub added: Vec<Revision>,
    pub annotations: Vec<AnnotationPlan>,
}

pub struct AnnotationPlan {
    /// Its place in `point_list.point`, unless it is new.
    pub index: Option<usize>,
    /// The name that the point is to have.
    pub name: String,
    pub edits: Vec<Edit>,
    /// Whether nothing is left of it.
    pub is_empty: bool,
}

impl ListPlan {
    pub fn new(
        header: HeaderSheet,
        plans: &[Plan],
        entries: &Entries,
        notes: &mut Vec<String>,
    ) -> Result<Self, Refusal> {
        let site = entries.site;
        let mut fields = Vec::new();
        for (field, given, at) in header.fields {
            let now = field.value(site);
            match field.key() {
                _ if given == as_read(&now) => {}
                Some(key) => fields.push((key, now, given)),
                // A list may well have been exported before an upgrade.
                None if field == Field::Software || given.is_empty() => {}
                None => notes.push(format!("{at}: it follows from other settings, as {now:?}")),
            }
        }
        let (dropped, added) = header.history.map(|it| history(site, it)).unwrap_or_default();
        let annotations = all(plans.iter().map(|plan| annotation(plan, entries)))?;
        Ok(Self {
            fields,
            dropped,
            added,
            annotations: annotations.into_iter().flatten().collect(),
        })
    }
}

fn history(site: &Site, given: Vec<Revision>) -> (Vec<(usize, Revision)>, Vec<Revision>) {
    let read = |it: &Revision| Revision {
        date: it.date.clone(),
        author: as_read(&it.author),
        summary: as_read(&it.summary),
    };
    let now = &site.point_list.history;
    let kept = HashSet::<_>::from_iter(&given);
    let dropped = now.iter().cloned().enumerate().filter(|(_, it)| !kept.contains(&read(it)));
    let dropped = dropped.collect();
    let mut known = HashSet::<_>::from_iter(now.iter().map(read));
    let mut added = Vec::from_iter(given.into_iter().rev().filter(|it| known.insert(it.clone())));
    added.sort_by(|one, other| one.date.cmp(&other.date));
    (dropped, added)
}

/// An annotation goes with its point when that is renamed.
fn annotation(plan: &Plan, entries: &Entries) -> Result<Option<AnnotationPlan>, String> {
    let (row, old) = (plan.row, plan.id.and_then(|id| entries.annotation(id)));
    let (mut edits, mut is_empty) = (Vec::new(), true);
    for (column, path) in ANNOTATIONS {
        let from = plan.id.map(|id| entries.cell(id, column, Language::default()));
        let from = from.unwrap_or_default();
        let to = as_read(if row.has(column) { row.text(column)? } else { &from });
        if to.chars().count() > PointList::LONGEST_TEXT {
            let problem = format!("this has more than {} characters", PointList::LONGEST_TEXT);
            return Err(row.fault(column, problem));
        }
        is_empty &= to.is_empty();
        if to != as_read(&from) {
            let value = (!to.is_empty()).then(|| to.as_str().into());
            edits.push(Edit { column, path, value, from, to });
        }
    }
    let name = plan.point.name.clone();
    let is_renamed = old.is_some_and(|(_, old)| old.name != name);
    let index = old.map(|(index, _)| index);
    Ok((is_renamed || !edits.is_empty()).then_some(AnnotationPlan { index, name, edits, is_empty }))
}
