//! Measurements and counters, which are coalesced.

use std::pin::pin;
use std::task::{Context, Waker};

use vigie_hub::{MasterQueue, open_journal};
use vigie_model::Value;

use crate::harness::*;

fn is_woken(queue: &mut MasterQueue) -> bool {
    pin!(queue.changed()).poll(&mut Context::from_waker(Waker::noop())).is_ready()
}

#[test]
fn a_flood_of_measurements_leaves_the_newest_and_displaces_no_event() {
    let mut unit = Unit::start(SITE);
    let mut queues = [unit.queue("centre"), unit.queue("backup")];
    unit.changes(1);
    for value in 0..10_000 {
        unit.update(update(POWER, Value::Analog(value.into()), value == 5));
    }
    let newest = update(POWER, Value::Analog(9999.0), true);
    for queue in &mut queues {
        assert_eq!([queue.next_update(), queue.next_update()], [Some(newest), None]);
        assert_eq!(drain(queue), [1]);
    }
    assert_eq!(unit.recorder.hub().sample(POWER), newest.sample);
}

#[test]
fn a_restless_point_does_not_starve_another() {
    let mut unit = Unit::start(SITE);
    let mut queue = unit.queue("centre");
    unit.update(update(POWER, Value::Analog(1.0), true));
    unit.update(update(PULSES, Value::Counter(1), true));
    assert_eq!(queue.next_update().unwrap().point, POWER);
    unit.update(update(POWER, Value::Analog(2.0), true));
    assert_eq!(queue.next_update().unwrap().point, PULSES);
}

#[test]
fn a_master_is_not_given_points_that_its_protocol_lacks() {
    let mut unit = Unit::start(SITE);
    let mut queue = unit.queue("dispatch");
    unit.update(update(POWER, Value::Analog(1.0), true));
    assert_eq!(queue.next_update(), None);
}

#[test]
fn measurements_cause_no_write_and_counts_do() {
    let mut unit = Unit::start(SITE);
    unit.changes(1);
    let before = unit.written();
    unit.update(update(POWER, Value::Analog(1.0), true));
    unit.recorder.store_cursors().unwrap();
    assert!(unit.written() == before);

    let count = update(PULSES, Value::Counter(7), true);
    unit.update(count);
    assert!(unit.written() != before);
    drop(unit.recorder);
    let journal = open_journal(unit.directory.path(), &vigie_site::parse(SITE).unwrap()).unwrap();
    assert_eq!(journal.latest(), [(PULSES, count.sample)]);
}

#[test]
fn a_feed_wakes_for_news_and_for_nothing_else() {
    let mut unit = Unit::start(SITE);
    let mut queue = unit.queue("centre");
    unit.changes(0);
    assert!(!is_woken(&mut queue));
    unit.changes(1);
    assert!(is_woken(&mut queue));
    assert!(!is_woken(&mut queue));
    unit.update(update(POWER, Value::Analog(1.0), false));
    assert!(is_woken(&mut queue));
}
