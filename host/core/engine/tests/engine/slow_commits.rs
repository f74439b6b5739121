//! The engine goes on looking at the fabric while a commit is under way.

use vigie_engine::Operation;
use vigie_model::{Refusal, Request};

use crate::harness::*;

#[test]
fn an_ended_cell_is_reported_and_freed_once_however_often_it_is_seen() {
    let mut unit = Unit::start();
    unit.arm(LOAD1, 1).unwrap();
    unit.fabric.trip();
    let mut due = Vec::new();
    for _ in 0..3 {
        unit.observe();
        due.extend(unit.commit());
    }
    assert_eq!(due.iter().filter(|operation| matches!(operation, Operation::Free(_))).count(), 1);
    assert_eq!(unit.disarmed().len(), 1);
}

#[test]
fn the_trip_of_a_cell_that_was_armed_again_during_a_commit_is_reported() {
    let mut unit = Unit::start();
    unit.arm(LOAD1, 1).unwrap();
    unit.fabric.trip();
    unit.observe();
    let arm = unit.engine.request(&origin("centre"), Request::Arm(LOAD1, trigger(2)), unit.now());
    let due = unit.commit();
    unit.observe();
    let later = unit.commit();
    for operation in due.into_iter().chain(arm.unwrap().map(on_fabric)).chain(later) {
        assert!(unit.perform(operation));
    }
    unit.fabric.trip();
    unit.restart();
    assert_eq!(Vec::from_iter(unit.disarmed().iter().map(|(_, signal, _)| *signal)), [1, 2]);
}

#[test]
fn a_block_that_waited_for_its_commit_outlasts_a_power_cut() {
    let mut unit = Unit::start();
    let open = Request::Execute(unit.command("open"), true.into());
    let close = unit.plan("centre", open).unwrap().unwrap();
    unit.turn();
    assert!(unit.perform(close));
    unit.power_cut();
    assert!(unit.fabric.is_closed(0));
}

#[test]
fn a_command_is_judged_again_on_what_happened_during_its_commit() {
    let mut unit = Unit::start();
    let open = Request::Execute(unit.command("open"), true.into());
    unit.plan("centre", open).unwrap();
    unit.input(pin::LOCAL, true);
    assert_eq!(unit.engine.recheck(&origin("centre"), open, unit.now()), Err(Refusal::Local));
    unit.engine.failed(&origin("centre"), open, &Refusal::Local, unit.now());
    unit.flush();
    unit.power_cut();
    assert!(!unit.fabric.is_closed(0));
}
