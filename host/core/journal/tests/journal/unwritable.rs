//! A file that refuses commits for a while. Here another program has locked it; the system tests
//! use disks that are full or read-only.

use std::path::Path;
use std::time::{Duration, Instant};

use rusqlite::Connection;
use tempfile::tempdir;
use vigie_journal::{Batch, Cursor, FILE_NAME, Journal, MEMORY_EVENTS};
use vigie_model::EventSeq;

use crate::harness::*;

fn obstruct(directory: &Path) -> Connection {
    let connection = Connection::open(directory.join(FILE_NAME)).unwrap();
    connection.execute_batch("BEGIN IMMEDIATE").unwrap();
    connection
}

fn in_file(other: &Connection) -> u64 {
    other.query_row("SELECT count(*) FROM events", [], |row| row.get(0)).unwrap()
}

fn changes(last: u64) -> Vec<vigie_model::Event> {
    (1..=last).map(|seq| change(seq, 0)).collect()
}

#[test]
fn what_the_file_refuses_is_read_from_memory_after_what_it_has() {
    let directory = tempdir().unwrap();
    let mut journal = open(directory.path());
    append_changes(&mut journal, 1..=3);
    assert!(!journal.is_failing());
    let other = obstruct(directory.path());
    append_changes(&mut journal, 4..=6);
    assert!(journal.is_failing() && !journal.take_damage());
    assert_eq!(in_file(&other), 3);
    assert_eq!(read_through(&journal), (changes(6), 0));
    assert_eq!(journal.latest(), [change(6, 0).change().unwrap()]);
}

#[test]
fn the_file_catches_up_while_commits_go_on_and_a_reader_misses_nothing() {
    let directory = tempdir().unwrap();
    let mut journal = open(directory.path());
    let other = obstruct(directory.path());
    append_changes(&mut journal, 1..=100);
    other.execute_batch("ROLLBACK").unwrap();
    let deadline = Instant::now() + Duration::from_secs(60);
    while in_file(&other) < journal.head().0 || journal.head().0 < 200 {
        assert!(Instant::now() < deadline, "the file has not caught up");
        let next = journal.head().0 + 1;
        append_changes(&mut journal, next..=next);
        assert_eq!(read_through(&journal), (changes(next), 0));
    }
    let head = journal.head().0;
    drop(journal);
    assert_eq!(read_through(&open(directory.path())), (changes(head), 0));
}

#[test]
fn a_clean_stop_stores_what_waits_if_the_file_takes_it_by_then() {
    let directory = tempdir().unwrap();
    drop(open(directory.path()));
    let other = obstruct(directory.path());
    let mut journal = open(directory.path());
    assert!(journal.is_failing());
    let cursor = Cursor { confirmed: EventSeq(1), lost: 0 };
    let (cursors, state) = (&[("centre", cursor)], &[("engine", "7".into())]);
    journal.commit(&Batch { events: &changes(2), cursors, state, ..Batch::default() }).unwrap();
    drop(other);
    drop(journal);
    let journal: Journal = open(directory.path());
    assert_eq!(all_events(&journal), changes(2));
    assert_eq!((journal.cursor("centre"), journal.state("engine")), (Some(cursor), Some(7)));
}

#[test]
fn memory_keeps_the_newest_events_and_the_pages_count_the_others() {
    let directory = tempdir().unwrap();
    let mut journal = open(directory.path());
    append_changes(&mut journal, 1..=2);
    let other = obstruct(directory.path());
    append_changes(&mut journal, 3..=MEMORY_EVENTS + 7);
    let check = |journal: &Journal| {
        let (events, gone) = read_through(journal);
        let places = Vec::from_iter(events.iter().map(|event| event.seq.0));
        assert!(places.into_iter().eq([1, 2].into_iter().chain(8..=MEMORY_EVENTS + 7)));
        assert_eq!(gone, 5);
    };
    check(&journal);
    drop(other);
    drop(journal);
    check(&open(directory.path()));
}

#[test]
fn a_file_that_is_deleted_to_make_room_counts_as_damaged_and_is_made_again() {
    let directory = tempdir().unwrap();
    let mut journal = open(directory.path());
    append_changes(&mut journal, 1..=2);
    let _other = obstruct(directory.path());
    append_changes(&mut journal, 3..=3);
    std::fs::remove_file(directory.path().join(FILE_NAME)).unwrap();
    let deadline = Instant::now() + Duration::from_secs(60);
    while !journal.take_damage() {
        assert!(Instant::now() < deadline, "nobody has missed the file");
        std::thread::yield_now();
    }
    drop(journal);
    assert_eq!(read_through(&open(directory.path())), (vec![change(3, 0)], 2));
}
