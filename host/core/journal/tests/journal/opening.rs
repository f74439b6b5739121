//! What is not this program's journal is refused, and left as it was.

use std::fs;
use std::path::Path;

use tempfile::tempdir;
use vigie_journal::{Error, FILE_NAME, FORMAT_VERSION};
use vigie_model::EventSeq;

use crate::harness::*;

fn refusal(directory: &Path) -> Error {
    let file = directory.join(FILE_NAME);
    let before = fs::read(&file).unwrap();
    let error = try_open(directory).unwrap_err();
    assert!(error.to_string().contains(file.to_str().unwrap()), "{error}");
    assert!(fs::read(&file).unwrap() == before, "the file was changed");
    error
}

#[test]
fn a_missing_directory_is_created() {
    let directory = tempdir().unwrap();
    let journal = open(&directory.path().join("var/state"));
    assert_eq!(journal.head(), EventSeq(0));
    assert_eq!(journal.cursor("centre"), None);
}

#[test]
fn an_empty_file_left_by_a_power_cut_becomes_a_journal() {
    let directory = tempdir().unwrap();
    fs::write(directory.path().join(FILE_NAME), "").unwrap();
    assert_eq!(open(directory.path()).head(), EventSeq(0));
}

#[test]
fn a_file_in_place_of_the_directory_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    assert!(matches!(try_open(file.path()), Err(Error::Directory { .. })));
}

#[test]
fn a_journal_in_use_is_refused_until_it_is_closed() {
    let directory = tempdir().unwrap();
    let first = open(directory.path());
    assert!(matches!(try_open(directory.path()), Err(Error::Locked(_))));
    drop(first);
    assert!(try_open(directory.path()).is_ok());
}

#[test]
fn another_programs_database_is_refused() {
    let directory = tempdir().unwrap();
    run_sql(directory.path(), "CREATE TABLE events (what TEXT)");
    assert!(matches!(refusal(directory.path()), Error::Foreign(_)));
}

#[test]
fn a_newer_format_is_refused() {
    let directory = tempdir().unwrap();
    drop(open(directory.path()));
    run_sql(directory.path(), &format!("PRAGMA user_version = {}", FORMAT_VERSION + 1));
    assert!(
        matches!(refusal(directory.path()), Error::Newer { version, .. } if version == FORMAT_VERSION + 1)
    );
}
