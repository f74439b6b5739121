//! A journal that reaches its limit.

use vigie_hub::Call;
use vigie_model::EventSeq;

use crate::harness::*;

fn small_site() -> String {
    SITE.replace("1000000", "1000")
}

fn overflowed_unit() -> Unit {
    let mut unit = Unit::start(&small_site());
    (0..20).for_each(|_| unit.changes(100));
    unit.crash_into(&small_site())
}

#[test]
fn every_event_is_either_given_or_counted_as_lost() {
    let unit = overflowed_unit();
    let mut queue = unit.queue("centre");
    let (lost, kept) = (queue.newly_lost(), drain(&mut queue));
    assert_eq!(kept, Vec::from_iter(lost + 1..=2000));
    assert!((1000..1400).contains(&kept.len()), "{} are kept", kept.len());
    assert!(matches!(unit.calls.try_recv(), Ok(Call::Overflowed)));
    assert_eq!(queue.newly_lost(), 0);
    assert!(unit.calls.try_recv().is_err());
}

#[test]
fn a_loss_is_told_again_until_the_master_confirms_something() {
    let unit = overflowed_unit();
    let lost = unit.queue("centre").newly_lost();
    let mut queue = unit.queue("centre");
    assert_eq!(queue.newly_lost(), lost);
    let first = next(&mut queue).unwrap();
    queue.confirm(first.seq);
    let unit = unit.restart(&small_site());
    assert_eq!(["centre", "backup"].map(|master| unit.queue(master).newly_lost()), [0, lost]);
}

#[test]
fn a_master_loses_neither_what_it_confirmed_nor_what_was_not_for_it() {
    let mut unit = Unit::start(&small_site());
    unit.changes(10);
    let mut queue = unit.queue("centre");
    drain(&mut queue);
    queue.confirm(EventSeq(10));
    (0..20).for_each(|_| unit.record(vec![change(STATIC); 100]));
    assert_eq!([queue.newly_lost(), unit.queue("backup").newly_lost()], [0, 10]);
}

#[test]
fn a_master_put_back_in_the_site_is_told_what_was_dropped_meanwhile() {
    let mut unit = Unit::start(&small_site());
    unit.changes(1);
    let mut unit = unit.restart(&small_site().replace("backup", "other"));
    (0..20).for_each(|_| unit.changes(100));
    let unit = unit.restart(&small_site());
    let mut queue = unit.queue("backup");
    assert_eq!(queue.newly_lost() + drain(&mut queue).len() as u64, 2001);
}
