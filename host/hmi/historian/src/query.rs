//! What is asked of a list. These types are also the API's JSON.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};
use vigie_alarms::Row;

/// Which list.
#[derive(Clone, Debug, Eq, PartialEq)]
pub enum List {
    /// The alarms of the stack of this name.
    Alarms(String),
    /// The recent events.
    Events,
    /// Every signal's state.
    States,
    /// The online archive.
    Archive,
    /// The offline file of this name.
    File(String),
}

/// A column.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Column {
    /// `dd/mm/yyyy` in the site's zone. As a sort key it orders by the whole instant.
    Date,
    /// `hh-mm-ss.ttt` in the site's zone, or the first parts of that. It also sorts by the instant.
    Time,
    /// The place in the tree.
    Equipment,
    /// The signal's text.
    Signal,
    /// The state's words.
    State,
    /// `event`, `warning`, `alarm` or `major`, which compare in that order.
    Priority,
    /// `S`, `IG` or `NE`.
    Cause,
}

/// How a column is compared with a value.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub enum Operator {
    /// It is the same.
    #[serde(rename = "=")]
    Equals,
    /// It comes before.
    #[serde(rename = "<")]
    Below,
    /// It comes after.
    #[serde(rename = ">")]
    Above,
    /// It holds the text, in any letter case. With `*` or `?`, it matches that pattern as a whole.
    #[serde(rename = "like")]
    Like,
}

impl Operator {
    /// How a cell must compare with the value, unless the operator is `like`.
    pub(crate) fn ordering(self) -> Option<Ordering> {
        match self {
            Self::Equals => Some(Ordering::Equal),
            Self::Below => Some(Ordering::Less),
            Self::Above => Some(Ordering::Greater),
            Self::Like => None,
        }
    }
}

/// How a condition joins the one before it. AND binds more tightly than OR.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
#[expect(missing_docs, reason = "the names say it")]
pub enum Join {
    #[default]
    And,
    Or,
}

/// One condition of a filter.
#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Condition {
    /// How it joins the one before it.
    #[serde(default)]
    pub join: Join,
    /// Whether it is negated.
    #[serde(default)]
    pub not: bool,
    /// What is compared.
    pub column: Column,
    /// How.
    pub operator: Operator,
    /// With what.
    pub value: String,
}

/// One key of a sort.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub struct SortKey {
    /// By what.
    pub column: Column,
    /// Whether the greatest comes first.
    #[serde(default)]
    pub descending: bool,
}

/// A view of a list. Without sort keys it is newest first, and states are in the tree's order.
#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct Query {
    /// Up to [`Query::MAX_CONDITIONS`].
    pub filter: Vec<Condition>,
    /// Up to [`Query::MAX_SORT_KEYS`].
    pub sort: Vec<SortKey>,
    /// How many rows to pass over.
    pub offset: usize,
    /// How many rows to give, up to [`Query::MAX_ROWS`].
    pub limit: usize,
}

impl Query {
    /// How many conditions a filter may have.
    pub const MAX_CONDITIONS: usize = 8;
    /// How many keys a sort may have.
    pub const MAX_SORT_KEYS: usize = 3;
    /// How many rows a page may have.
    pub const MAX_ROWS: usize = 10_000;
}

/// Part of a view.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Page {
    /// The rows asked for.
    pub rows: Vec<Row>,
    /// How many rows pass the filter.
    pub matching: u64,
    /// How many rows the list has.
    pub total: u64,
}
