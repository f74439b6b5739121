use vigie_engine::Effect;
use vigie_model::CommandValue::{SetPoint, State};
use vigie_model::{Refusal, Report};

use crate::harness::*;

fn plant() -> Plant {
    Plant::with_tables(
        r#"
        [[command]]
        name = "breaker"
        action.iec104 = { device = "near", kind = "double", ioa = 900 }
        [[command]]
        name = "guarded"
        action.iec104 = { device = "near", kind = "single", ioa = 901 }
        blocked_by = "lenient"
        [[command]]
        name = "limit"
        action.iec104 = { device = "far", kind = "scaled", ioa = 902, scale = 0.01 }
        range = [-10, 400]
        "#,
    )
}

#[test]
fn a_set_point_must_be_a_number_in_its_range_that_its_device_can_take() {
    let mut plant = plant();
    for (value, refusal) in [
        (SetPoint(f64::NAN), Refusal::OutOfRange),
        (SetPoint(f64::INFINITY), Refusal::OutOfRange),
        (SetPoint(-10.01), Refusal::OutOfRange),
        (SetPoint(327.68), Refusal::DoesNotFit),
        (State(true), Refusal::NoSuchState),
    ] {
        assert_eq!(plant.command("limit", value), Err(refusal), "{value}");
    }
    assert_eq!(plant.command("breaker", SetPoint(1.0)), Err(Refusal::NoSuchState));
    let sent = plant.command("limit", SetPoint(327.67));
    assert!(matches!(sent, Ok(Some(Effect::Device(_, _, value))) if value == SetPoint(327.67)));
}

#[test]
fn a_command_waits_for_its_answer_and_holds_up_no_other() {
    let mut plant = plant();
    plant.command("breaker", State(false)).unwrap();
    assert_eq!(plant.command("breaker", State(true)), Err(Refusal::DeviceBusy));
    plant.command("guarded", State(true)).unwrap();
    plant.end_command("breaker", Ok(()));
    plant.command("breaker", State(true)).unwrap();
    assert_eq!(plant.sent(), [None]);
}

#[test]
fn nothing_is_queued_for_a_device_that_has_failed_or_has_yet_to_answer() {
    let mut plant = plant();
    plant.report("near", &Report::Failed);
    assert_eq!(plant.command("breaker", State(true)), Err(Refusal::DeviceFailed));
    plant.restart();
    assert_eq!(plant.command("limit", SetPoint(1.0)), Err(Refusal::DeviceFailed));
}

#[test]
fn a_restart_journals_an_unanswered_command_as_unknown_once() {
    let mut plant = plant();
    plant.command("breaker", State(false)).unwrap();
    plant.restart();
    plant.restart();
    assert_eq!(plant.sent(), [Some("the host stopped before any answer")]);
}

#[test]
fn a_delayed_group_blocks_as_soon_as_a_member_changes_or_is_not_good() {
    let mut plant = plant();
    plant.read(&[("b1", ON)]);
    assert_eq!(plant.holds("lenient"), (OFF, GOOD));
    assert_eq!(plant.command("guarded", State(true)), Err(Refusal::Blocked));
    plant.read(&[("b1", OFF)]);
    plant.report("far", &Report::Failed);
    plant.wait(1_000);
    assert_eq!(plant.holds("lenient"), (OFF, GOOD));
    assert_eq!(plant.command("guarded", State(true)), Err(Refusal::Blocked));
    plant.read_all();
    plant.wait(1_000);
    plant.command("guarded", State(true)).unwrap();
}
