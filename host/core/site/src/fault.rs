//! What is wrong with a site file, and where.

use std::fmt;
use std::ops::Range;

/// Explaining a fault reads the whole file, so a file that is wrong throughout is cut short.
pub(crate) const MAX_FAULTS: usize = 100;

/// One thing that is wrong.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Fault {
    /// The bytes of the text that it concerns.
    pub span: Range<usize>,
    /// What is wrong.
    pub problem: String,
    /// What to do about it.
    pub remedy: String,
}

impl Fault {
    /// The line of `text`, from 1, on which it begins.
    pub fn line(&self, text: &str) -> usize {
        line_at(text, self.span.start)
    }

    /// Whether both tell of one mistake, as the copies of a template's entry do.
    pub(crate) fn repeats(&self, other: &Self) -> bool {
        (&self.span, &self.remedy) == (&other.span, &other.remedy)
    }
}

/// A site file's text with its faults, in the order of the text.
#[derive(Debug, thiserror::Error)]
pub struct Rejection {
    /// The text that the spans refer to.
    pub text: String,
    /// At least one fault.
    pub faults: Vec<Fault>,
}

impl Rejection {
    /// The line, from 1, on which a fault begins.
    pub fn line(&self, fault: &Fault) -> usize {
        fault.line(&self.text)
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for fault in &self.faults {
            writeln!(f, "line {}: {}. {}", self.line(fault), fault.problem, fault.remedy)?;
        }
        Ok(())
    }
}

pub(crate) fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// A remedy for a word that is not among `known`: the nearest, or else a short list of them.
pub(crate) fn suggest<'a>(word: &str, known: impl Iterator<Item = &'a str>) -> String {
    const LISTED: usize = 24;
    // Comparing two words takes as long as the product of their lengths.
    const COMPARED: usize = 64;
    let folded = |word: &str| String::from_iter(word.chars().take(COMPARED)).to_lowercase();
    let (word, known) = (folded(word), Vec::from_iter(known));
    let scored = known.iter().map(|other| (strsim::jaro_winkler(&word, &folded(other)), other));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((similarity, nearest)) if similarity > 0.8 => format!("Did you mean `{nearest}`?"),
        Some(_) if known.len() <= LISTED => format!("Use one of `{}`.", known.join("`, `")),
        _ => "Define it, or correct the name.".to_owned(),
    }
}
