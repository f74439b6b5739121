use vigie_model::{Quality, Reading, ReadingKind, Report, Value};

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

#[test]
fn a_time_tagged_event_is_journaled_even_if_its_value_repeats() {
    let mut plant = Plant::with(&[]);
    plant.tell([9_000, 9_100, 9_200].map(|ms| plant.at(ms, "a1", ON)).into());
    assert_eq!(plant.events("a1"), [9_000, 9_100, 9_200].map(|ms| (utc(ms), ON, GOOD)));
}

#[test]
fn a_change_has_a_valid_time_only_if_it_was_seen_to_happen() {
    use ReadingKind::{Event, Polled, Static};
    for (kind, after_failure, is_valid) in [
        (Polled, false, true),
        (Event(None), false, true),
        (Static, false, false),
        (Polled, true, false),
        (Event(None), true, false),
    ] {
        let mut plant = Plant::with(&[]);
        if after_failure {
            plant.report("near", &Report::Failed);
        }
        plant.tell(vec![Reading { kind, ..plant.at(0, "a1", ON) }]);
        assert_eq!(plant.trusted("a1").last(), Some(&is_valid), "{kind:?} {after_failure}");
    }
}

#[test]
fn a_journaled_measurement_keeps_every_change_and_another_keeps_none() {
    let mut plant = Plant::with_tables(
        r#"[[point]]
        name = "tap"
        source.iec104 = { device = "near", kind = "analog", ioa = 200 }
        journaled = true"#,
    );
    for name in ["tap", "x1"] {
        plant.tell(
            [7, 8, 7].map(|tap| plant.at(9_000 + tap, name, Value::Analog(tap as f64))).into(),
        );
    }
    let taps = [7, 8, 7].map(|tap| (utc(9_000 + tap), Value::Analog(tap as f64), GOOD));
    assert_eq!((plant.events("tap"), plant.events("x1")), (taps.into(), Vec::new()));
    plant.restart();
    assert_eq!(plant.holds("tap"), (Value::Analog(7.0), Quality::STALE));
}

#[test]
fn after_an_apply_nothing_is_good_until_it_is_read_again() {
    let mut plant = Plant::with(&[("total", r#"sum = ["x1", "x2"]"#)]);
    plant.read(&[("x1", Value::Analog(40.0)), ("x2", Value::Analog(2.0))]);
    plant.apply();
    assert_eq!(plant.holds("x1"), (Value::Analog(40.0), Quality::STALE));
    assert_eq!(plant.holds("total"), (Value::Analog(42.0), Quality::DOUBTFUL));
    plant.read(&[("x1", Value::Analog(40.0)), ("x2", Value::Analog(2.0))]);
    assert_eq!(plant.holds("total"), (Value::Analog(42.0), GOOD));
}
