//! Arming, and its order among the unit's own disarmings.

use vigie_model::{DisarmReason, Entry, InitCause, Request, TargetId, Value};

use crate::harness::{Master, STARTDT_ACT, STOPDT_ACT, Setup, ioa, trigger};

const AS_WRITTEN: &str = "C0000207 02010000 05040300";
const REVERSED: &str = "070200C0 00000102 00030405";

fn message(cause: u8, elements: &str) -> String {
    format!("33 83 {cause:02X} 00 0101 06000E {elements}")
}

fn tripped() -> Entry {
    Entry::Disarmed { arm_ioa: ioa(0x0E_0006), trigger: trigger(), reason: DisarmReason::Tripped }
}

/// A station for each octet order, with its own elements and those of the other order.
fn both_orders() -> [(Master, &'static str, &'static str); 2] {
    let reversing = Setup { shedding: "reverse_elements = true", ..Setup::default() };
    [(Master::start(), AS_WRITTEN, REVERSED), (reversing.start(), REVERSED, AS_WRITTEN)]
}

#[test]
fn l7_cause_6_arms_and_cause_8_disarms_in_either_octet_order() {
    for (mut master, elements, _) in both_orders() {
        master.exchange(&message(6, elements), &[&message(7, elements)]);
        master.exchange(&message(8, elements), &[&message(9, elements)]);
        let load = TargetId(0);
        assert_eq!(
            master.requests,
            [Request::Arm(load, trigger()), Request::Disarm(load, trigger())]
        );
    }
}

#[test]
fn l7_the_other_octet_order_arms_nothing_and_the_log_names_the_setting() {
    for (mut master, _, other) in both_orders() {
        master.expect_refusal(&message(6, other), 0x47, "reverse_elements");
    }
}

#[test]
fn l7_only_a_sequence_of_three_elements_arms() {
    let mut master = Master::start();
    for request in [
        "33 01 06 00 0101 06000E C0000207",
        "33 82 06 00 0101 06000E C0000207 02010000",
        "33 84 06 00 0101 06000E C0000207 02010000 05040300 00000000",
        "33 03 06 00 0101 06000E C0000207 07000E 02010000 08000E 05040300",
    ] {
        master.expect_refusal(request, 0x47, "three elements");
    }
}

#[test]
fn l8_a_disarming_by_the_unit_is_the_arming_with_cause_10() {
    for (mut master, elements, _) in both_orders() {
        master.plant.record(tripped());
        master.expect(&[&message(10, elements)]);
    }
}

#[test]
fn l9_an_arming_that_the_gate_refuses_is_confirmed_negatively() {
    let mut master = Master::start();
    master.gate_accepts = false;
    master.exchange(&message(6, AS_WRITTEN), &[&message(0x47, AS_WRITTEN)]);
}

#[test]
fn l8_a_confirmation_follows_older_disarmings_and_precedes_newer_ones() {
    for window in ["", "k = 1\nw = 1"] {
        let mut master = Master::with_settings(window);
        master.plant.record(Entry::Initialised(InitCause::PowerOn));
        master.plant.record(tripped());
        master.send(&message(6, AS_WRITTEN));
        master.plant.record(tripped());
        master.send(&message(6, AS_WRITTEN));
        master.plant.record(tripped());
        let causes = master.drain().into_iter().map(|asdu| asdu.header.cause.0);
        assert_eq!(Vec::from_iter(causes), [4, 10, 7, 10, 7, 10]);
    }
}

#[test]
fn l8_a_confirmation_left_unsent_at_a_stop_never_comes_later() {
    let mut master = Master::with_settings("k = 1\nw = 1");
    master.plant.set("contact", Value::Single(true));
    master.take();
    master.send(&message(6, AS_WRITTEN));
    master.send("64 01 06 00 0101 000000 14");
    master.send_frame(STOPDT_ACT);
    master.acknowledge();
    master.send_frame(STARTDT_ACT);
    master.expect(&[]);
}
