//! Commands and resets, on their way to the gate and back.

use vigie_model::{CommandId, Request, ServiceOrder};

use crate::harness::Master;

const OPEN: CommandId = CommandId(0);
const TAP: CommandId = CommandId(1);

#[test]
fn l4_a_single_command_is_selected_executed_and_terminated() {
    let mut master = Master::start();
    master.exchange("2D 01 06 00 0101 010007 81", &["2D 01 07 00 0101 010007 81"]);
    master.exchange(
        "2D 01 06 00 0101 010007 01",
        &["2D 01 07 00 0101 010007 01", "2D 01 0A 00 0101 010007 01"],
    );
    assert_eq!(
        master.requests,
        [Request::Select(OPEN, true.into()), Request::Execute(OPEN, true.into())]
    );
}

#[test]
fn l4_a_double_command_is_selected_deselected_or_executed() {
    let mut master = Master::with_settings("command_termination = false");
    master.exchange("2E 01 06 00 0101 020007 82", &["2E 01 07 00 0101 020007 82"]);
    master.exchange("2E 01 08 00 0101 020007 82", &["2E 01 09 00 0101 020007 82"]);
    master.exchange("2E 01 06 00 0101 020007 05", &["2E 01 07 00 0101 020007 05"]);
    assert_eq!(
        master.requests,
        [
            Request::Select(TAP, true.into()),
            Request::Deselect(TAP),
            Request::Execute(TAP, false.into())
        ]
    );
}

#[test]
fn a_deactivation_never_executes() {
    let mut master = Master::start();
    master.exchange("2D 01 08 00 0101 010007 01", &["2D 01 09 00 0101 010007 01"]);
    assert_eq!(master.requests, [Request::Deselect(OPEN)]);
}

#[test]
fn l4_what_the_gate_refuses_is_confirmed_negatively_and_not_terminated() {
    let mut master = Master::start();
    master.gate_accepts = false;
    master.exchange("2D 01 06 00 0101 010007 01", &["2D 01 47 00 0101 010007 01"]);
    master.exchange("2D 01 08 00 0101 010007 81", &["2D 01 49 00 0101 010007 81"]);
    master.exchange("69 01 06 00 0101 000000 01", &["69 01 47 00 0101 000000 01"]);
}

#[test]
fn a_double_command_that_is_neither_on_nor_off_is_refused() {
    let mut master = Master::start();
    master.expect_refusal("2E 01 06 00 0101 020007 00", 0x47, "neither ON nor OFF");
    master.expect_refusal("2E 01 06 00 0101 020007 03", 0x47, "neither ON nor OFF");
}

#[test]
fn a_time_tagged_command_within_its_age_is_obeyed_and_mirrored() {
    let mut master = Master::start();
    // Ten seconds behind the unit's clock, then ten ahead.
    master.exchange(
        "3A 01 06 00 0101 010007 01 B04F140A2F0118",
        &["3A 01 07 00 0101 010007 01 B04F140A2F0118", "3A 01 0A 00 0101 010007 01 B04F140A2F0118"],
    );
    master.exchange(
        "3B 01 06 00 0101 020007 81 D09D140A2F0118",
        &["3B 01 07 00 0101 020007 81 D09D140A2F0118"],
    );
    assert_eq!(
        master.requests,
        [Request::Execute(OPEN, true.into()), Request::Select(TAP, false.into())]
    );
}

#[test]
fn a_command_whose_tag_is_too_far_off_or_untrustworthy_is_refused() {
    let mut master = Master::start();
    for (tag, reason) in [
        ("AF4F140A2F0118", "from the unit's clock"),
        ("D19D140A2F0118", "from the unit's clock"),
        ("C076940A2F0118", "marked invalid"),
        ("C076148A2F0118", "summer-time bit"),
        ("00000000000000", "no date"),
    ] {
        master.expect_refusal(&format!("3A 01 06 00 0101 010007 01 {tag}"), 0x47, reason);
    }
}

#[test]
fn l5_each_reset_qualifier_is_its_own_order() {
    let mut master = Master::start();
    for (qualifier, order) in [
        ("01", ServiceOrder::GeneralReset),
        ("80", ServiceOrder::StopAcquisition),
        ("81", ServiceOrder::OutOfService),
        ("82", ServiceOrder::InService),
    ] {
        master.send(&format!("69 01 06 00 0101 000000 {qualifier}"));
        master.expect(&[&format!("69 01 07 00 0101 000000 {qualifier}")]);
        assert_eq!(master.requests.pop(), Some(Request::Service(order)));
    }
    for qualifier in ["00", "02", "83"] {
        master.expect_refusal(&format!("69 01 06 00 0101 000000 {qualifier}"), 0x47, "qualifier");
    }
}

#[test]
fn the_test_command_is_mirrored() {
    let answer = "6B 01 07 00 0101 000000 3412 C076140A2F0118";
    Master::start().exchange("6B 01 06 00 0101 000000 3412 C076140A2F0118", &[answer]);
}
