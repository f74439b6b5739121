//! Which events each master is given.

use vigie_model::{Entry, EventSeq, InitCause};

use crate::harness::*;

#[test]
fn what_is_not_confirmed_is_given_again_in_order() {
    let mut unit = Unit::start(SITE);
    unit.changes(3);
    let mut queue = unit.queue("centre");
    assert_eq!(drain(&mut queue), [1, 2, 3]);
    queue.confirm(EventSeq(1));
    drop(queue);
    assert_eq!(drain(&mut unit.queue("centre")), [2, 3]);
    assert_eq!(drain(&mut unit.restart(SITE).queue("centre")), [2, 3]);
}

#[test]
fn a_confirmation_moves_only_its_own_masters_cursor() {
    let mut unit = Unit::start(SITE);
    unit.changes(2);
    let mut queue = unit.queue("centre");
    drain(&mut queue);
    queue.confirm(EventSeq(2));
    let unit = unit.restart(SITE);
    let waiting =
        ["centre", "backup", "dispatch"].map(|master| drain(&mut unit.queue(master)).len());
    assert_eq!(waiting, [0, 2, 2]);
}

#[test]
fn a_confirmation_neither_passes_what_was_given_nor_goes_back() {
    let mut unit = Unit::start(SITE);
    unit.changes(3);
    let mut queue = unit.queue("centre");
    next(&mut queue);
    queue.peek_event();
    queue.confirm(EventSeq(3));
    queue.confirm(EventSeq(0));
    assert_eq!(drain(&mut unit.queue("centre")), [2, 3]);
}

#[test]
fn a_crash_costs_duplicates_only_back_to_the_last_commit() {
    let mut unit = Unit::start(SITE);
    let mut queue = unit.queue("centre");
    for seq in 1..=2 {
        unit.changes(1);
        drain(&mut queue);
        queue.confirm(EventSeq(seq));
    }
    let mut unit = unit.crash_into(SITE);
    unit.changes(1);
    assert_eq!(drain(&mut unit.queue("centre")), [2, 3]);
}

#[test]
fn each_protocol_is_given_what_concerns_it() {
    let mut unit = Unit::start(SITE);
    let request =
        Entry::Request { origin: "centre".into(), request: "reset".into(), refusal: None };
    unit.record([
        change(BOTH),
        change(STATIC),
        Entry::Initialised(InitCause::PowerOn),
        Entry::Lost { records: 1 },
        request,
    ]);
    assert_eq!(drain(&mut unit.queue("centre")), [1, 3]);
    assert_eq!(drain(&mut unit.queue("dispatch")), [1, 4]);
}

#[test]
fn passing_over_the_events_of_others_confirms_nothing() {
    let mut unit = Unit::start(SITE);
    unit.changes(1);
    unit.record(vec![change(STATIC); 600]);
    unit.changes(1);
    assert_eq!(drain(&mut unit.queue("centre")), [1, 602]);
    assert_eq!(drain(&mut unit.restart(SITE).queue("centre")), [1, 602]);
}

#[test]
fn a_backlog_runs_from_the_disk_into_memory_without_a_seam() {
    let mut unit = Unit::start(SITE);
    unit.changes(300);
    let mut unit = unit.crash_into(SITE);
    unit.changes(5000);
    let mut queue = unit.queue("centre");
    assert_eq!(drain(&mut queue), Vec::from_iter(1..=5300));
    unit.changes(1);
    assert_eq!(drain(&mut queue), [5301]);
}

#[test]
fn a_new_master_begins_with_the_next_event_even_if_the_host_then_crashes() {
    let mut unit = Unit::start(SITE);
    unit.changes(2);
    let site = SITE.replace("backup", "newcomer");
    let mut unit = unit.restart(&site);
    unit.changes(1);
    let unit = unit.crash_into(&site);
    assert_eq!(drain(&mut unit.queue("newcomer")), [3]);
    assert!(unit.recorder.hub().queue("backup").is_none());
}

#[test]
fn cursors_follow_their_masters_through_a_reordered_site() {
    let mut unit = Unit::start(SITE);
    unit.changes(1);
    let mut queue = unit.queue("centre");
    drain(&mut queue);
    queue.confirm(EventSeq(1));
    let swapped =
        SITE.replace("centre", "was").replace("backup", "centre").replace("was", "backup");
    let unit = unit.restart(&swapped);
    assert_eq!(["centre", "backup"].map(|master| drain(&mut unit.queue(master)).len()), [0, 1]);
}
