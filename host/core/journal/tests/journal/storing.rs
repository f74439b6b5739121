//! Commits, and reading them back.

use std::fs;

use tempfile::tempdir;
use vigie_journal::{Batch, Catalogue, Cursor, FILE_NAME, Journal};
use vigie_model::*;

use crate::harness::*;

const CURSOR: Cursor = Cursor { confirmed: EventSeq(1), lost: 7 };

#[test]
fn every_kind_of_entry_comes_back_after_reopening() {
    let trigger = Trigger {
        listener: [192, 0, 2, 1].into(),
        common_address: CommonAddress(513),
        ioa: Ioa::from_octets([1, 2, 3]),
    };
    let entries = [
        Entry::Change {
            point: PointId(1),
            value: Value::Single(true),
            quality: Quality::CHATTER | Quality::STALE,
            cause: Cause::Command,
        },
        Entry::Disarmed {
            arm_ioa: Ioa::from_octets([6, 0, 14]),
            trigger,
            reason: DisarmReason::ListenerSilent,
        },
        Entry::Initialised(InitCause::RemoteReset),
        Entry::Lost { records: u32::MAX },
        Entry::Request {
            origin: "Città \"A\"".into(),
            request: "reset".into(),
            refusal: Some("no".into()),
        },
    ];
    let sources = [
        TimeSource::Irig,
        TimeSource::Holdover,
        TimeSource::Ntp,
        TimeSource::Master,
        TimeSource::Unsynchronised,
    ];
    let mut events = Vec::from_iter((1..).zip(entries).map(|(seq, entry)| event(seq, entry)));
    for (event, source) in events.iter_mut().zip(sources) {
        event.stamp.source = source;
    }
    let directory = tempdir().unwrap();
    append(&mut open(directory.path()), &events);

    let journal = open(directory.path());
    assert_eq!(all_events(&journal), events);
    assert_eq!(journal.latest(), [events[0].change().unwrap()]);
    assert_eq!(journal.head(), EventSeq(5));
}

#[test]
fn a_commit_that_fails_part_way_leaves_nothing_in_the_file_and_all_in_memory() {
    let directory = tempdir().unwrap();
    let mut journal = open(directory.path());
    let events = [change(1, 0)];
    let batch = Batch {
        events: &events,
        latest: &[events[0].change().unwrap()],
        cursors: &[("centre", CURSOR)],
        state: &[("engine", "42".into())],
        drop_through: None,
    };
    run_sql(
        directory.path(),
        "CREATE TRIGGER bad BEFORE INSERT ON state BEGIN SELECT raise(FAIL, 'bad'); END",
    );
    journal.commit(&batch).unwrap();
    assert_eq!(all_events(&journal), events);
    assert_eq!(journal.latest(), batch.latest);
    assert_eq!((journal.cursor("centre"), journal.state("engine")), (Some(CURSOR), Some(42)));

    drop(journal);
    let refusing = rusqlite::Connection::open(directory.path().join(KEPT)).unwrap();
    for table in ["events", "latest", "cursors", "state"] {
        assert!(!refusing.prepare(&format!("SELECT * FROM {table}")).unwrap().exists([]).unwrap());
    }
}

#[test]
fn a_write_cut_short_takes_only_its_own_commit() {
    let directory = tempdir().unwrap();
    let log_name = format!("{FILE_NAME}-wal");
    let read = |name: &str| fs::read(directory.path().join(name)).unwrap();
    let mut journal = open(directory.path());
    append(&mut journal, &[change(1, 0)]);
    let first = read(&log_name).len();
    append(&mut journal, &[change(2, 0), change(3, 1)]);
    let log = read(&log_name);

    for length in (first..log.len()).step_by(2000).chain([log.len()]) {
        let copy = tempdir().unwrap();
        fs::write(copy.path().join(FILE_NAME), read(FILE_NAME)).unwrap();
        fs::write(copy.path().join(&log_name), &log[..length]).unwrap();
        let recovered = open(copy.path());
        let expected = if length == log.len() { (3, 2) } else { (1, 1) };
        assert_eq!((all_events(&recovered).len(), recovered.latest().len()), expected);
    }
}

#[test]
fn events_follow_their_points_through_a_reordered_site() {
    let directory = tempdir().unwrap();
    append(&mut open(directory.path()), &[change(1, 0), change(2, 1)]);
    let journal =
        Journal::open(directory.path(), Catalogue::new(POINTS.into_iter().rev()), TIMEOUT).unwrap();
    assert_eq!(all_events(&journal), [change(1, 1), change(2, 0)]);
    assert!(journal.latest().contains(&change(1, 1).change().unwrap()));
}

#[test]
fn a_point_that_is_gone_or_of_another_kind_is_passed_over_and_not_erased() {
    let directory = tempdir().unwrap();
    let events = [change(1, 0), change(2, 1)];
    append(&mut open(directory.path()), &events);
    {
        let catalogue = Catalogue::new([("door", PointKind::Double)]);
        let journal = Journal::open(directory.path(), catalogue, TIMEOUT).unwrap();
        let page = journal.reader().page(EventSeq(0), 10);
        assert_eq!((page.events, page.through), (vec![], EventSeq(2)));
        assert_eq!(journal.latest(), []);
    }
    assert_eq!(all_events(&open(directory.path())), events);
}

#[test]
fn a_reader_pages_through_what_is_committed_after_it_was_opened() {
    let directory = tempdir().unwrap();
    let mut journal = open(directory.path());
    let reader = journal.reader();
    let events = [1, 2, 3].map(|seq| change(seq, 0));
    append(&mut journal, &events);
    for (after, expected, through) in [(0, &events[..2], 2), (2, &events[2..], 3), (3, &[][..], 3)]
    {
        let page = reader.page(EventSeq(after), 2);
        assert_eq!((&page.events[..], page.through), (expected, EventSeq(through)));
    }
}

#[test]
fn dropping_keeps_the_numbering_and_the_last_states() {
    let directory = tempdir().unwrap();
    let mut journal = open(directory.path());
    append(&mut journal, &[change(1, 0), change(2, 1), change(3, 1)]);
    journal.commit(&Batch { drop_through: Some(EventSeq(99)), ..Batch::default() }).unwrap();
    assert_eq!(all_events(&journal), [change(3, 1)]);
    assert_eq!(journal.dropped_through(), EventSeq(2));
    assert_eq!(journal.latest().len(), 2);
}
