//! Refuses a workbook that is small as a file and huge once it is read.

use std::fmt::Display;
use std::io::{BufReader, Cursor, Read};

use quick_xml::events::Event;

use crate::refusal::Refusal;

pub const MAX_UNPACKED_BYTES: usize = 32 << 20;
/// Each XML element costs memory, however short it is.
const MAX_TAGS: usize = 3_000_000;
const MAX_STYLE_ELEMENTS: usize = 100_000;
const MAX_STYLE_BYTES: usize = 1_024;

/// Unpacks every part and throws it away, because the sizes that an archive declares may be false.
pub fn measure(file: &[u8]) -> Result<(), Refusal> {
    let mut archive = zip::ZipArchive::new(Cursor::new(file)).map_err(damaged)?;
    let (mut bytes, mut tags, mut buffer) = (0, 0, vec![0; 1 << 16]);
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(damaged)?;
        while let count @ 1.. = part.read(&mut buffer).map_err(damaged)? {
            bytes += count;
            tags += buffer[..count].iter().filter(|byte| **byte == b'<').count();
            if bytes > MAX_UNPACKED_BYTES || tags > MAX_TAGS {
                let limit = format!("{} MiB or {MAX_TAGS} XML tags", MAX_UNPACKED_BYTES >> 20);
                return Err(format!("the workbook unpacks to more than {limit}").into());
            }
        }
    }
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        if String::from_utf8_lossy(part.name_raw()).to_lowercase().ends_with("styles.xml") {
            measure_styles(part)?;
        }
    }
    Ok(())
}

/// Whether someone has attached a note to a cell. The workbook's reader does not see those.
pub fn has_cell_notes(file: &[u8]) -> bool {
    zip::ZipArchive::new(Cursor::new(file)).is_ok_and(|mut archive| {
        (0..archive.len()).any(|index| {
            archive.by_index(index).is_ok_and(|part| part.name_raw().starts_with(b"xl/comments"))
        })
    })
}

/// The workbook's reader copies a number format and a font's name into each style that uses them.
fn measure_styles(part: impl Read) -> Result<(), Refusal> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(part));
    reader.config_mut().check_end_names = false;
    let (mut elements, mut buffer) = (0, Vec::new());
    loop {
        buffer.clear();
        let tag = match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(tag) | Event::Empty(tag) => tag,
            Event::Eof => return Ok(()),
            _ => continue,
        };
        elements += 1;
        // The root declares the namespaces, and may be long.
        let is_long = tag.len() > MAX_STYLE_BYTES && tag.local_name().as_ref() != "styleSheet";
        if is_long || elements > MAX_STYLE_ELEMENTS {
            return Err(format!(
                "the workbook's styles have over {MAX_STYLE_ELEMENTS} elements, or one of over \
                 {MAX_STYLE_BYTES} bytes. Paste the values into a new workbook"
            )
            .into());
        }
    }
}

pub fn damaged(error: impl Display) -> Refusal {
    format!("the workbook cannot be read ({error}). Save it again as xlsx").into()
}
