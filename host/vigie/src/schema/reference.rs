//! The settings reference: the schema as tables for people.

use serde_json::Value;

const INTRODUCTION: &str = "\
# Settings

<!-- Generated from the settings' types by `make settings`. Do not edit. -->

Every key of a site file. [The site file](site-file.md) has the ranges and the rules between keys.
A key that is *required* is so only where its table is given. A dash marks an optional key with no
fixed default. Of the keys marked *choice*, a table takes exactly one. Each entry of a *list of tables*
may have a heading of its own, like `[[dnp3.master]]`.
";
const HEADER: &str = "| Key | Type | Default | Meaning |\n|---|---|---|---|\n";

pub fn page(schema: &Value) -> String {
    let (tables, plain): (Vec<_>, Vec<_>) =
        keys(schema).into_iter().partition(|key| !keys(entry(key.schema)).is_empty());
    let mut page = format!("{INTRODUCTION}\n## Before the first table\n\n{HEADER}");
    page.extend(plain.iter().map(|key| key.row(key.name)));
    for Key { name, schema, meaning, .. } in tables {
        let title = if is_list(schema) { format!("[[{name}]]") } else { format!("[{name}]") };
        page += &format!("\n## `{title}`\n\n{meaning}\n\n{HEADER}");
        for key in keys(entry(schema)) {
            // The entries of a template are described once, as the file's own.
            page += &match name == "template" && key.name != "each" {
                true => key.row(key.name),
                false => key.rows(""),
            };
        }
    }
    page
}

struct Key<'a> {
    name: &'a str,
    schema: &'a Value,
    default: String,
    meaning: String,
}

impl Key<'_> {
    /// Its own row, then those of the keys within it.
    fn rows(&self, prefix: &str) -> String {
        let path = format!("{prefix}{}", self.name);
        let (table, prefix) = match &self.schema["additionalProperties"] {
            named @ Value::Object(_) => (named, format!("{path}.NAME.")),
            _ => (entry(self.schema), format!("{path}.")),
        };
        self.row(&path) + &String::from_iter(keys(table).iter().map(|key| key.rows(&prefix)))
    }

    fn row(&self, path: &str) -> String {
        let Self { schema, default, meaning, .. } = self;
        let words = variants(schema).iter().filter(|it| it.get("const").is_some());
        let words = words.map(|word| format!("<br>`{}`: {}", word["const"], description(word)));
        let words = String::from_iter(words);
        format!("| `{path}` | {} | {default} | {meaning}{words} |\n", kind(schema))
    }
}

/// A table's keys, with the required ones first.
fn keys(table: &Value) -> Vec<Key<'_>> {
    let required = |name: &str| list(&table["required"]).iter().any(|it| it == name);
    let mut found = Vec::from_iter(properties(table).map(|(name, schema)| {
        let default = match schema.get("default") {
            _ if required(name) => "required".to_owned(),
            Some(value) if value != "" => format!("`{value}`"),
            _ => "–".to_owned(),
        };
        Key { name, schema, default, meaning: description(schema) }
    }));
    found.sort_by_key(|key| (!required(key.name), key.name));
    for variant in list(&table["oneOf"]) {
        found.extend(properties(variant).map(|(name, schema)| Key {
            name,
            schema,
            default: "choice".to_owned(),
            meaning: description(variant),
        }));
    }
    found.extend(list(&table["anyOf"]).iter().flat_map(keys));
    found
}

fn kind(schema: &Value) -> String {
    let literal = |value: &Value| format!("`{value}`");
    let mut kinds = match (schema.get("const"), schema.get("enum"), schema["type"].as_str()) {
        (Some(only), ..) => vec![literal(only)],
        (_, Some(words), _) => list(words).iter().map(literal).collect(),
        (.., Some("array")) if schema["items"]["type"] == "object" => vec!["list of tables".into()],
        (.., Some("array")) => vec![format!("list of {}", kind(&schema["items"]))],
        (.., Some("object")) => vec!["table".to_owned()],
        (.., Some("string")) => vec!["text".to_owned()],
        (.., Some(other)) => vec![other.to_owned()],
        (.., None) => variants(schema).iter().map(kind).collect(),
    };
    kinds.dedup();
    kinds.join(", ")
}

fn description(schema: &Value) -> String {
    schema["description"].as_str().unwrap_or_default().replace('\n', " ")
}

fn properties(table: &Value) -> impl Iterator<Item = (&str, &Value)> {
    let all = table["properties"].as_object().into_iter().flatten();
    all.map(|(name, schema)| (name.as_str(), schema))
}

fn variants(schema: &Value) -> &[Value] {
    list(schema.get("oneOf").unwrap_or(&schema["anyOf"]))
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn is_list(schema: &Value) -> bool {
    schema["type"] == "array"
}

/// A list's entry, or anything else as it is.
fn entry(schema: &Value) -> &Value {
    if is_list(schema) { &schema["items"] } else { schema }
}
