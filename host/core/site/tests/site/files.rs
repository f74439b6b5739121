//! Files as editors save them.

use tempfile::NamedTempFile;
use vigie_site::{LoadError, MAX_FILE_BYTES, Site, load};

use crate::harness::*;

fn load_bytes(bytes: &[u8]) -> Result<Site, LoadError> {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    load(file.path())
}

#[test]
fn utf_8_and_utf_16_are_read_with_any_line_ending_and_mark() {
    for ending in ["\n", "\r\n", "\r"] {
        for mark in ["", "\u{FEFF}"] {
            let text = mark.to_owned() + &SITE.replace("Test", "Città").replace('\n', ending);
            let utf_16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
            for bytes in
                [text.clone().into_bytes(), utf_16(u16::to_le_bytes), utf_16(u16::to_be_bytes)]
            {
                let site = load_bytes(&bytes).unwrap();
                assert_eq!((site.name.as_str(), site.points.len()), ("Città", 5));
            }
        }
    }
}

#[test]
fn a_legacy_code_page_is_refused_at_its_first_character() {
    let error = load_bytes(b"version = 1\r\nname = \"Citt\xE0\"\r\n").unwrap_err();
    assert_eq!(
        error.to_string(),
        "line 2: this character is not in UTF-8. Save the file as UTF-8.\n"
    );
}

#[test]
fn an_oversize_file_is_refused_with_the_limit() {
    let file = NamedTempFile::new().unwrap();
    file.as_file().set_len(MAX_FILE_BYTES + 1).unwrap();
    assert!(load(file.path()).unwrap_err().to_string().contains("larger than 32 MiB"));
}

#[test]
fn a_missing_file_or_a_directory_is_refused_by_name() {
    let directory = tempfile::tempdir().unwrap();
    for path in [directory.path(), &directory.path().join("absent.toml")] {
        let message = load(path).unwrap_err().to_string();
        assert_eq!(message, format!("cannot read the site file {}", path.display()));
    }
}

#[test]
fn nesting_without_end_is_refused() {
    let text = format!("version = 1\nname = {}", "[".repeat(100_000));
    assert!(matches!(load_bytes(text.as_bytes()), Err(LoadError::Rejected(_))));
}
