//! Templates: one model of a turbine or a bay, and a short list of those that exist.
//!
//! They are expanded before anything else is read. Each copy keeps the place of its model in the
//! text, so that a fault points there.

mod cost;
mod placeholder;

use std::collections::BTreeMap;
use std::ops::Range;

use toml::Spanned;
use toml::de::{DeArray, DeTable, DeValue};
use typed_arena::Arena;

use self::cost::Cost;
use self::placeholder::Variables;
use crate::Fault;
use crate::document::Value;
use crate::fault::suggest;

/// The lists to which a template may add.
const LISTS: [&str; 4] = ["device", "point", "command", "turbine"];

/// How many entries all the templates together may make.
const MAX_ENTRIES: usize = 200_000;

fn fault(span: Range<usize>, problem: impl Into<String>, remedy: impl Into<String>) -> Fault {
    Fault { span, problem: problem.into(), remedy: remedy.into() }
}

/// Replaces `[[template]]` by its copies, which follow the file's own entries.
pub(crate) fn expand<'i>(root: &mut DeTable<'i>, digits: &'i Arena<u8>) -> Result<(), Fault> {
    let Some(templates) = root.remove("template") else { return Ok(()) };
    let mut expansion =
        Expansion { copies: BTreeMap::new(), entries: 0, spent: Cost::default(), digits };
    for template in tables(&templates, "template")? {
        expansion.add(template)?;
    }
    for (list, copies) in expansion.copies {
        let empty = || Spanned::new(templates.span(), DeValue::Array(DeArray::new()));
        let entries = root.entry(Spanned::new(templates.span(), list.into())).or_insert_with(empty);
        if let DeValue::Array(entries) = entries.get_mut() {
            copies.into_iter().for_each(|copy| entries.push(copy));
        }
    }
    Ok(())
}

fn tables<'a, 'i>(list: &'a Value<'i>, name: &str) -> Result<Vec<Spanned<&'a DeTable<'i>>>, Fault> {
    let table = |item: &'a Value<'i>| Some(Spanned::new(item.span(), item.get_ref().as_table()?));
    let tables = list.get_ref().as_array().and_then(|items| items.iter().map(table).collect());
    let remedy = format!("Begin each entry with `[[{name}]]`, or write `[{{ ... }}, {{ ... }}]`.");
    tables.ok_or_else(|| fault(list.span(), format!("`{name}` is a list of tables"), remedy))
}

struct Expansion<'i> {
    copies: BTreeMap<&'static str, Vec<Value<'i>>>,
    entries: usize,
    spent: Cost,
    digits: &'i Arena<u8>,
}

impl<'i> Expansion<'i> {
    fn add(&mut self, template: Spanned<&DeTable<'i>>) -> Result<(), Fault> {
        let (span, template) = (template.span(), template.into_inner());
        let known = || LISTS.into_iter().chain(["each"]);
        if let Some(key) = template.keys().find(|key| known().all(|known| known != key.get_ref())) {
            let problem = format!("a template has no setting `{}`", key.get_ref());
            return Err(fault(key.span(), problem, suggest(key.get_ref(), known())));
        }
        let each = template.get("each").ok_or_else(|| {
            fault(
                span,
                "the template does not say what to make",
                "Add `each = [{ first = 1, last = 10 }]`.",
            )
        })?;
        let mut models = Vec::new();
        for (list, entries) in
            LISTS.into_iter().filter_map(|list| Some((list, template.get(list)?)))
        {
            let entries = tables(entries, &format!("template.{list}"))?;
            models.extend(entries.into_iter().map(|entry| (list, entry)));
        }
        let mut next = 1;
        for row in tables(each, "template.each")? {
            let (first, last) = bounds(&row, next)?;
            self.entries += (last - first + 1) as usize * models.len().max(1);
            if self.entries > MAX_ENTRIES {
                let problem = format!("the templates make more than {MAX_ENTRIES} entries");
                return Err(fault(row.span(), problem, "Check `first` and `last`."));
            }
            for n in first..=last {
                let variables = Variables { row: row.get_ref(), n, digits: self.digits };
                let before = self.spent;
                for (list, model) in &models {
                    let copy = self.fill_table(model.get_ref(), &variables)?;
                    self.copies.entry(list).or_default().push(Spanned::new(model.span(), copy));
                }
                // The row's other copies will cost as much, so a row that is too large is refused at once.
                let to_come = (self.spent - before) * (last - n) as u64;
                (self.spent + to_come).check(row.span())?;
            }
            next = last + 1;
        }
        Ok(())
    }

    fn fill_table(
        &mut self,
        model: &DeTable<'i>,
        variables: &Variables<'_, 'i>,
    ) -> Result<DeValue<'i>, Fault> {
        self.spent = self.spent + Cost::of_table(model);
        let filled =
            model.iter().map(|(key, value)| Ok((key.clone(), self.fill(value, variables)?)));
        Ok(DeValue::Table(filled.collect::<Result<_, Fault>>()?))
    }

    fn fill(
        &mut self,
        model: &Value<'i>,
        variables: &Variables<'_, 'i>,
    ) -> Result<Value<'i>, Fault> {
        let value = match model.get_ref() {
            DeValue::Table(table) => self.fill_table(table, variables)?,
            DeValue::Array(items) => {
                self.spent = self.spent + Cost::of_array(items);
                DeValue::Array(
                    items.iter().map(|it| self.fill(it, variables)).collect::<Result<_, _>>()?,
                )
            }
            DeValue::String(text) if text.contains(['{', '}']) => {
                let filled = variables
                    .fill(text)
                    .map_err(|(problem, remedy)| fault(model.span(), problem, remedy))?;
                self.spent = self.spent + Cost::of(&filled).with_text_of_at_least(text);
                filled
            }
            other => {
                self.spent = self.spent + Cost::of(other);
                other.clone()
            }
        };
        self.spent.check(model.span())?;
        Ok(Spanned::new(model.span(), value))
    }
}

/// The first and last `n` of a row. Without them it is one copy, numbered after the row before.
fn bounds(row: &Spanned<&DeTable<'_>>, next: i64) -> Result<(i64, i64), Fault> {
    let bound = |key: &str, default: i64, lowest: i64| {
        let Some(value) = row.get_ref().get(key) else { return Ok(default) };
        let remedy = format!("Give a whole number from {lowest} to 1000000.");
        let number = placeholder::integer(value.get_ref())
            .filter(|number| (lowest..=1_000_000).contains(number));
        number.ok_or_else(|| fault(value.span(), format!("this cannot be `{key}`"), remedy))
    };
    let first = bound("first", next, 0)?;
    Ok((first, bound("last", first, first)?))
}
