//! Reaching the fabric, losing it, and overflowing its ring.

use vigie_model::{Double, Entry, InitCause, Quality, TimeSource, Value};

use crate::harness::*;

const POWER_ON: Entry = Entry::Initialised(InitCause::PowerOn);

#[test]
fn l4_a_first_start_tells_only_of_its_initialisation() {
    let mut unit = Unit::unattached();
    unit.attach();
    assert_eq!((unit.count(&POWER_ON), unit.disk.entries.len()), (1, 1));
    assert_eq!(unit.shown("breaker"), (Value::Double(Double::On), GOOD));
}

#[test]
fn a_restarted_host_keeps_the_armings_and_has_no_news() {
    let mut unit = Unit::start();
    unit.arm(LOAD1, 1).unwrap();
    unit.disk.entries.clear();
    unit.restart();
    assert_eq!(unit.disk.entries, []);
    unit.arm(LOAD1, 1).unwrap();
    assert_eq!(unit.fabric.armed.len(), 1);
}

#[test]
fn each_change_is_journaled_once_wherever_the_host_dies() {
    Unit::dying_at_each_step(
        |_| {},
        |unit| [true, false].into_iter().for_each(|high| unit.input(pin::CONTACT, high)),
        |unit, step| assert_eq!(unit.changes("contact"), [(ON, GOOD), (OFF, GOOD)], "step {step}"),
    );
}

#[test]
fn a_change_made_while_the_host_was_down_keeps_its_time() {
    let mut unit = Unit::start();
    let edge = unit.utc();
    unit.fabric.input(pin::CONTACT, true);
    unit.pass(3_600_000);
    unit.restart();
    assert_eq!(unit.times("contact"), [edge]);
}

#[test]
fn a_change_made_during_a_power_cut_is_an_event_of_untrusted_time() {
    let mut unit = Unit::start();
    unit.arm(LOAD1, 1).unwrap();
    unit.fabric.levels |= 1 << pin::CONTACT;
    unit.power_cut();
    assert_eq!(unit.changes("contact"), [(ON, GOOD)]);
    assert_eq!(unit.events("contact")[0].0.stamp.source, TimeSource::Unsynchronised);
    assert_eq!((unit.count(&POWER_ON), unit.fabric.armed.len()), (1, 0));
}

#[test]
fn a_new_journal_adopts_a_running_fabric_as_it_stands() {
    let mut unit = Unit::start();
    unit.arm(LOAD2, 1).unwrap();
    unit.execute("open", true).unwrap();
    unit.fabric.input(pin::CONTACT, true);
    unit.disk = Disk::default();
    unit.restart();
    assert_eq!((unit.count(&POWER_ON), unit.fabric.armed.len()), (0, 1));
    assert_eq!(unit.changes("contact"), [(ON, GOOD)]);
    unit.power_cut();
    assert!(unit.fabric.is_closed(0), "the adopted block is remembered");
}

#[test]
fn stored_states_are_not_good_until_a_fabric_vouches_for_them() {
    let mut unit = Unit::start();
    unit.boot();
    unit.flush();
    assert_eq!(unit.shown("breaker"), (Value::Double(Double::On), Quality::SOURCE_FAILED));
}

#[test]
fn l13_a_lost_fabric_fails_its_points_and_they_recover_with_nothing_missed() {
    let mut unit = Unit::start();
    unit.detach();
    unit.flush();
    assert_eq!(unit.shown("blocked"), (OFF, Quality::SOURCE_FAILED));
    unit.fabric.input(pin::CONTACT, true);
    unit.wait(5000);
    unit.attach();
    assert_eq!(unit.changes("contact"), [(OFF, Quality::SOURCE_FAILED), (OFF, GOOD), (ON, GOOD)]);
    for diagnostic in ["signal_failure", "command_failure", "anomaly"] {
        assert_eq!(unit.changes(diagnostic), [(ON, GOOD), (OFF, GOOD)]);
    }
}

#[test]
fn a_change_seen_just_before_the_fabric_is_lost_is_not_undone() {
    let mut unit = Unit::start();
    unit.fabric.input(pin::CONTACT, true);
    unit.observe();
    unit.detach();
    unit.flush();
    unit.attach();
    assert_eq!(unit.shown("contact"), (ON, GOOD));
}

#[test]
fn an_overflow_is_counted_once_and_the_states_are_read_again() {
    let mut unit = Unit::start();
    unit.fabric.fill_ring();
    unit.fabric.input(pin::CONTACT, true);
    unit.fabric.input(pin::PULSES, true);
    unit.turn();
    assert_eq!(unit.changes("contact"), [(ON, GOOD)]);
    assert_eq!(unit.shown("pulses").1, Quality::DISCONTINUITY);
    unit.wait(59_999);
    assert_eq!([unit.shown("events_lost"), unit.shown("anomaly")], [(ON, GOOD); 2]);
    unit.wait(1);
    assert_eq!(unit.shown("events_lost"), (OFF, GOOD));
    unit.restart();
    assert_eq!(unit.count(&Entry::Lost { records: 2 }), 1);
}

#[test]
fn a_record_that_follows_a_loss_is_read_against_the_state_after_it() {
    let mut unit = Unit::start();
    unit.fabric.fill_ring();
    unit.observe();
    unit.fabric.input(pin::CONTACT, true);
    unit.flush();
    unit.input(pin::CONTACT, false);
    assert_eq!(unit.changes("contact"), [(ON, GOOD), (OFF, GOOD)]);
}
