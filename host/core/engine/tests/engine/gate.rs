//! The command gate, and the plant's feedback.

use std::num::NonZeroU16;

use vigie_engine::Operation;
use vigie_model::{Cause, CommandId, Entry, Origin, Refusal, Request, ServiceOrder};
use vigie_sdk::Relay;
use vigie_sdk::ring::RelayCause;

use crate::harness::*;

fn open_breaker(unit: &mut Unit) {
    unit.input(pin::BREAKER_ON, false);
    unit.pass(40);
    unit.input(pin::BREAKER_OFF, true);
}

#[test]
fn a_request_is_journaled_with_who_asked_before_its_relay_moves() {
    let mut unit = Unit::start();
    unit.plan("centre", Request::Execute(unit.command("open"), true.into())).unwrap();
    let entry = Entry::Request {
        origin: "centre at 127.0.0.1:50000".into(),
        request: "execute open ON".into(),
        refusal: None,
    };
    assert_eq!((unit.count(&entry), unit.fabric.relays), (1, 0));
}

#[test]
fn a_master_that_may_not_command_is_refused_everything_on_the_record() {
    let mut unit = Unit::start();
    let open = unit.command("open");
    for master in ["watcher", "stranger"] {
        for request in [
            Request::Select(open, true.into()),
            Request::Execute(open, true.into()),
            Request::Arm(LOAD1, trigger(1)),
            Request::Disarm(LOAD1, trigger(1)),
            Request::Service(ServiceOrder::OutOfService),
            Request::AdjustClock(jiff::SignedDuration::from_secs(1)),
        ] {
            assert_eq!(unit.ask_as(master, request), Err(Refusal::NotPermitted));
            let (_, entry) = unit.disk.entries.pop().unwrap();
            assert!(matches!(entry, Entry::Request { refusal: Some(_), .. }));
        }
    }
    assert_eq!(unit.disk.entries, []);
}

#[test]
fn local_control_refuses_commands_and_arming_but_not_disarming() {
    let mut unit = Unit::start();
    unit.arm(LOAD1, 1).unwrap();
    unit.select("lamp", true).unwrap();
    unit.input(pin::LOCAL, true);
    assert_eq!(unit.execute("lamp", true), Err(Refusal::Local));
    assert_eq!(unit.select("open", true), Err(Refusal::Local));
    assert_eq!(unit.arm(LOAD1, 2), Err(Refusal::Local));
    assert_eq!(unit.fabric.armed.len(), 1);
    assert_eq!(unit.ask(Request::Disarm(LOAD1, trigger(1))), Ok(()));
    assert_eq!((unit.fabric.armed.len(), unit.fabric.relays), (0, 0));
}

#[test]
fn a_local_key_that_chatters_counts_as_local() {
    let mut unit = Unit::start();
    unit.fabric.start_chatter(pin::LOCAL, false);
    assert_eq!(unit.execute("open", true), Err(Refusal::Local));
}

#[test]
fn an_interlock_holds_from_the_moment_it_leaves_off() {
    let mut unit = Unit::start();
    unit.input(pin::EARTH_OFF, false);
    assert_eq!(unit.execute("switch", true), Err(Refusal::Blocked));
    unit.input(pin::EARTH_ON, true);
    assert_eq!(unit.execute("switch", true), Err(Refusal::Blocked));
    unit.input(pin::EARTH_ON, false);
    unit.input(pin::EARTH_OFF, true);
    assert_eq!(unit.execute("switch", true), Ok(()));
}

#[test]
fn a_lost_fabric_refuses_requests_and_cancels_selections() {
    let mut unit = Unit::start();
    unit.select("lamp", true).unwrap();
    unit.detach();
    assert_eq!(unit.execute("open", true), Err(Refusal::FabricLost));
    assert_eq!(unit.arm(LOAD1, 1), Err(Refusal::FabricLost));
    assert_eq!(unit.ask(Request::Disarm(LOAD1, trigger(1))), Err(Refusal::FabricLost));
    unit.attach();
    assert_eq!(unit.execute("lamp", true), Err(Refusal::NotSelected));
}

#[test]
fn an_unknown_command_or_state_moves_nothing() {
    let mut unit = Unit::start();
    assert_eq!(unit.ask(Request::Execute(CommandId(99), true.into())), Err(Refusal::Unknown));
    for command in ["open", "unblock", "reduce", "restore", "test"] {
        assert_eq!(unit.execute(command, false), Err(Refusal::NoSuchState));
    }
    assert_eq!(unit.fabric.relays, 0);
}

#[test]
fn a_switch_is_never_told_to_open_and_to_close_at_once() {
    let mut unit = Unit::start();
    unit.execute("switch", true).unwrap();
    for on in [true, false] {
        assert_eq!(unit.execute("switch", on), Err(Refusal::Busy));
    }
    unit.fabric.move_relay(Relay::new(7).unwrap(), false, RelayCause::PulseEnd);
    let pulse = Operation::Pulse(Relay::new(8).unwrap(), NonZeroU16::new(500).unwrap());
    assert_eq!(
        unit.plan("centre", Request::Execute(unit.command("switch"), false.into())),
        Ok(Some(pulse))
    );
}

#[test]
fn l4_a_select_moves_nothing_and_serves_one_execute() {
    let mut unit = Unit::start();
    assert_eq!(unit.execute("lamp", true), Err(Refusal::NotSelected));
    unit.select("lamp", true).unwrap();
    assert_eq!(unit.fabric.relays, 0);
    unit.pass(9_999);
    assert_eq!(unit.execute("lamp", true), Ok(()));
    assert_eq!(unit.fabric.relays, 1 << 6);
    assert_eq!(unit.execute("lamp", true), Err(Refusal::NotSelected));
}

#[test]
fn l4_the_execute_of_a_lapsed_selection_is_refused_and_a_later_direct_one_is_not() {
    let mut unit = Unit::start();
    unit.select("open", true).unwrap();
    unit.pass(10_000);
    assert_eq!(unit.execute("open", true), Err(Refusal::NotSelected));
    assert_eq!(unit.fabric.relays, 0);
    assert_eq!(unit.execute("open", true), Ok(()));
}

#[test]
fn l4_a_mismatched_operate_cancels_the_selection() {
    for (selected, other, state) in
        [("lamp", "lamp", false), ("switch", "switch", false), ("open", "reduce", true)]
    {
        let mut unit = Unit::start();
        unit.select(selected, true).unwrap();
        assert_eq!(unit.execute(other, state), Err(Refusal::Mismatch));
        assert_eq!(unit.execute(selected, true), Err(Refusal::NotSelected));
        assert_eq!(unit.fabric.relays, 0);
    }
}

#[test]
fn l4_a_deselect_ends_the_selection() {
    let mut unit = Unit::start();
    let deselect = Request::Deselect(unit.command("open"));
    unit.select("open", true).unwrap();
    assert_eq!(unit.ask(deselect), Ok(()));
    assert_eq!(unit.ask(deselect), Err(Refusal::NotSelected));
    assert_eq!(unit.execute("open", true), Err(Refusal::NotSelected));
}

#[test]
fn a_selection_belongs_to_one_connection_until_it_hangs_up() {
    let mut unit = Unit::start();
    let open = unit.command("open");
    unit.select("open", true).unwrap();
    let redundant = Origin { peer: "127.0.0.1:50001".into(), ..origin("centre") };
    for other in [origin("backup"), redundant] {
        for request in [
            Request::Select(open, true.into()),
            Request::Execute(open, true.into()),
            Request::Deselect(open),
        ] {
            assert_eq!(
                unit.engine.request(&other, request, unit.now()),
                Err(Refusal::SelectedByAnother)
            );
        }
    }
    unit.engine.hang_up(&origin("centre"));
    assert_eq!(unit.ask_as("backup", Request::Select(open, true.into())), Ok(()));
}

#[test]
fn l3_feedback_to_a_command_has_cause_11_and_later_changes_do_not() {
    let mut unit = Unit::start();
    unit.select("lamp", true).unwrap();
    unit.execute("lamp", true).unwrap();
    unit.input(pin::LAMP, true);
    unit.input(pin::LAMP, false);
    assert_eq!(unit.causes("lamp"), [Cause::Command, Cause::Spontaneous]);
    unit.execute("open", true).unwrap();
    open_breaker(&mut unit);
    unit.wait(10_000);
    assert_eq!([unit.causes("blocked"), unit.causes("breaker")], [[Cause::Command]; 2]);
    assert_eq!(unit.changes("command_failure"), []);
}

#[test]
fn l3_a_breaker_opened_by_a_trip_is_spontaneous() {
    let mut unit = Unit::start();
    unit.arm(LOAD1, 1).unwrap();
    unit.fabric.trip();
    open_breaker(&mut unit);
    assert_eq!(unit.causes("breaker"), [Cause::Spontaneous]);
}

#[test]
fn l13_a_breaker_that_does_not_follow_is_a_command_failure_until_it_does() {
    let mut unit = Unit::start();
    unit.execute("open", true).unwrap();
    unit.wait(2999);
    assert_eq!(unit.changes("command_failure"), []);
    unit.wait(1);
    open_breaker(&mut unit);
    for diagnostic in ["command_failure", "anomaly"] {
        assert_eq!(unit.changes(diagnostic), [(ON, GOOD), (OFF, GOOD)]);
    }
    assert_eq!(unit.causes("breaker"), [Cause::Spontaneous]);
}

#[test]
fn l13_unblocking_ends_the_wait_for_the_breaker() {
    let mut unit = Unit::start();
    unit.execute("open", true).unwrap();
    unit.wait(3000);
    unit.execute("unblock", true).unwrap();
    assert_eq!(unit.changes("command_failure"), [(ON, GOOD), (OFF, GOOD)]);
}

#[test]
fn l13_a_breaker_that_never_opened_is_still_a_command_failure_after_a_restart() {
    let mut unit = Unit::start();
    unit.execute("open", true).unwrap();
    unit.restart();
    unit.wait(3000);
    assert_eq!(unit.shown("command_failure"), (ON, GOOD));
}
