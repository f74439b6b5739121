//! The one shape of every readable document: headed tables of plain text.

use std::io;

use askama::Template;

/// The style of a page, for a server that forbids inline styles.
pub const STYLE: &str = include_str!("../templates/page.css");

/// A table's row, from cells of any type that can be displayed.
#[macro_export]
macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$($cell.to_string()),*] };
}

/// A document to read or print.
pub struct Page<'a> {
    /// What it is.
    pub title: &'a str,
    /// The site's name.
    pub site: &'a str,
    /// Its tables.
    pub sections: Vec<Section>,
    /// Who signs it at the end.
    pub signatories: &'a [&'a str],
}

/// A table under a heading.
pub struct Section {
    heading: &'static str,
    note: &'static str,
    columns: &'static [&'static str],
    rows: Vec<Vec<String>>,
}

impl Section {
    /// A table with these columns.
    pub fn new(
        heading: &'static str,
        columns: &'static [&'static str],
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        Self { heading, note: "", columns, rows: rows.into_iter().collect() }
    }

    /// A table that is the same for every site: a line for each row, with `|` between its cells.
    pub(crate) fn fixed(
        heading: &'static str,
        columns: &'static [&'static str],
        lines: &str,
    ) -> Self {
        let cells = |line: &str| line.split('|').map(|cell| cell.trim().to_owned()).collect();
        Self::new(heading, columns, lines.trim().lines().map(cells))
    }

    /// Puts a paragraph before the table.
    pub fn noting(self, note: &'static str) -> Self {
        Self { note, ..self }
    }
}

#[derive(Template)]
#[template(path = "page.html")]
struct Html<'a> {
    page: &'a Page<'a>,
    stylesheet: Option<&'a str>,
}

impl Page<'_> {
    /// The page as HTML. It is self-contained, unless it is told where [`STYLE`] is served.
    pub fn html(&self, stylesheet: Option<&str>) -> io::Result<String> {
        Html { page: self, stylesheet }.render().map_err(io::Error::other)
    }
}

pub fn yes_no(yes: bool) -> &'static str {
    if yes { "yes" } else { "no" }
}

pub fn or_none(value: Option<impl ToString>) -> String {
    value.map_or_else(|| "none".to_owned(), |value| value.to_string())
}

pub fn joined(items: impl IntoIterator<Item = impl ToString>, between: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(between)
}

/// A plain enumeration's variant in words: `EventsLost` is "events lost".
pub fn words(variant: impl std::fmt::Debug) -> String {
    let spaced = |c: char| c.is_uppercase().then_some(' ').into_iter().chain(c.to_lowercase());
    format!("{variant:?}").chars().flat_map(spaced).skip(1).collect()
}
