//! The text as TOML tables.
//!
//! Tables take thirty times the memory of their text, and a large site is nearly all points. So
//! each `[[point]]` is left empty in the tree, and parsed by itself when it is wanted.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

const HEADER: &str = "[[point]]";

pub(crate) type Value<'a> = Spanned<DeValue<'a>>;

/// A text with the bodies of its points blanked out. Everything else keeps its place.
pub(crate) struct Outline {
    text: String,
    points: Vec<Range<usize>>,
}

impl Outline {
    /// This goes by lines alone. [`Document::in_pieces`] finds out whether they misled it.
    pub fn of(whole: &str) -> Self {
        let mut outline = Self { text: String::with_capacity(whole.len()), points: Vec::new() };
        let mut in_point = false;
        for line in whole.split_inclusive('\n') {
            let (start, words) = (outline.text.len(), line.trim_start());
            let begins_point = words.starts_with(HEADER);
            if words.starts_with('[') && !words.starts_with("[point.") {
                in_point = begins_point;
            }
            if begins_point {
                outline.points.push(start..start);
            }
            if in_point && !begins_point {
                outline.text.push_str(&" ".repeat(line.len() - 1));
                outline.text.push('\n');
            } else {
                outline.text.push_str(line);
            }
            if let Some(point) = outline.points.last_mut().filter(|_| in_point) {
                point.end = outline.text.len();
            }
        }
        outline
    }
}

pub(crate) struct Document<'a> {
    pub text: &'a str,
    pub root: DeTable<'a>,
    /// The text of the first entries of `point`, which are empty in `root`.
    points: &'a [Range<usize>],
}

pub(crate) struct Entry<'a> {
    pub value: Value<'a>,
    /// Where in the text its spans count from.
    pub origin: usize,
}

impl<'a> Document<'a> {
    pub fn whole(text: &'a str) -> Result<Self, toml::de::Error> {
        let root = DeTable::parse(text)?.into_inner();
        Ok(Self { text, root, points: &[] })
    }

    /// There is none unless the parser finds the points just where the outline did.
    pub fn in_pieces(text: &'a str, outline: &'a Outline) -> Option<Self> {
        let root = DeTable::parse(&outline.text).ok()?.into_inner();
        let entries = root.get("point")?.get_ref().as_array()?;
        let is_placeholder = |(entry, piece): (&Value<'_>, &Range<usize>)| {
            piece.contains(&entry.span().start)
                && entry.get_ref().as_table().is_some_and(DeTable::is_empty)
        };
        let agrees = entries.len() == outline.points.len()
            && entries.iter().zip(&outline.points).all(is_placeholder);
        agrees.then(|| Self { text, root, points: &outline.points })
    }

    /// Whether each piece is TOML by itself. If not, only the whole text can tell why.
    pub fn has_sound_pieces(&self) -> bool {
        self.points.iter().all(|piece| self.parse(piece).is_some())
    }

    /// An entry of a list at the root.
    pub fn entry(&self, list: &str, index: usize) -> Option<Entry<'a>> {
        Some(match self.points.get(index).filter(|_| list == "point") {
            Some(piece) => Entry { value: self.parse(piece)?, origin: piece.start },
            None => {
                let value = self.root.get(list)?.get_ref().as_array()?.get(index)?.clone();
                Entry { value, origin: 0 }
            }
        })
    }

    fn parse(&self, piece: &Range<usize>) -> Option<Value<'a>> {
        let mut root = DeTable::parse(&self.text[piece.clone()]).ok()?.into_inner();
        match root.remove("point")?.into_inner() {
            DeValue::Array(entries) if entries.len() == 1 && root.is_empty() => {
                entries.into_iter().next()
            }
            _ => None,
        }
    }
}

/// A span of a piece, as one of the whole text.
pub(crate) fn shift(span: Range<usize>, origin: usize) -> Range<usize> {
    origin + span.start..origin + span.end
}
