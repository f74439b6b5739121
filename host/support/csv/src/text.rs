//! From a file's bytes to lines, whatever their encoding and their ends.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::{DecodeReaderBytes, DecodeReaderBytesBuilder};

use super::Error;

/// A quote that is never closed would otherwise draw the whole file into one cell.
const LONGEST_ROW_BYTES: usize = 1 << 20;

/// A file's text, in which a line feed ends every line. It is UTF-8 or Windows-1252: see [`decode`].
pub struct Text<R = File> {
    bytes: DecodeReaderBytes<R, Vec<u8>>,
    last: u8,
    /// How much has been read since the reader of rows last cleared this.
    pub row_bytes: usize,
}

impl Text {
    pub(crate) fn open(path: &Path) -> Result<Self, Error> {
        if !path.metadata()?.is_file() {
            return Err(Error::File("it is not a plain file, and must be read twice".into()));
        }
        let (mut file, mut start) = (File::open(path)?, Vec::new());
        (&mut file).take(4).read_to_end(&mut start)?;
        file.rewind()?;
        Self::new(file, &start)
    }
}

impl<R: Read> Text<R> {
    /// Reads `file`, whose first four bytes or more are `start`.
    pub fn new(file: R, start: &[u8]) -> Result<Self, Error> {
        let encoding = match start[..start.len().min(4)] {
            [b'P', b'K', 3, 4] | [0xD0, 0xCF, 0x11, 0xE0] | [0x1F, 0x8B, ..] => {
                return Err(Error::File("it is a workbook or an archive: save it as CSV".into()));
            }
            [1..=255, 0, 1..=255, 0] => Some(UTF_16LE),
            [0, 1..=255, 0, 1..=255] => Some(UTF_16BE),
            _ => None,
        };
        let mut builder = DecodeReaderBytesBuilder::new();
        builder.encoding(encoding).bom_override(true).strip_bom(true);
        Ok(Self { bytes: builder.build(file), last: b'\n', row_bytes: 0 })
    }
}

impl<R: Read> Read for Text<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut kept = 0;
        while kept == 0 && !buffer.is_empty() {
            let count = self.bytes.read(buffer)?;
            if count == 0 {
                buffer[0] = b'\n';
                return Ok(usize::from(
                    !b"\r\n".contains(&std::mem::replace(&mut self.last, b'\n')),
                ));
            }
            for index in 0..count {
                let byte = buffer[index];
                if (std::mem::replace(&mut self.last, byte), byte) != (b'\r', b'\n') {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
            }
        }
        self.row_bytes += kept;
        if self.row_bytes > LONGEST_ROW_BYTES {
            return Err(io::Error::other("it is longer than 1 MiB: is a quote left open?"));
        }
        Ok(kept)
    }
}

/// A text without the spaces, and the like, around it.
pub fn unpadded(text: &str) -> &str {
    // Old loggers end a file with SUB, and joined files carry a byte-order mark inside.
    let is_padding = |c: char| c.is_whitespace() || "\0\x1a\u{200b}\u{feff}".contains(c);
    text.trim_matches(is_padding)
}

/// A cell's text, without its padding. What is not UTF-8 is Windows-1252.
pub fn decode(cell: &[u8]) -> String {
    let text = str::from_utf8(cell).map_or_else(|_| legacy(cell), Cow::Borrowed);
    let text = unpadded(&text);
    // A space after the delimiter hides a cell's quotes from the CSV reader. Any others are text.
    let unquoted = text.strip_prefix('"').and_then(|text| text.strip_suffix('"'));
    unquoted.filter(|_| !cell.starts_with(b"\"")).map_or(text, str::trim).into()
}

/// A stray byte among UTF-8 letters must not garble them too.
fn legacy(cell: &[u8]) -> Cow<'_, str> {
    let windows = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let strays: usize = cell.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    let letters = cell.utf8_chunks().flat_map(|chunk| chunk.valid().chars());
    if letters.filter(|letter| !letter.is_ascii()).count() < strays {
        return windows(cell);
    }
    let parts = cell.utf8_chunks().flat_map(|it| [it.valid().into(), windows(it.invalid())]);
    String::from_iter(parts).into()
}
