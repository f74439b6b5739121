//! Masters of a damaged journal.

use vigie_hub::Call;
use vigie_model::Value;

use crate::harness::*;

fn damage(unit: &Unit, sql: &str) {
    let path = unit.directory.path().join("journal.sqlite");
    rusqlite::Connection::open(path).unwrap().execute_batch(sql).unwrap();
}

#[test]
fn a_commit_that_the_file_refuses_is_published_from_memory() {
    let mut unit = Unit::start(SITE);
    unit.changes(1);
    damage(&unit, "DROP TABLE latest");
    let update = update(BOTH, Value::Single(true), false);
    unit.recorder.record(vec![(update.sample.stamp, change(BOTH))], &[update], &[]).unwrap();
    assert!(unit.recorder.is_failing());
    assert_eq!(drain(&mut unit.queue("centre")), [1, 2]);
    assert_eq!(unit.recorder.hub().sample(BOTH), update.sample);
}

#[test]
fn a_master_is_given_what_is_left_and_the_rest_is_counted_once() {
    let mut unit = Unit::start(SITE);
    unit.changes(6);
    let unit = unit.restart(SITE);
    damage(&unit, "UPDATE events SET entry = '' WHERE seq IN (2, 3, 6)");
    let mut queue = unit.queue("centre");
    assert_eq!(drain(&mut queue), [1, 4, 5]);
    assert_eq!([queue.newly_lost(), queue.newly_lost()], [3, 0]);
    assert!(matches!(unit.calls.try_recv(), Ok(Call::Overflowed)));
}

#[test]
fn a_master_whose_cursor_is_lost_is_given_everything_again() {
    let mut unit = Unit::start(SITE);
    unit.changes(2);
    damage(&unit, "DROP TABLE cursors");
    assert_eq!(drain(&mut unit.crash_into(SITE).queue("centre")), [1, 2]);
}

#[test]
fn the_cursor_of_an_absent_master_outlives_damage_to_its_table() {
    let mut unit = Unit::start(SITE);
    unit.changes(2);
    damage(&unit, "DROP TABLE cursors");
    let mut present = unit.queue("centre");
    let first = next(&mut present).unwrap();
    present.confirm(first.seq);
    drop(present);
    unit.changes(1);
    assert!(unit.recorder.take_damage());
    unit.changes(1);
    assert_eq!(drain(&mut unit.crash_into(SITE).queue("backup")), [1, 2, 3, 4]);
}
