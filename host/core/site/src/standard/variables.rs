//! The variables in a signal's text, like `<nr>`.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex_lite::{Captures, Regex};

static VARIABLE: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"<(\w+)>").expect("the pattern is sound"));

/// The names of a text's variables.
pub fn names(text: &str) -> impl Iterator<Item = &str> {
    VARIABLE.captures_iter(text).map(|found| found.extract::<1>().1[0])
}

/// Replaces the variables that have a value. An empty value takes the space before it along.
pub fn fill(text: &str, values: &BTreeMap<String, String>) -> String {
    let mut text = text.to_owned();
    for (name, _) in values.iter().filter(|(_, value)| value.is_empty()) {
        text = text.replace(&format!(" <{name}>"), "");
    }
    let value =
        |found: &Captures<'_>| values.get(&found[1]).map_or(&found[0], String::as_str).to_owned();
    VARIABLE.replace_all(&text, value).into_owned()
}
