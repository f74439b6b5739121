//! Rows as text.

use std::io::{self, Write};

use jiff::tz::TimeZone;
use vigie_alarms::{Message, Row, Validity, Word, standard_priority};
use vigie_site::Language;

use crate::table::word;

pub(crate) const DATE_FORMAT: &str = "%d/%m/%Y";

/// The headings of [`cells`]. The Romanian ones are those of NTI-TEL-S-019, table 2.
#[rustfmt::skip]
pub fn headings(language: Language) -> [&'static str; 9] {
    match language {
        Language::Ro => ["Data", "Timp", "Instalatie/Echipament", "Semnal", "Stare", "Prioritate", "Cauza", "Validitate", "Ceas"],
        _ => ["Date", "Time", "Equipment", "Signal", "State", "Priority", "Cause", "Validity", "Clock"],
    }
}

/// A row's columns, as the lists show them.
pub fn cells(message: Message, zone: &TimeZone, language: Language) -> [String; 9] {
    let local = zone.to_datetime(message.time);
    let (priority, clocks) = match language {
        Language::Ro => {
            (standard_priority(message.priority).into(), ["nesincronizat", "sincronizat"])
        }
        _ => (word(message.priority), ["unsynchronised", "synchronised"]),
    };
    [
        local.strftime(DATE_FORMAT).to_string(),
        format!("{}.{:03}", local.strftime("%H-%M-%S"), local.millisecond()),
        message.equipment,
        message.signal,
        message.state,
        priority,
        word(message.cause),
        match (language, message.validity) {
            (Language::Ro, Validity::Blocked) => Word::Blocked.say(language, &[]),
            (_, validity) => word(validity),
        },
        clocks[usize::from(message.time_valid)].to_owned(),
    ]
}

/// Writes rows as RFC 4180 has it, with the byte order mark by which spreadsheets know UTF-8.
pub fn write_csv(
    rows: impl Iterator<Item = Row>,
    zone: &TimeZone,
    language: Language,
    out: &mut dyn Write,
) -> io::Result<()> {
    out.write_all("\u{feff}".as_bytes())?;
    let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(out);
    writer.write_record(headings(language))?;
    for row in rows {
        writer.write_record(cells(row.message, zone, language).map(defuse)).map_err(keep_kind)?;
    }
    writer.flush()
}

/// Lets the caller tell a reader that has left from a disk that is full.
fn keep_kind(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => error.into(),
    }
}

/// Puts an apostrophe before whatever a spreadsheet would take for a formula. One that is set for
/// French or Romanian starts a cell at a semicolon too, even within quotes.
fn defuse(cell: String) -> String {
    let parts = cell.split_inclusive([';', '\t', '\r', '\n']).flat_map(|part| {
        let start = part.trim_start_matches(|first: char| first.is_whitespace() || first == '"');
        [if start.starts_with(['=', '+', '-', '@']) { "'" } else { "" }, part]
    });
    parts.collect()
}
