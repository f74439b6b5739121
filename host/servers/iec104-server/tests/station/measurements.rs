//! Measurements: their formats, their limits, and the cycle.

use std::collections::BTreeMap;

use vigie_iec60870::{Asdu, Element, Flags};
use vigie_model::{Cause, Quality, Value};

use crate::harness::{MILLISECOND, Master, SECOND, Setup, measurements};

#[track_caller]
fn check(settings: &str, type_id: u8, cases: &[(f64, &str)]) {
    let mut master = Master::with_points(&measurements(1, settings));
    for (value, element) in cases {
        master.plant.set("p0", Value::Analog(*value));
        master.expect(&[&format!("{type_id:02X} 01 03 00 0101 001000 {element}")]);
    }
}

#[test]
fn l3_a_normalised_value_is_32767_at_full_scale_and_overflows_beyond() {
    check(
        "",
        9,
        &[
            (100.0, "FF7F 00"),
            (25.0, "0020 00"),
            (-100.0, "0180 00"),
            (100.01, "FF7F 01"),
            (-101.0, "0080 01"),
            (f64::INFINITY, "FF7F 01"),
            (f64::NEG_INFINITY, "0080 01"),
            (f64::NAN, "0000 80"),
        ],
    );
}

#[test]
fn a_scaled_value_is_multiplied_rounded_and_held_to_16_bits() {
    check(
        "format = 'scaled', scale = 10",
        11,
        &[
            (23.46, "EB00 00"),
            (3276.7, "FF7F 00"),
            (3276.8, "FF7F 01"),
            (-3276.8, "0080 00"),
            (f64::NEG_INFINITY, "0080 01"),
            (f64::NAN, "0000 80"),
        ],
    );
}

#[test]
fn a_float_on_the_wire_is_always_finite() {
    check(
        "format = 'float'",
        13,
        &[
            (150.0, "00001643 00"),
            (1e39, "FFFF7F7F 01"),
            (f64::INFINITY, "FFFF7F7F 01"),
            (f64::NEG_INFINITY, "FFFF7FFF 01"),
            (f64::NAN, "00000000 80"),
        ],
    );
}

#[test]
fn a_measurement_may_be_time_tagged() {
    check("time_tag = true", 34, &[(0.0, "0000 00 C076140A2F0118")]);
    check("time_tag = true, format = 'scaled'", 35, &[(1.0, "0100 00 C076140A2F0118")]);
    check("time_tag = true, format = 'float'", 36, &[(1.0, "0000803F 00 C076140A2F0118")]);
}

#[test]
fn l3_over_range_sets_ov_alone_and_a_failure_sets_iv() {
    let mut master = Master::start();
    for (quality, flags) in [
        (Quality::OVER_RANGE, "01"),
        (Quality::SOURCE_FAILED, "80"),
        (Quality::OVER_RANGE | Quality::STALE, "C1"),
    ] {
        master.plant.change("power", Value::Analog(25.0), quality, Cause::Spontaneous);
        master.expect(&[&format!("09 01 03 00 0101 010002 0020 {flags}")]);
    }
}

#[test]
fn l3_a_cyclic_value_goes_each_period_with_cause_1_and_never_in_between() {
    let mut master = Master::with_points(&measurements(1, "cyclic = true"));
    master.plant.set("p0", Value::Analog(100.0));
    master.wait(4 * SECOND - MILLISECOND);
    master.expect(&[]);
    master.wait(SECOND + MILLISECOND);
    master.expect(&["09 01 01 00 0101 001000 FF7F 00"]);
    assert_eq!(master.session.deadline(), master.now + 3 * SECOND, "lateness does not add up");
    master.wait(20 * SECOND);
    master.expect(&["09 01 01 00 0101 001000 FF7F 00"]);
}

#[test]
fn a_full_window_is_not_woken_by_the_cycle() {
    let points = &measurements(1, "cyclic = true");
    let mut master = Setup { iec104: "k = 1\nw = 1", points, ..Setup::default() }.start();
    master.wait(4 * SECOND);
    assert_eq!(master.take().len(), 1);
    assert_eq!(master.session.deadline(), master.now + 15 * SECOND);
}

#[test]
fn changes_the_cycle_and_the_background_scan_share_a_saturated_link() {
    let mut master = Setup {
        iec104: "k = 1\nw = 1\ncycle_s = 1\nbackground_scan_s = 1",
        points: &measurements(300, "cyclic = true"),
        ..Setup::default()
    }
    .start();
    let mut frames = BTreeMap::new();
    for round in 0..30 {
        master.wait(SECOND);
        master.plant.set("power", Value::Analog(round.into()));
        *frames.entry(master.take()[0].header.cause.0).or_insert(0) += 1;
        master.acknowledge();
    }
    assert_eq!(frames, BTreeMap::from([(1, 10), (2, 10), (3, 10)]));
}

#[test]
fn a_change_that_missed_a_full_asdu_goes_next_with_its_newest_value() {
    let points = &measurements(3, "format = 'scaled'");
    let mut master =
        Setup { iec104: "k = 1\nw = 1\nasdu_octets = 21", points, ..Setup::default() }.start();
    for name in ["p0", "p1", "p2"] {
        master.plant.set(name, Value::Analog(1.0));
    }
    assert_eq!(master.take()[0].count(), 2);
    master.plant.set("p2", Value::Analog(2.0));
    let sent = master.drain();
    let first = sent.iter().flat_map(Asdu::objects).next().unwrap();
    assert_eq!((u32::from(first.ioa), first.element), (0x1002, Element::Scaled(2, Flags::empty())));
}
