use vigie_model::{Quality, Report, Value};

use crate::harness::*;

#[test]
fn g1_a_point_feeds_each_of_its_groups_and_a_result_feeds_other_points() {
    let mut plant = Plant::with(&[("both", r#"and = ["strict", "lenient"]"#)]);
    plant.read(&[("b1", ON)]);
    plant.wait(500);
    assert_eq!(plant.events("both"), [(utc(10_000), ON, GOOD)]);
}

#[test]
fn g2_an_event_counts_once_it_is_as_old_as_the_delay() {
    let mut plant = Plant::with(&[]);
    plant.tell(vec![plant.at(9_800, "a1", ON)]);
    plant.wait(299);
    assert_eq!(plant.events("strict"), []);
    plant.wait(1);
    assert_eq!(plant.events("strict"), [(utc(9_800), ON, GOOD)]);
}

#[test]
fn g3_the_result_has_the_first_rise_and_the_last_fall_although_a_device_is_slow() {
    let mut plant = Plant::with(&[]);
    plant.tell(vec![plant.at(9_900, "a1", ON), plant.at(9_950, "a1", OFF)]);
    plant.wait(200);
    plant.tell(vec![plant.at(9_850, "b1", ON), plant.at(9_920, "b1", OFF)]);
    plant.wait(500);
    assert_eq!(plant.events("strict"), [(utc(9_850), ON, GOOD), (utc(9_950), OFF, GOOD)]);
    assert_eq!(plant.holds("late").0, Value::Counter(0));
}

#[test]
fn g2_a_late_event_is_taken_at_once_and_counted_and_time_never_runs_backwards() {
    let mut plant = Plant::with(&[]);
    plant.tell(vec![plant.at(9_900, "a1", ON), plant.at(9_950, "a1", OFF)]);
    plant.wait(1_000);
    plant.tell(vec![plant.at(9_000, "b1", ON)]);
    assert_eq!(plant.events("strict")[2], (utc(9_950), ON, GOOD));
    assert_eq!(plant.holds("late").0, Value::Counter(1));
}

#[test]
fn g2_a_source_whose_clock_is_ahead_waits_only_the_delay_and_spoils_no_later_time() {
    let mut plant = Plant::with(&[]);
    plant.tell(vec![plant.at(3_600_000, "a1", ON), plant.at(3_600_010, "a1", OFF)]);
    plant.wait(500);
    assert_eq!(plant.events("strict").len(), 2);
    plant.tell(vec![plant.at(10_400, "b1", ON)]);
    plant.wait(500);
    assert_eq!(plant.events("strict")[2], (utc(10_400), ON, GOOD));
}

#[test]
fn g4_an_invalid_member_is_used_or_left_out() {
    let mut plant = Plant::with(&[]);
    plant.read(&[("b1", ON)]);
    plant.report("far", &Report::Failed);
    plant.wait(500);
    assert_eq!(
        [plant.holds("strict"), plant.holds("lenient")],
        [(ON, Quality::DOUBTFUL), (OFF, GOOD)]
    );
    plant.report("near", &Report::Failed);
    plant.wait(500);
    assert_eq!(plant.holds("lenient").1, Quality::DOUBTFUL);
}

#[test]
fn a_pulse_that_waits_out_the_delay_survives_a_restart() {
    let mut plant = Plant::with(&[]);
    plant.tell(vec![plant.at(9_900, "a1", ON), plant.at(9_950, "a1", OFF)]);
    plant.restart();
    assert_eq!(plant.events("strict"), [(utc(9_900), ON, GOOD), (utc(9_950), OFF, GOOD)]);
}
