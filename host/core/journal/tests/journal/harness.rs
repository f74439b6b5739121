//! A journal in a temporary directory, and events to put in it.

use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Duration;

use jiff::Timestamp;
use vigie_journal::{Batch, Catalogue, Error, FILE_NAME, Journal};
use vigie_model::*;

pub const POINTS: [(&str, PointKind); 2] =
    [("door", PointKind::Single), ("fan", PointKind::Single)];

/// Long enough for a busy machine, so that only what a test does to the disk makes it fail.
pub const TIMEOUT: Duration = Duration::from_secs(60);

pub const KEPT: &str = "journal-damaged-1.sqlite";

pub fn try_open(directory: &Path) -> Result<Journal, Error> {
    Journal::open(directory, Catalogue::new(POINTS), TIMEOUT)
}

pub fn open(directory: &Path) -> Journal {
    try_open(directory).unwrap()
}

/// Runs SQL on the journal's file, as another program would.
pub fn run_sql(directory: &Path, sql: &str) {
    let connection = rusqlite::Connection::open(directory.join(FILE_NAME)).unwrap();
    connection.execute_batch(sql).unwrap();
}

pub fn event(seq: u64, entry: Entry) -> Event {
    let utc = Timestamp::constant(1_750_000_000, 123_456_789);
    Event { seq: EventSeq(seq), stamp: Stamp { utc, source: TimeSource::Irig }, entry }
}

pub fn change(seq: u64, point: usize) -> Event {
    event(
        seq,
        Entry::Change {
            point: PointId(point),
            value: Value::Single(seq % 2 == 1),
            quality: Quality::GOOD,
            cause: Cause::Spontaneous,
        },
    )
}

/// Commits events, with the states that they lead to.
pub fn append(journal: &mut Journal, events: &[Event]) {
    let latest = Vec::from_iter(events.iter().filter_map(Event::change));
    journal.commit(&Batch { events, latest: &latest, ..Batch::default() }).unwrap();
}

/// Commits a change for each of these places.
pub fn append_changes(journal: &mut Journal, places: RangeInclusive<u64>) {
    append(journal, &Vec::from_iter(places.map(|seq| change(seq, 0))));
}

/// Every event that can be read, and how many the pages say are gone.
pub fn read_through(journal: &Journal) -> (Vec<Event>, u64) {
    let (mut events, mut gone, mut place) = (Vec::new(), 0, EventSeq(0));
    while place < journal.head() {
        let page = journal.reader().page(place, 1000);
        assert!(page.through > place, "the reader is stuck at {place:?}");
        gone += page.gone_since(place);
        place = page.through;
        events.extend(page.events);
    }
    (events, gone)
}

pub fn all_events(journal: &Journal) -> Vec<Event> {
    read_through(journal).0
}
