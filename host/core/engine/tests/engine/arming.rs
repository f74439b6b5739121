//! The arming matrix.

use vigie_engine::Operation;
use vigie_model::{Cause, DisarmReason, Entry, Refusal, Request, TargetId, Trigger};
use vigie_sdk::cells::EndReason;

use crate::harness::*;

const ARM_LOAD1: u32 = 0x0E0006;

fn armed_unit() -> Unit {
    let mut unit = Unit::start();
    unit.arm(LOAD1, 1).unwrap();
    unit
}

#[test]
fn l7_arming_puts_the_three_elements_in_the_targets_row() {
    let mut unit = Unit::start();
    unit.arm(LOAD2, 0x123456).unwrap();
    let (cell, key) = unit.fabric.armed.first_key_value().unwrap();
    assert_eq!(cell.target().index(), 1);
    assert_eq!(
        (key.listener.octets(), key.common_address, key.ioa.get()),
        ([127, 0, 0, 7], 513, 0x123456)
    );
}

#[test]
fn l7_disarming_frees_that_cell_alone_and_may_be_repeated() {
    let mut unit = armed_unit();
    unit.arm(LOAD1, 2).unwrap();
    unit.arm(LOAD2, 1).unwrap();
    for _ in 0..2 {
        assert_eq!(unit.ask(Request::Disarm(LOAD1, trigger(1))), Ok(()));
    }
    let left = unit.fabric.armed.iter().map(|(cell, key)| (cell.target().index(), key.ioa.get()));
    assert_eq!(Vec::from_iter(left), [(0, 2), (1, 1)]);
    assert_eq!(unit.disarmed(), []);
}

#[test]
fn l8_arming_again_restarts_the_time_out_of_the_same_cell() {
    let mut unit = armed_unit();
    let cell = *unit.fabric.armed.keys().next().unwrap();
    let plan = unit.plan("centre", Request::Arm(LOAD1, trigger(1)));
    assert_eq!(plan, Ok(Some(Operation::Refresh(cell))));
}

#[test]
fn l8_a_renewal_that_crosses_the_time_out_arms_afresh() {
    let mut unit = armed_unit();
    let request = Request::Arm(LOAD1, trigger(1));
    let refresh = unit.plan("centre", request).unwrap().unwrap();
    unit.fabric.end(EndReason::TimedOut);
    assert!(!unit.perform(refresh));
    unit.observe();
    let arm = on_fabric(unit.engine.plan_again(request).unwrap().unwrap());
    unit.flush();
    assert!(unit.perform(arm));
    assert_eq!(unit.fabric.armed.len(), 1);
}

#[test]
fn l9_a_full_row_refuses_only_new_events_for_that_load() {
    let mut unit = Unit::start();
    (1..=64).for_each(|event| unit.arm(LOAD1, event).unwrap());
    assert_eq!(unit.arm(LOAD1, 65), Err(Refusal::MatrixFull));
    assert_eq!((unit.arm(LOAD1, 64), unit.arm(LOAD2, 65)), (Ok(()), Ok(())));
    unit.fabric.end(EndReason::TimedOut);
    assert_eq!(unit.arm(LOAD1, 65), Ok(()));
}

#[test]
fn l8_a_trip_disarms_only_its_cell_and_carries_the_time_of_the_trip() {
    let mut unit = armed_unit();
    unit.arm(LOAD1, 2).unwrap();
    let tripped = unit.utc();
    unit.fabric.trip();
    unit.wait(70);
    assert_eq!(unit.disarmed(), [(ARM_LOAD1, 1, DisarmReason::Tripped)]);
    let disarmed =
        unit.disk.entries.iter().find(|(_, entry)| matches!(entry, Entry::Disarmed { .. }));
    assert_eq!(disarmed.unwrap().0.utc, tripped);
    assert_eq!(unit.causes("blocked"), [Cause::Spontaneous]);
    assert_eq!((unit.fabric.armed.len(), unit.fabric.ended.len()), (1, 0));
}

#[test]
fn l8_a_time_out_and_a_silent_listener_are_each_told_once() {
    for (end, reason) in [
        (EndReason::TimedOut, DisarmReason::TimedOut),
        (EndReason::ListenerSilent, DisarmReason::ListenerSilent),
    ] {
        let mut unit = armed_unit();
        unit.fabric.end(end);
        unit.observe();
        unit.turn();
        unit.turn();
        assert_eq!(unit.disarmed(), [(ARM_LOAD1, 1, reason)]);
        assert_eq!(unit.fabric.relays, 0);
    }
}

#[test]
fn l8_a_trip_is_told_wherever_the_host_dies() {
    Unit::dying_at_each_step(
        |unit| unit.arm(LOAD1, 1).unwrap(),
        |unit| {
            unit.fabric.trip();
            unit.turn();
        },
        |unit, step| {
            assert_eq!(unit.disarmed(), [(ARM_LOAD1, 1, DisarmReason::Tripped)], "step {step}");
            assert_eq!(unit.changes("blocked"), [(ON, GOOD)], "step {step}");
            assert!(unit.fabric.ended.is_empty());
        },
    );
}

#[test]
fn a_cell_that_is_freed_and_armed_in_one_turn_has_its_next_trip_told_too() {
    let mut unit = armed_unit();
    unit.fabric.trip();
    let arm = unit.plan("centre", Request::Arm(LOAD1, trigger(1))).unwrap().unwrap();
    assert!(unit.perform(arm));
    unit.fabric.trip();
    unit.restart();
    assert_eq!(unit.disarmed(), [(ARM_LOAD1, 1, DisarmReason::Tripped); 2]);
}

#[test]
fn a_rewired_load_is_disarmed_under_its_old_address_wherever_the_host_dies() {
    for (from, to) in [("relay = 0,", "relay = 9,"), ("0x0E0006", "0x0E0099")] {
        Unit::dying_at_each_step(
            |unit| {
                unit.arm(LOAD1, 1).unwrap();
                unit.arm(LOAD2, 2).unwrap();
                unit.edit_site(from, to);
            },
            Unit::restart,
            |unit, step| {
                assert_eq!(
                    unit.disarmed()[0],
                    (ARM_LOAD1, 1, DisarmReason::Rewired),
                    "step {step}"
                );
                let rows = unit.fabric.armed.keys().map(|cell| cell.target().index());
                assert_eq!(Vec::from_iter(rows), [1], "step {step}");
            },
        );
    }
}

#[test]
fn a_rewired_row_is_disarmed_before_it_points_at_its_new_relay() {
    let mut unit = armed_unit();
    unit.edit_site("relay = 0,", "relay = 9,");
    unit.boot();
    // The commit, and one operation.
    unit.steps_left = 2;
    unit.attach();
    assert!(unit.fabric.armed.is_empty());
}

#[test]
fn a_load_that_leaves_the_site_is_disarmed() {
    let mut unit = Unit::start();
    unit.arm(LOAD2, 1).unwrap();
    unit.edit_site("{ name = \"load2\"", "# ");
    unit.restart();
    assert_eq!(unit.disarmed(), [(0x0E000D, 1, DisarmReason::Rewired)]);
    assert!(unit.fabric.armed.is_empty());
}

#[test]
fn l11_the_test_relay_trips_without_blocking_a_load() {
    let mut unit = Unit::start();
    unit.arm(TargetId::TEST, 1).unwrap();
    unit.fabric.trip();
    unit.pass(8);
    unit.input(pin::TEST_DONE, true);
    assert_eq!(unit.times("test_done"), [unit.utc()]);
    assert_eq!(unit.disarmed(), [(0x0E0007, 1, DisarmReason::Tripped)]);
    unit.power_cut();
    assert_eq!(unit.fabric.relays, 0);
}

#[test]
fn an_unknown_load_or_an_impossible_listener_is_refused() {
    let mut unit = Unit::start();
    assert_eq!(unit.arm(TargetId(2), 1), Err(Refusal::Unknown));
    assert_eq!(unit.ask(Request::Disarm(TargetId(2), trigger(1))), Err(Refusal::Unknown));
    for listener in [[0, 0, 0, 0], [224, 0, 224, 1], [255; 4]] {
        let trigger = Trigger { listener: listener.into(), ..trigger(1) };
        assert_eq!(unit.ask(Request::Arm(LOAD1, trigger)), Err(Refusal::ImpossibleListener));
    }
    assert!(unit.fabric.armed.is_empty());
}
