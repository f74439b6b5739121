//! `vigie schema`: the site file's JSON Schema, made from the types that read the file.

mod reference;

use std::io::Write;

use anyhow::Result;
use schemars::Schema;
use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use serde_json::{Value, json};
use vigie_site::{FORMAT_VERSION, Site};

use crate::output::Output;

/// The lists to which a template may add.
const TEMPLATE_LISTS: [&str; 4] = ["device", "point", "command", "turbine"];

#[derive(clap::Args)]
pub struct Options {
    /// Print the settings reference instead, in Markdown
    #[arg(long)]
    markdown: bool,
}

pub fn run(options: &Options) -> Result<()> {
    let text = if options.markdown { reference::page(&schema()) } else { text() };
    Ok(Output.write_all(text.as_bytes())?)
}

pub fn text() -> String {
    format!("{:#}\n", schema())
}

fn schema() -> Value {
    // Draft 7 is the one that TOML editors know best.
    let mut schema = SchemaSettings::draft07()
        .with(|settings| settings.inline_subschemas = true)
        .with_transform(RecursiveTransform(suit_toml))
        .into_generator()
        .into_root_schema_for::<Site>()
        .to_value();
    schema["title"] = json!("Vigie site file");
    schema["required"] = json!(["version", "name"]);
    schema["properties"]["version"] =
        json!({ "description": "The file's format.", "type": "integer", "const": FORMAT_VERSION });
    schema["properties"]["template"] = templates(&schema["properties"]);
    schema["definitions"]["placeholder"] = json!({ "type": "string", "pattern": "\\{.+\\}" });
    schema
}

/// TOML has no null: an optional key is left out.
fn suit_toml(schema: &mut Schema) {
    let Some(schema) = schema.as_object_mut() else { return };
    for keyword in ["type", "enum", "anyOf"] {
        if let Some(Value::Array(choices)) = schema.get_mut(keyword) {
            choices.retain(|it| !(it.is_null() || it == "null" || it["type"] == "null"));
        }
    }
    if let Some([only]) = schema.get("type").and_then(Value::as_array).map(Vec::as_slice) {
        schema.insert("type".into(), only.clone());
    }
    if let Some([Value::Object(only)]) =
        schema.get("anyOf").and_then(Value::as_array).cloned().as_deref()
    {
        schema.remove("anyOf");
        for (keyword, value) in only {
            schema.entry(keyword).or_insert_with(|| value.clone());
        }
    }
    // A table's keys give their own defaults, and editors do not know Rust's names for numbers.
    schema.retain(|keyword, value| match keyword.as_str() {
        "default" => !(value.is_null() || value.is_object()),
        "format" => value == "ipv4",
        _ => true,
    });
}

fn templates(settings: &Value) -> Value {
    let bound = |meaning: &str| json!({ "description": meaning, "type": "integer", "minimum": 0 });
    let mut keys = json!({ "each": {
        "description": "The copies to make. A row's other keys are variables for placeholders.",
        "type": "array",
        "items": { "type": "object", "properties": {
            "first": bound("The `n` of the row's first copy. The default follows the row before."),
            "last": bound("The `n` of its last copy. The default is `first`."),
        } },
    } });
    for list in TEMPLATE_LISTS {
        let mut entry = settings[list]["items"].clone();
        admit_placeholders(&mut entry);
        let meaning = format!("Entries as in `[[{list}]]`, whose values may hold placeholders.");
        keys[list] = json!({ "description": meaning, "type": "array", "items": entry });
    }
    json!({
        "description": "Entries that are copied for each bay, turbine or the like.",
        "type": "array",
        "items": {
            "type": "object", "properties": keys, "required": ["each"], "additionalProperties": false,
        },
    })
}

/// Lets text like `"{n + 1}"` stand for any value within a schema. Its keys stay as strict.
fn admit_placeholders(schema: &mut Value) {
    let Some(schema) = schema.as_object_mut() else { return };
    for (keyword, inner) in schema {
        match (keyword.as_str(), inner) {
            ("properties", Value::Object(keys)) => keys.values_mut().for_each(or_placeholder),
            ("items", item) => or_placeholder(item),
            ("oneOf" | "anyOf", Value::Array(all)) => all.iter_mut().for_each(admit_placeholders),
            _ => {}
        }
    }
}

fn or_placeholder(schema: &mut Value) {
    if schema["type"] == "string" && schema.get("enum").is_none() {
        return;
    }
    admit_placeholders(schema);
    let meaning = schema.as_object_mut().and_then(|schema| schema.remove("description"));
    *schema = json!({ "anyOf": [schema.take(), { "$ref": "#/definitions/placeholder" }] });
    if let Some(meaning) = meaning {
        schema["description"] = meaning;
    }
}
