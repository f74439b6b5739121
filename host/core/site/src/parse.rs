//! From text to settings. Each table is read by itself, so that one fault does not hide the next.

use std::ops::Range;

use serde::de::DeserializeOwned;
use toml::de::{DeTable, ValueDeserializer};
use typed_arena::Arena;

use crate::document::{Document, Entry, Outline, Value, shift};
use crate::fault::{MAX_FAULTS, suggest};
use crate::{Fault, Rejection, Site, check, template};

/// The `version` that this program reads.
pub const FORMAT_VERSION: u32 = 1;

/// A sound site, with what is doubtful about it.
#[derive(Debug)]
pub struct Review {
    /// The site.
    pub site: Site,
    /// Its departures from the standard that it says it follows, in the order of the text.
    pub warnings: Vec<Fault>,
}

/// Reads and checks the text of a site file.
pub fn parse(text: &str) -> Result<Site, Rejection> {
    review(text).map(|review| review.site)
}

/// Does as [`parse`], and keeps the warnings.
pub fn review(text: &str) -> Result<Review, Rejection> {
    let (outline, digits) = (Outline::of(text), Arena::new());
    let in_pieces = Document::in_pieces(text, &outline).and_then(|mut document| {
        let verdict = judge(&mut document, &digits);
        (verdict.is_ok() || document.has_sound_pieces()).then_some(verdict)
    });
    let verdict = in_pieces.unwrap_or_else(|| {
        let mut document =
            Document::whole(text).map_err(|error| vec![syntax_fault(&error, text)])?;
        judge(&mut document, &digits)
    });
    verdict.map_err(|mut faults| {
        faults.sort_by_key(|fault| fault.span.start);
        faults.dedup_by(|one, other| one.repeats(other));
        faults.truncate(MAX_FAULTS);
        Rejection { text: text.to_owned(), faults }
    })
}

fn judge<'a>(document: &mut Document<'a>, digits: &'a Arena<u8>) -> Result<Review, Vec<Fault>> {
    check_version(&document.root).map_err(|fault| vec![fault])?;
    template::expand(&mut document.root, digits).map_err(|fault| vec![fault])?;
    let site = read_site(document)?;
    let faults = check::site(&site, document);
    if !faults.is_empty() {
        return Err(faults);
    }
    Ok(Review { warnings: check::warnings(&site, document), site })
}

/// A file of another version has other keys, so nothing else is worth saying about it.
fn check_version(root: &DeTable<'_>) -> Result<(), Fault> {
    let Some(version) = root.get("version") else {
        return Err(Fault {
            span: 0..0,
            problem: "the file does not give its format version".to_owned(),
            remedy: format!("Put `version = {FORMAT_VERSION}` before the first table."),
        });
    };
    match deserialize::<u32>(version.clone())? {
        FORMAT_VERSION => Ok(()),
        other => Err(Fault {
            span: version.span(),
            problem: format!("this program does not know format version {other}"),
            remedy: format!("Write the file for version {FORMAT_VERSION}, or upgrade Vigie."),
        }),
    }
}

fn read_site(document: &Document<'_>) -> Result<Site, Vec<Fault>> {
    let mut reader = Reader { document, known: vec!["version", "template"], faults: Vec::new() };
    let site = Site {
        name: reader.table("name").unwrap_or_default(),
        fabric: reader.table("fabric").unwrap_or_default(),
        journal: reader.table("journal").unwrap_or_default(),
        gate: reader.table("gate").unwrap_or_default(),
        time: reader.table("time").unwrap_or_default(),
        network: reader.table("network"),
        dnp3: reader.table("dnp3"),
        iec104: reader.table("iec104"),
        shedding: reader.table("shedding"),
        listener: reader.table("listener"),
        console: reader.table("console"),
        alarms: reader.table("alarms").unwrap_or_default(),
        point_list: reader.table("point_list").unwrap_or_default(),
        wind: reader.table("wind"),
        turbines: reader.list("turbine"),
        devices: reader.list("device"),
        points: reader.list("point"),
        commands: reader.list("command"),
    };
    reader.finish().map(|()| site)
}

struct Reader<'a, 'text> {
    document: &'a Document<'text>,
    known: Vec<&'static str>,
    faults: Vec<Fault>,
}

impl Reader<'_, '_> {
    fn table<T: DeserializeOwned>(&mut self, key: &'static str) -> Option<T> {
        self.known.push(key);
        deserialize(self.document.root.get(key)?.clone())
            .map_err(|fault| self.faults.push(fault))
            .ok()
    }

    fn list<T: DeserializeOwned>(&mut self, key: &'static str) -> Vec<T> {
        self.known.push(key);
        let Some(value) = self.document.root.get(key) else {
            return Vec::new();
        };
        let Some(items) = value.get_ref().as_array() else {
            self.faults.push(Fault {
                span: value.span(),
                problem: format!("`{key}` is a list"),
                remedy: format!("Begin each entry with `[[{key}]]`, in double brackets."),
            });
            return Vec::new();
        };
        let mut list = Vec::with_capacity(items.len());
        for (index, item) in items.iter().enumerate() {
            let read = self.document.entry(key, index).map(|Entry { value, origin }| {
                deserialize(value)
                    .map_err(|fault| Fault { span: shift(fault.span, origin), ..fault })
            });
            match read.unwrap_or_else(|| Err(explain("this is not TOML", item.span()))) {
                Ok(entry) => list.push(entry),
                Err(fault) => self.faults.push(fault),
            }
        }
        list
    }

    fn finish(mut self) -> Result<(), Vec<Fault>> {
        for key in self.document.root.keys() {
            let name: &str = key.get_ref();
            if !self.known.contains(&name) {
                self.faults.push(Fault {
                    span: key.span(),
                    problem: format!("there is no setting `{name}`"),
                    remedy: suggest(name, self.known.iter().copied()),
                });
            }
        }
        if self.faults.is_empty() { Ok(()) } else { Err(self.faults) }
    }
}

fn deserialize<T: DeserializeOwned>(value: Value<'_>) -> Result<T, Fault> {
    let span = value.span();
    T::deserialize(ValueDeserializer::from(value))
        .map_err(|error| explain(error.message(), error.span().unwrap_or(span)))
}

fn syntax_fault(error: &toml::de::Error, text: &str) -> Fault {
    if let Some(fault) = error.span().and_then(|span| pasted_character(text, span.start)) {
        return fault;
    }
    let remedy = if error.message().contains("duplicate") {
        "Keep one of the two."
    } else {
        "Write `key = value`, with text in straight quotes and a point in decimals."
    };
    Fault {
        span: error.span().unwrap_or(0..0),
        problem: format!("this is not TOML: {}", error.message()),
        remedy: remedy.to_owned(),
    }
}

/// Finds, on the line of a syntax error, a character that only looks like TOML's own. Word
/// processors and web pages leave them in pasted text.
fn pasted_character(text: &str, error_at: usize) -> Option<Fault> {
    let start = text.get(..error_at)?.rfind('\n').map_or(0, |end| end + 1);
    let mut quoted = false;
    for (offset, character) in text[start..].lines().next()?.char_indices() {
        let (what, remedy) = match character {
            '"' => {
                quoted = !quoted;
                continue;
            }
            _ if quoted => continue,
            '#' => break,
            '“' | '”' | '‘' | '’' | '«' | '»' => {
                ("a typographic quote", "Type a straight one: \".")
            }
            '\u{A0}' | '\u{2000}'..='\u{200D}' | '\u{202F}' | '\u{3000}' | '\u{FEFF}' => {
                ("a special space", "Delete it, or type an ordinary space.")
            }
            _ => continue,
        };
        return Some(Fault {
            span: start + offset..start + offset + character.len_utf8(),
            problem: format!("this is {what} (U+{:04X})", u32::from(character)),
            remedy: remedy.to_owned(),
        });
    }
    None
}

/// Turns serde's wording into an engineer's.
fn explain(message: &str, span: Range<usize>) -> Fault {
    let mut quoted = message.split('`').skip(1).step_by(2);
    let word = quoted.next().unwrap_or_default();
    let (problem, remedy) = if message.starts_with("unknown field") {
        (format!("there is no setting `{word}` here"), suggest(word, quoted))
    } else if message.starts_with("unknown variant") {
        (format!("`{word}` is not one of the choices"), suggest(word, quoted))
    } else if message.starts_with("missing field") {
        (format!("`{word}` is missing"), format!("Add `{word}` to this table."))
    } else if message.starts_with("wanted exactly 1 element") {
        ("this takes exactly one choice".to_owned(), "Keep one.".to_owned())
    } else if message.contains("socket address") {
        let remedy = "Give an IP address and a port, like \"127.0.0.1:2404\".";
        ("this is not an address to listen on".to_owned(), remedy.to_owned())
    } else if message.contains("IPv4 address") {
        (
            "this is not an IPv4 address".to_owned(),
            "Give four numbers, like \"192.0.2.1\".".to_owned(),
        )
    } else if message.starts_with("invalid value: integer") {
        (
            format!("{word} is out of range"),
            "Give a value in the range that docs/site/site-file.md lists.".to_owned(),
        )
    } else if let Some((found, wanted)) = message.split_once(", expected ") {
        let found = found.split_once(": ").map_or(found, |(_, found)| found);
        (format!("{found} does not fit here"), format!("Give {}.", plain_type(wanted)))
    } else {
        (message.to_owned(), "Correct the value.".to_owned())
    };
    Fault { span, problem, remedy }
}

fn plain_type(wanted: &str) -> &str {
    match wanted {
        "u8" | "u16" | "u32" | "u64" | "i32" => "a whole number, without quotes or a unit",
        "f64" => "a number, without quotes",
        "a boolean" => "`true` or `false`",
        "a string" => "text in quotes",
        "a sequence" => "a list: `[a, b]`, or tables in double brackets",
        _ if wanted.starts_with("struct ") => "a table of settings, like `{ key = value }`",
        _ => wanted,
    }
}
