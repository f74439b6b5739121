//! The languages in which a list is written. Either is read.

use std::str::FromStr;

/// The language of a list's headers, and of the words that Vigie puts in its cells.
#[derive(Clone, Copy, Debug, Default)]
pub enum Language {
    /// As HQ-0230 has them.
    #[default]
    French,
    /// For other readers.
    English,
}

impl Language {
    pub(crate) const ALL: [Self; 2] = [Self::French, Self::English];

    /// One of a French and an English text.
    pub(crate) fn pick(self, [french, english]: [&str; 2]) -> &str {
        match self {
            Self::French => french,
            Self::English => english,
        }
    }
}

impl FromStr for Language {
    type Err = &'static str;

    fn from_str(code: &str) -> Result<Self, Self::Err> {
        match code {
            "fr" => Ok(Self::French),
            "en" => Ok(Self::English),
            _ => Err("the point list's language is fr or en"),
        }
    }
}
