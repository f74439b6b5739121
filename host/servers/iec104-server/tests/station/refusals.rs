//! Negative causes, broadcasts and the test bit. 0x40 in a cause's octet means negative.

use vigie_iec60870::station::SessionError;
use vigie_model::{Request, ServiceOrder};

use crate::harness::Master;

#[track_caller]
fn refused(cause: u8, reason: &str, requests: &[&str]) {
    let mut master = Master::start();
    for request in requests {
        master.expect_refusal(request, cause, reason);
    }
}

#[test]
fn an_unknown_type_or_one_of_the_other_direction_earns_cause_44() {
    refused(
        0x40 | 44,
        "unknown type",
        &["70 01 06 00 0101 010007 0000803F 00", "C8 00 06 00 0101", "01 01 03 00 0101 100000 01"],
    );
}

#[test]
fn a_cause_that_does_not_suit_the_type_earns_cause_45() {
    refused(
        0x40 | 45,
        "unknown cause",
        &[
            "2D 01 03 00 0101 010007 01",
            "2D 01 46 00 0101 010007 01",
            "65 01 08 00 0101 000000 05",
            "66 01 06 00 0101 100000",
            "69 01 08 00 0101 000000 01",
        ],
    );
}

#[test]
fn another_station_or_a_broadcast_that_would_operate_earns_cause_46() {
    refused(
        0x40 | 46,
        "unknown common address",
        &[
            "64 01 06 00 0201 000000 14",
            "2D 01 06 00 0000 010007 01",
            "2D 01 06 00 FFFF 010007 01",
            "33 83 06 00 FFFF 06000E C0000207 02010000 05040300",
            "66 01 05 00 FFFF 100000",
        ],
    );
}

#[test]
fn an_address_that_is_unknown_or_of_another_kind_earns_cause_47() {
    refused(
        0x40 | 47,
        "unknown object address",
        &[
            "2D 01 06 00 0101 090007 01",
            "2D 01 06 00 0101 100000 01",
            "2D 01 06 00 0101 020007 01",
            "2E 01 06 00 0101 010007 02",
            "33 83 06 00 0101 07000E C0000207 02010000 05040300",
            "64 01 06 00 0101 010000 14",
            "66 01 05 00 0101 010007",
        ],
    );
}

#[test]
fn a_counter_can_be_neither_read_alone_nor_reset() {
    refused(0x40 | 47, "unknown object address", &["66 01 05 00 0101 010003"]);
    refused(0x47, "cannot be reset", &["65 01 06 00 0101 000000 85", "65 01 06 00 0101 000000 C5"]);
}

#[test]
fn an_interrogation_of_no_known_group_is_refused() {
    refused(
        0x47,
        "qualifier",
        &[
            "64 01 06 00 0101 000000 13",
            "64 01 06 00 0101 000000 25",
            "65 01 06 00 0101 000000 00",
            "65 01 06 00 0101 000000 06",
        ],
    );
}

#[test]
fn two_commands_in_one_asdu_are_both_refused() {
    refused(0x47, "more than one", &["2D 02 06 00 0101 010007 01 010007 01"]);
}

#[test]
fn a_broadcast_is_answered_under_the_address_of_the_station() {
    let mut master = Master::start();
    master.exchange(
        "64 01 06 00 FFFF 000000 15",
        &["64 01 07 00 0101 000000 15", "01 01 15 00 0101 100000 00", "64 01 0A 00 0101 000000 15"],
    );
    master.exchange("65 01 06 00 FFFF 000000 45", &["65 01 07 00 0101 000000 45"]);
    master.exchange(
        "67 01 06 00 FFFF 000000 C076140A2F0118",
        &["67 01 07 00 0101 000000 C076140A2F0118"],
    );
    master.exchange("69 01 06 00 FFFF 000000 82", &["69 01 07 00 0101 000000 82"]);
    assert_eq!(master.requests, [Request::Service(ServiceOrder::InService)]);
}

#[test]
fn the_test_bit_refuses_whatever_would_change_something() {
    refused(
        0xC7,
        "marked as a test",
        &[
            "2D 01 86 00 0101 010007 01",
            "2E 01 86 00 0101 020007 82",
            "33 83 86 00 0101 06000E C0000207 02010000 05040300",
            "65 01 86 00 0101 000000 45",
            "67 01 86 00 0101 000000 C076140A2F0118",
            "69 01 86 00 0101 000000 01",
        ],
    );
    refused(0xC9, "marked as a test", &["64 01 88 00 0101 000000 14"]);
}

#[test]
fn a_test_interrogation_is_answered_as_a_test() {
    Master::start().exchange(
        "64 01 86 00 0101 000000 15",
        &["64 01 87 00 0101 000000 15", "01 01 95 00 0101 100000 00", "64 01 8A 00 0101 000000 15"],
    );
}

#[test]
fn a_master_that_only_asks_is_cut_off_before_its_next_command_is_obeyed() {
    let mut master = Master::start();
    for _ in 0..4096 {
        master.send("66 01 05 00 0101 100000");
    }
    assert_eq!(master.try_send("2D 01 06 00 0101 010007 01"), Err(SessionError::Flooded));
    assert_eq!(master.requests, []);
}
