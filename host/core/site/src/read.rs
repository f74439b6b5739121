//! From a file on disk to its text.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::{Fault, Rejection, Site, parse};

/// The largest site file that is read.
pub const MAX_FILE_BYTES: u64 = 32 << 20;

/// Why a site file gave no site.
#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    /// The file could not be read.
    #[error("cannot read the site file {path}")]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// The file is past [`MAX_FILE_BYTES`].
    #[error("{0} is larger than {limit} MiB, the limit for a site file", limit = MAX_FILE_BYTES >> 20)]
    TooLarge(PathBuf),
    /// The file has faults.
    #[error(transparent)]
    Rejected(#[from] Rejection),
}

/// Reads and checks a site file in UTF-8 or UTF-16, with or without a byte-order mark.
pub fn load(path: &Path) -> Result<Site, LoadError> {
    Ok(parse(&read(path)?)?)
}

/// The text of a site file, as [`load`] sees it.
pub fn read(path: &Path) -> Result<String, LoadError> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|source| LoadError::Unreadable { path: path.to_owned(), source })?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(LoadError::TooLarge(path.to_owned()));
    }
    Ok(decode(&bytes)?)
}

fn decode(bytes: &[u8]) -> Result<String, Rejection> {
    let (text, _, damaged) = unmarked_encoding(bytes).decode(bytes);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    match text.find(char::REPLACEMENT_CHARACTER) {
        // A legacy code page does not say which one it is, and a guess would garble names.
        Some(at) if damaged => {
            let fault = Fault {
                span: at..at + char::REPLACEMENT_CHARACTER.len_utf8(),
                problem: "this character is not in UTF-8".to_owned(),
                remedy: "Save the file as UTF-8.".to_owned(),
            };
            Err(Rejection { text, faults: vec![fault] })
        }
        _ => Ok(text),
    }
}

/// TOML begins with an ASCII character, which in UTF-16 has a zero byte beside it.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [0, 1..=127, ..] => UTF_16BE,
        [1..=127, 0, ..] => UTF_16LE,
        _ => UTF_8,
    }
}
