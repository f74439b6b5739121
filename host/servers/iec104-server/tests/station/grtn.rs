//! The settings that keep the frames to GRTN's tables.

use vigie_model::{Cause, Quality, Value};

use crate::harness::{Master, Setup, encoded, measurements, points};

#[test]
fn l3_each_asdu_can_hold_one_object_and_never_a_sequence() {
    let singles = points(10, "diagnostic = 'anomaly'", "time_tag = false");
    let mut master =
        Setup { iec104: "asdu_objects = 1", points: &singles, ..Setup::default() }.start();
    master.plant.set("p0", Value::Single(true));
    master.plant.set("p1", Value::Single(true));
    master.expect(&["01 01 03 00 0101 001000 01", "01 01 03 00 0101 011000 01"]);

    master.send("64 01 06 00 0101 000000 14");
    let qualifiers = Vec::from_iter(master.drain().iter().map(|asdu| encoded(asdu)[1]));
    // The confirmation, the site's three points and these ten, and the termination.
    assert_eq!(qualifiers, [0x01; 15]);
}

#[test]
fn l3_changed_measurements_keep_to_that_limit_and_none_is_left_behind() {
    let points = measurements(3, "format = 'scaled'");
    let mut master =
        Setup { iec104: "asdu_objects = 2", points: &points, ..Setup::default() }.start();
    ["p0", "p1", "p2"].iter().for_each(|name| master.plant.set(name, Value::Analog(1.0)));
    master.expect(&[
        "0B 02 03 00 0101 001000 010000 011000 010000",
        "0B 01 03 00 0101 021000 010000",
    ]);
}

#[test]
fn l3_quality_can_be_iv_and_ov_alone() {
    let mut master = Master::with_settings("detailed_quality = false");
    master.plant.change("power", Value::Analog(100.0), Quality::all(), Cause::Spontaneous);
    master.expect(&["09 01 03 00 0101 010002 FF7F 81"]);
}

#[test]
fn l4_a_double_command_can_go_unterminated_while_a_single_one_is_terminated() {
    let mut master = Master::with_settings("double_command_termination = false");
    master.exchange("2E 01 06 00 0101 020007 02", &["2E 01 07 00 0101 020007 02"]);
    master.exchange(
        "2D 01 06 00 0101 010007 01",
        &["2D 01 07 00 0101 010007 01", "2D 01 0A 00 0101 010007 01"],
    );
}
