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
    let mut feed = unit.feed("centre");
    let (lost, kept) = (feed.newly_lost(), drain(&mut feed));
    assert_eq!(kept, Vec::from_iter(lost + 1..=2000));
    assert!((1000..1400).contains(&kept.len()), "{} are kept", kept.len());
    assert!(matches!(unit.calls.try_recv(), Ok(Call::Overflowed)));
    assert_eq!(feed.newly_lost(), 0);
    assert!(unit.calls.try_recv().is_err());
}

#[test]
fn a_loss_is_told_again_until_the_master_confirms_something() {
    let unit = overflowed_unit();
    let lost = unit.feed("centre").newly_lost();
    let mut feed = unit.feed("centre");
    assert_eq!(feed.newly_lost(), lost);
    let first = feed.next_event().unwrap();
    feed.confirm(first.seq);
    let unit = unit.restart(&small_site());
    assert_eq!(["centre", "backup"].map(|master| unit.feed(master).newly_lost()), [0, lost]);
}

#[test]
fn a_master_loses_neither_what_it_confirmed_nor_what_was_not_for_it() {
    let mut unit = Unit::start(&small_site());
    unit.changes(10);
    let mut feed = unit.feed("centre");
    drain(&mut feed);
    feed.confirm(EventSeq(10));
    (0..20).for_each(|_| unit.record(vec![change(STATIC); 100]));
    assert_eq!([feed.newly_lost(), unit.feed("backup").newly_lost()], [0, 10]);
}

#[test]
fn a_master_put_back_in_the_site_is_told_what_was_dropped_meanwhile() {
    let mut unit = Unit::start(&small_site());
    unit.changes(1);
    let mut unit = unit.restart(&small_site().replace("backup", "other"));
    (0..20).for_each(|_| unit.changes(100));
    let unit = unit.restart(&small_site());
    let mut feed = unit.feed("backup");
    assert_eq!(feed.newly_lost() + drain(&mut feed).len() as u64, 2001);
}
