//! Opening and blocking a load, and what a block outlasts. Load 1 is on relay 0.

use vigie_model::{Cause, Refusal, Request};

use crate::harness::*;

fn blocked_unit() -> Unit {
    let mut unit = Unit::start();
    unit.execute("open", true).unwrap();
    unit
}

#[test]
fn l10_a_block_lasts_through_a_restart_and_a_power_cut_until_unblocked() {
    let mut unit = blocked_unit();
    unit.restart();
    unit.power_cut();
    assert_eq!(unit.fabric.relays, 1);
    assert_eq!(unit.changes("blocked"), [(ON, GOOD)]);
    unit.execute("unblock", true).unwrap();
    unit.power_cut();
    assert_eq!(unit.fabric.relays, 0);
    assert_eq!(unit.changes("blocked"), [(ON, GOOD), (OFF, GOOD)]);
}

#[test]
fn l10_reduce_lasts_through_a_power_cut_and_other_relays_do_not() {
    let mut unit = Unit::start();
    unit.select("lamp", true).unwrap();
    for command in ["lamp", "switch", "test", "reduce"] {
        unit.execute(command, true).unwrap();
    }
    unit.power_cut();
    assert_eq!(unit.fabric.relays, 1 << 5);
    unit.execute("restore", true).unwrap();
    unit.power_cut();
    assert_eq!(unit.fabric.relays, 0);
}

#[test]
fn l10_a_block_is_restored_wherever_the_host_dies_while_restoring_it() {
    Unit::dying_at_each_step(
        |unit| unit.execute("open", true).unwrap(),
        Unit::power_cut,
        |unit, step| {
            assert_eq!(unit.fabric.relays, 1, "step {step}");
            assert_eq!(unit.changes("blocked"), [(ON, GOOD)], "step {step}");
        },
    );
}

#[test]
fn l3_a_breaker_that_opens_for_a_restored_block_does_so_spontaneously() {
    Unit::dying_at_each_step(
        |unit| unit.execute("open", true).unwrap(),
        Unit::power_cut,
        |unit, step| {
            unit.turn();
            unit.input(pin::BREAKER_ON, false);
            unit.input(pin::BREAKER_OFF, true);
            assert_eq!(unit.causes("breaker").last(), Some(&Cause::Spontaneous), "step {step}");
        },
    );
}

#[test]
fn l10_a_power_cut_just_after_the_confirmation_undoes_neither_block_nor_unblock() {
    let mut unit = Unit::start();
    for (command, relays) in [("open", 1), ("unblock", 0)] {
        let plan = unit.plan("centre", Request::Execute(unit.command(command), true.into()));
        assert!(unit.perform(plan.unwrap().unwrap()));
        unit.power_cut();
        assert_eq!(unit.fabric.relays, relays, "{command}");
    }
}

#[test]
fn a_command_that_failed_with_the_fabric_is_not_carried_out_when_it_returns() {
    for (mut unit, command, relays) in [(Unit::start(), "open", 0), (blocked_unit(), "unblock", 1)]
    {
        let request = Request::Execute(unit.command(command), true.into());
        let operation = unit.plan("centre", request).unwrap().unwrap();
        unit.detach();
        assert!(!unit.perform(operation));
        assert_eq!(unit.engine.plan_again(request), Err(Refusal::FabricLost));
        unit.flush();
        unit.power_cut();
        assert_eq!(unit.fabric.relays, relays, "{command}");
    }
}

#[test]
fn a_command_that_the_host_died_before_is_not_carried_out_later() {
    let mut unit = Unit::start();
    unit.plan("centre", Request::Execute(unit.command("open"), true.into())).unwrap();
    unit.restart();
    unit.power_cut();
    assert_eq!(unit.fabric.relays, 0);
}

#[test]
fn l10_a_trip_seen_just_before_the_fabric_resets_stays_a_block() {
    let mut unit = Unit::start();
    unit.arm(LOAD1, 1).unwrap();
    unit.fabric.trip();
    unit.observe();
    unit.detach();
    unit.flush();
    unit.power_cut();
    assert_eq!(unit.fabric.relays, 1);
}

#[test]
fn l10_an_unblock_that_crosses_a_trip_is_refused_and_the_block_stays() {
    let mut unit = blocked_unit();
    unit.arm(LOAD1, 1).unwrap();
    let request = Request::Execute(unit.command("unblock"), true.into());
    let operation = unit.plan("centre", request).unwrap().unwrap();
    unit.fabric.trip();
    assert!(!unit.perform(operation));
    unit.turn();
    assert_eq!(unit.engine.plan_again(request), Err(Refusal::Busy));
    unit.power_cut();
    assert_eq!(unit.fabric.relays, 1);
}

#[test]
fn a_block_follows_its_load_to_a_new_relay_across_a_power_cut() {
    let mut unit = blocked_unit();
    unit.edit_site("relay = 0,", "relay = 9,");
    unit.power_cut();
    assert_eq!(unit.fabric.relays, 1 << 9);
}

#[test]
fn rewiring_a_running_unit_moves_no_relay_and_tells_the_truth() {
    let mut unit = blocked_unit();
    unit.edit_site("relay = 0,", "relay = 9,");
    unit.restart();
    assert_eq!(unit.fabric.relays, 1);
    assert_eq!(unit.shown("blocked"), (OFF, GOOD));
}
