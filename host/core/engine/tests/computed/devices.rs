use vigie_model::{Quality, Reading, Report, Value};

use crate::harness::*;

#[test]
fn a_change_keeps_its_sources_time_and_quality() {
    let mut plant = Plant::with(&[]);
    plant.tell(vec![Reading { quality: Quality::SUBSTITUTED, ..plant.at(9_000, "a1", ON) }]);
    assert_eq!(plant.events("a1"), [(utc(9_000), ON, Quality::SUBSTITUTED)]);
}

#[test]
fn hq18_a_failed_device_turns_its_own_points_bad_until_it_is_read_again() {
    let mut plant = Plant::with(&[]);
    plant.read(&[("a1", ON)]);
    plant.report("near", &Report::Failed);
    assert_eq!(plant.holds("a1"), (ON, Quality::SOURCE_FAILED));
    assert_eq!([plant.holds("near.failed"), plant.holds("far.failed")], [(ON, GOOD), (OFF, GOOD)]);
    assert_eq!(plant.holds("b1"), (OFF, GOOD));
    plant.read(&[("a1", ON)]);
    assert_eq!([plant.holds("a1"), plant.holds("near.failed")], [(ON, GOOD), (OFF, GOOD)]);
    assert_eq!(plant.holds("a2"), (OFF, Quality::SOURCE_FAILED));
}

#[test]
fn hq18_a_silent_device_goes_stale_and_a_sign_of_life_keeps_another_good() {
    let mut plant = Plant::with(&[]);
    plant.report("far", &Report::Alive(Vec::new()));
    plant.wait(49_999);
    assert_eq!(plant.holds("a1"), (OFF, GOOD));
    plant.wait(1);
    assert_eq!([plant.holds("a1"), plant.holds("b1")], [(OFF, Quality::STALE), (OFF, GOOD)]);
    assert_eq!(plant.holds("near.failed"), (ON, GOOD));
}

#[test]
fn hq18_what_the_journal_remembers_is_not_good_until_it_is_read() {
    let mut plant = Plant::with(&[]);
    plant.read(&[("a1", ON)]);
    plant.restart();
    assert_eq!(plant.holds("a1"), (ON, Quality::STALE));
}

#[test]
fn nan_keeps_the_last_value_and_infinity_is_over_range() {
    let mut plant = Plant::with(&[]);
    plant.read(&[("x1", Value::Analog(7.0))]);
    plant.read(&[("x1", Value::Analog(f64::NAN)), ("x2", Value::Analog(f64::NEG_INFINITY))]);
    assert_eq!(plant.holds("x1"), (Value::Analog(7.0), Quality::DOUBTFUL));
    assert_eq!(plant.holds("x2"), (Value::Analog(f64::MIN), Quality::OVER_RANGE));
}
