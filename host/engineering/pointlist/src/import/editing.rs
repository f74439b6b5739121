//! Edits of TOML that keep its comments and its layout.

use toml_edit::{Decor, InlineTable, Item, Table, TableLike, Value};

/// Sets a key, or removes it. The comments of a key that is gone move above its table.
pub fn set_key(table: &mut Item, path: &[&str], value: Option<Value>) {
    let mut orphans = String::new();
    set(table, path, value, &mut orphans);
    put_above(table, &orphans);
}

fn put_above(table: &mut Item, comments: &str) {
    if let Some(table) = table.as_table_mut().filter(|_| !comments.is_empty()) {
        let above = table.decor().prefix().and_then(|raw| raw.as_str()).unwrap_or("\n");
        let above = format!("{above}{comments}");
        table.decor_mut().set_prefix(above);
        table.set_implicit(false);
    }
}

/// How many entries a list of tables has, in either of its forms.
pub fn count(list: &Item) -> usize {
    match list {
        Item::ArrayOfTables(entries) => entries.len(),
        Item::Value(Value::Array(entries)) => entries.len(),
        _ => 0,
    }
}

/// Adds an empty table to a list, and gives its index.
pub fn push_entry(list: &mut Item) -> usize {
    match list {
        Item::ArrayOfTables(entries) => entries.push(Table::new()),
        Item::Value(Value::Array(entries)) => {
            // A comment at the end of the last line stays on that line.
            let end = entries.trailing().as_str().unwrap_or_default().trim_end().to_owned();
            let entry = Value::from(InlineTable::new()).decorated(format!("{end}\n  "), "");
            entries.push_formatted(entry);
            entries.set_trailing_comma(true);
            entries.set_trailing("\n");
        }
        _ => {}
    }
    count(list).saturating_sub(1)
}

/// Removes entries from one of a table's lists. Their comments move above the table.
pub fn remove_entries(table: &mut Item, list: &str, mut indices: Vec<usize>) {
    let Some(entries) = table.as_table_like_mut().and_then(|it| it.get_mut(list)) else { return };
    let mut orphans = String::new();
    indices.sort_unstable();
    for entry in indices.iter().filter_map(|index| entries.get(index)) {
        item_comments(entry, &mut orphans);
    }
    let mut kept = (0..).map(|index| indices.binary_search(&index).is_err());
    match entries {
        Item::ArrayOfTables(entries) => entries.retain(|_| kept.next() == Some(true)),
        Item::Value(Value::Array(entries)) => entries.retain(|_| kept.next() == Some(true)),
        _ => {}
    }
    put_above(table, &orphans);
}

fn set(parent: &mut Item, path: &[&str], value: Option<Value>, orphans: &mut String) {
    let is_table = parent.is_table();
    let (Some(table), [key, rest @ ..]) = (parent.as_table_like_mut(), path) else { return };
    let changes_keys = !table.contains_key(key) || (value.is_none() && rest.is_empty());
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
    if let Some(inline) = parent.as_inline_table_mut().filter(|_| changes_keys) {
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
    if let Some((key, item)) = table.get_key_value(key) {
        decor_comments(key.leaf_decor(), found);
        item_comments(item, found);
    }
}

fn item_comments(item: &Item, found: &mut String) {
    if let Some(own) = item.as_value().map(Value::decor).or(item.as_table().map(Table::decor)) {
        decor_comments(own, found);
    }
    if let Some(children) = item.as_table_like() {
        children.iter().for_each(|(key, _)| comments(children, key, found));
    }
}

fn decor_comments(decor: &Decor, found: &mut String) {
    for side in [decor.prefix(), decor.suffix()].into_iter().flatten() {
        let lines = side.as_str().unwrap_or_default().lines().map(str::trim);
        found.extend(lines.filter(|line| line.starts_with('#')).flat_map(|line| [line, "\n"]));
    }
}
