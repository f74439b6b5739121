//! Edits a site file's text, keeping its comments and its layout.

use std::collections::HashMap;

use toml_edit::{Array, ArrayOfTables, Document, DocumentMut, Table, value};
use vigie_site::{Fault, Rejection};

use super::editing::{count, push_entry, remove_entries, set_key};
use super::plan::{Edit, Plan};
use super::point_list::ListPlan;
use crate::refusal::{Refusal, all};

pub struct SiteFile(DocumentMut);

impl SiteFile {
    /// The text with the plans carried out, if that is a sound site.
    pub fn edit(text: &str, plans: &[Plan], list: &ListPlan) -> Result<String, Refusal> {
        let mut file = Self(
            crate::source::editable(text)
                .map_err(|error| format!("the site has faults: {error}"))?,
        );
        // The copies of templates follow the file's own points.
        let own = file.0.get("point").map_or(0, count);
        let edited = all(plans.iter().filter(|plan| !plan.edits.is_empty()).map(|plan| {
            let index = plan.id.map_or_else(|| file.add(), |id| id.0);
            let is_own = plan.id.is_none() || index < own;
            let point = file.0.get_mut("point").and_then(|points| points.get_mut(index));
            let point = point.filter(|_| is_own).ok_or_else(|| from_template(plan))?;
            plan.edits.iter().for_each(|edit| set_key(point, edit.path, edit.value.clone()));
            Ok((index, plan))
        }))?;
        file.edit_point_list(list);
        let text = file.0.to_string();
        drop(file);
        match vigie_site::parse(&text) {
            Ok(_) => Ok(text),
            Err(rejection) => Err(explain(&rejection, &edited.into_iter().collect())),
        }
    }

    /// Adds an empty point, and gives its index.
    fn add(&mut self) -> usize {
        push_entry(self.0.entry("point").or_insert(ArrayOfTables::new().into()))
    }

    fn edit_point_list(&mut self, plan: &ListPlan) {
        let mut new = Table::new();
        // It goes at the end of the file, and only if it has a key.
        new.set_position(isize::MAX);
        new.set_implicit(true);
        let table = self.0.entry("point_list").or_insert(new.into());
        for (key, _, to) in &plan.fields {
            set_key(table, &[key], (!to.is_empty()).then(|| to.into()));
        }
        for revision in &plan.added {
            let list = table["history"].or_insert(value(Array::new()));
            let index = push_entry(list);
            let cells = [&revision.date, &revision.author, &revision.summary];
            for (key, cell) in ["date", "author", "summary"].into_iter().zip(cells) {
                set_key(&mut list[index], &[key], Some(cell.into()));
            }
        }
        remove_entries(table, "history", plan.dropped.iter().map(|it| it.0).collect());
        for annotation in &plan.annotations {
            let list = table["point"].or_insert(value(Array::new()));
            let index = annotation.index.unwrap_or_else(|| push_entry(list));
            let entry = &mut list[index];
            set_key(entry, &["name"], Some(annotation.name.as_str().into()));
            annotation.edits.iter().for_each(|it| set_key(entry, it.path, it.value.clone()));
        }
        let emptied = plan.annotations.iter().filter(|it| it.is_empty).filter_map(|it| it.index);
        remove_entries(table, "point", emptied.collect());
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
