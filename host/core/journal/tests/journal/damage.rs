//! A damaged file gives up what it can, is kept, and is replaced.

use std::fs;
use std::path::Path;

use tempfile::{TempDir, tempdir};
use vigie_journal::{Batch, Cursor, FILE_NAME};
use vigie_model::EventSeq;

use crate::harness::*;

const EVENTS: u64 = 2_000;
const PAGE: usize = 4096;
const CURSOR: Cursor = Cursor { confirmed: EventSeq(1_990), lost: 0 };

/// A closed journal, and its bytes.
fn filled() -> (TempDir, Vec<u8>) {
    let directory = tempdir().unwrap();
    let mut journal = open(directory.path());
    append_changes(&mut journal, 1..=EVENTS);
    let (cursors, state) = (&[("centre", CURSOR)], &[("engine", "7".into())]);
    journal.commit(&Batch { cursors, state, ..Batch::default() }).unwrap();
    drop(journal);
    let bytes = fs::read(directory.path().join(FILE_NAME)).unwrap();
    (directory, bytes)
}

/// Runs on a file with these bytes as the host would, and gives how many of the events survived.
fn survivors(bytes: &[u8]) -> u64 {
    let directory = tempdir().unwrap();
    fs::write(directory.path().join(FILE_NAME), bytes).unwrap();
    let mut journal = open(directory.path());
    let cursor = journal.cursor("centre").unwrap();
    assert!([CURSOR, Cursor::default()].contains(&cursor) && cursor.confirmed <= journal.head());
    let _ = (journal.latest(), journal.state::<u8>("engine"));
    let (old, gone) = read_through(&journal);
    assert_eq!(old.len() as u64 + gone, journal.head().0);
    assert!(old.iter().all(|event| *event == change(event.seq.0, 0)));
    let next = journal.head().0 + 1;
    append_changes(&mut journal, next..=next);
    assert!(journal.take_damage() && journal.is_failing());
    drop(journal);

    assert!(fs::read(directory.path().join(KEPT)).unwrap() == bytes, "the kept file was changed");
    let journal = open(directory.path());
    assert_eq!(read_through(&journal), ([&old[..], &[change(next, 0)]].concat(), gone));
    assert!(!journal.is_failing() && !journal.take_damage());
    assert_is_sound(directory.path());
    old.len() as u64
}

fn assert_is_sound(directory: &Path) {
    let connection = rusqlite::Connection::open(directory.join(FILE_NAME)).unwrap();
    let verdict: String =
        connection.query_row("PRAGMA integrity_check", [], |row| row.get(0)).unwrap();
    assert_eq!(verdict, "ok");
}

#[test]
fn a_page_of_rubbish_anywhere_costs_only_what_it_held() {
    let (_directory, sound) = filled();
    let survivors = Vec::from_iter((0..sound.len() / PAGE).map(|page| {
        let mut bytes = sound.clone();
        bytes[page * PAGE..][..PAGE].fill(0xA5);
        survivors(&bytes)
    }));
    // The file's header and the root of the events come first, and then the three other tables.
    assert_eq!(survivors[..5], [0, 0, EVENTS, EVENTS, EVENTS]);
    assert_eq!(survivors[5..].iter().map(|left| EVENTS - left).sum::<u64>(), EVENTS);
}

#[test]
fn the_events_between_two_damaged_pages_survive() {
    let (_directory, sound) = filled();
    let lost_with = |pages: &[usize]| {
        let mut bytes = sound.clone();
        pages.iter().for_each(|page| bytes[page * PAGE..][..PAGE].fill(0));
        EVENTS - survivors(&bytes)
    };
    assert_eq!(lost_with(&[10, 12]), lost_with(&[10]) + lost_with(&[12]));
}

#[test]
fn a_file_that_has_lost_its_end_keeps_its_beginning() {
    let (_directory, sound) = filled();
    let left = survivors(&sound[..sound.len() / 2]);
    assert!((EVENTS / 3..EVENTS / 2).contains(&left), "{left}");
}

#[test]
fn a_file_that_is_no_database_is_kept_too() {
    assert_eq!(survivors("Notes from commissioning\n".repeat(50).as_bytes()), 0);
}

#[test]
fn an_unreadable_record_is_counted_and_not_a_silent_gap() {
    let (directory, _) = filled();
    run_sql(directory.path(), "UPDATE events SET entry = '{' WHERE seq = 5");
    assert_eq!(survivors(&fs::read(directory.path().join(FILE_NAME)).unwrap()), EVENTS - 1);
}

#[test]
fn the_state_and_the_cursors_outlive_damaged_events() {
    let (directory, _) = filled();
    run_sql(directory.path(), "DROP TABLE events");
    drop(open(directory.path()));
    let mut journal = open(directory.path());
    append_changes(&mut journal, 1_991..=1_991);
    drop(journal);
    let journal = open(directory.path());
    assert_eq!((journal.cursor("centre"), journal.state("engine")), (Some(CURSOR), Some(7)));
    assert_eq!(read_through(&journal), (vec![change(1_991, 0)], 1_990));
}

#[test]
fn an_exchange_that_a_power_cut_interrupted_is_finished_and_overwrites_no_kept_file() {
    let (_directory, replacement) = filled();
    for left in [&[FILE_NAME][..], &[]] {
        let directory = tempdir().unwrap();
        let at = |name| directory.path().join(name);
        fs::write(at(KEPT), "earlier").unwrap();
        fs::write(at("journal.ready"), &replacement).unwrap();
        left.iter().for_each(|name| fs::write(at(name), "damaged").unwrap());
        assert_eq!(all_events(&open(directory.path())).len() as u64, EVENTS);
        assert_eq!(fs::read(at(KEPT)).unwrap(), b"earlier");
        assert_eq!(at("journal-damaged-2.sqlite").exists(), !left.is_empty());
    }
}

#[test]
fn a_replacement_that_is_ready_is_not_built_again_from_nothing() {
    let (directory, replacement) = filled();
    let mut journal = open(directory.path());
    run_sql(directory.path(), "DROP TABLE latest");
    // As if an exchange had failed between its two renames.
    fs::write(directory.path().join("journal.ready"), &replacement).unwrap();
    fs::remove_file(directory.path().join(FILE_NAME)).unwrap();
    append_changes(&mut journal, EVENTS + 1..=EVENTS + 1);
    drop(journal);
    assert_eq!(all_events(&open(directory.path())).len() as u64, EVENTS + 1);
}
