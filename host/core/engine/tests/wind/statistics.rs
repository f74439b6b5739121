//! What an interval's statistics are.

use std::time::Duration;

use vigie_model::{Quality, Value};

use crate::harness::{Unit, statistics_of_x};

const GOOD: Quality = Quality::GOOD;
const DOUBTFUL: Quality = Quality::DOUBTFUL;

/// The four statistics of an interval that has each direction for an equal time.
fn of_directions(directions: &[f64]) -> [(f64, Quality); 4] {
    let mut unit = Unit::new(&statistics_of_x(true));
    for direction in directions {
        unit.hold(*direction, 600 / directions.len() as u32);
    }
    ["mean", "min", "max", "std"].map(|name| unit.reports(name)[0]).map(|told| (told.1, told.2))
}

#[test]
fn w1_a_sample_at_the_end_belongs_to_the_interval_that_ends_there() {
    let mut unit = Unit::new(&statistics_of_x(false));
    unit.hold(1.0, 599);
    assert_eq!(unit.reports("max"), []);
    unit.hold(9.0, 1);
    unit.hold(2.0, 600);
    assert_eq!(unit.reports("max"), [(600, 9.0, GOOD), (1200, 2.0, GOOD)]);
}

#[test]
fn w1_the_engine_asks_to_run_at_the_next_sample() {
    let mut unit = Unit::new(&(statistics_of_x(false) + "[wind]\nsample_ms = 5000"));
    unit.run(2);
    assert_eq!(unit.engine.deadline(), Some(unit.now.monotonic + Duration::from_secs(3)));
}

#[test]
fn w2_the_four_statistics_are_of_the_valid_samples_as_a_population() {
    let mut unit = Unit::new(&statistics_of_x(false));
    unit.hold(2.0, 5);
    unit.hold(6.0, 5);
    unit.give("x", Value::Analog(99.0), Quality::OVER_RANGE);
    unit.run(590);
    assert_eq!(["mean", "min", "max", "std"].map(|name| unit.reports(name)[0].1), [4., 2., 6., 2.]);
    assert_eq!(unit.shows("std").1, GOOD);
}

#[test]
fn w2_an_unchanged_statistic_is_reported_for_each_interval() {
    let mut unit = Unit::new(&statistics_of_x(false));
    unit.hold(5.0, 1200);
    assert_eq!(unit.reports("mean"), [(600, 5.0, GOOD), (1200, 5.0, GOOD)]);
}

#[test]
fn w3_fewer_than_ten_samples_are_invalid_and_repeat_the_previous_value_or_zero() {
    let mut unit = Unit::new(&statistics_of_x(false));
    for (value, samples) in [(3.0, 9), (5.0, 10), (7.0, 9)] {
        unit.hold(value, samples);
        unit.give("x", Value::Analog(value), Quality::SOURCE_FAILED);
        unit.run(600 - samples);
    }
    let expected = [(600, 0.0, DOUBTFUL), (1200, 5.0, GOOD), (1800, 5.0, DOUBTFUL)];
    assert_eq!(unit.reports("mean"), expected);
}

#[test]
fn w3_the_previous_value_outlasts_a_restart_and_is_not_sent_twice() {
    let mut unit = Unit::new(&statistics_of_x(false));
    unit.hold(5.0, 600);
    unit.restart(Default::default());
    unit.run(600);
    assert_eq!(unit.reports("mean"), [(600, 5.0, GOOD), (1200, 5.0, DOUBTFUL)]);
}

#[test]
fn w3_stopped_acquisition_gives_no_valid_samples() {
    let mut unit = Unit::new(&statistics_of_x(false));
    unit.hold(5.0, 600);
    unit.restart(serde_json::from_str(r#"{"acquisition_stopped": true}"#).expect("a state"));
    unit.hold(8.0, 600);
    assert_eq!(unit.reports("mean"), [(600, 5.0, GOOD), (1200, 5.0, DOUBTFUL)]);
}

#[test]
fn w6_directions_about_north_average_to_360() {
    let expected = [360.0, 10.0, 350.0, 10.008].map(|value| (value, GOOD));
    assert_eq!(of_directions(&[350.0, 10.0]), expected);
}

/// These are the cases of the table of K in B.1.1, with its two notes.
#[test]
fn w6_a_steady_direction_is_its_own_mean_in_each_quadrant() {
    for direction in [45.0, 90.0, 135.0, 180.0, 225.0, 270.0, 315.0, 360.0] {
        let [mean, _, _, std] = of_directions(&[direction]);
        assert_eq!((mean, std), ((direction, GOOD), (0.0, GOOD)));
    }
}

#[test]
fn w6_a_zero_vector_is_invalid() {
    assert_eq!(of_directions(&[90.0, 270.0]), [(0.0, DOUBTFUL); 4]);
}

#[test]
fn w7_each_sample_of_a_mast_channel_is_handed_over_and_a_bad_one_is_a_gap() {
    let mut unit = Unit::new(&(statistics_of_x(false) + "[wind]\nmast_channels = ['x']"));
    unit.hold(4.0, 2);
    unit.give("x", Value::Analog(4.0), Quality::STALE);
    unit.run(1);
    let rows = unit.mast.iter().map(|(stamp, values)| (stamp.utc.as_second() % 600, values[0]));
    // Second 0 ends an interval from before the start, so sampling begins at 1.
    assert_eq!(Vec::from_iter(rows), [(1, Some(4.0)), (2, Some(4.0)), (3, None)]);
}

#[test]
fn d4_statistics_and_the_mast_take_no_forced_sample() {
    let mut unit = Unit::new(&(statistics_of_x(false) + "[wind]\nmast_channels = ['x']"));
    unit.force("x", 99.0);
    unit.hold(2.0, 600);
    assert_eq!(unit.good("x"), 99.0);
    assert_eq!(unit.reports("max"), [(600, 2.0, GOOD)]);
    assert_eq!(unit.mast.last().expect("a sample").1, [Some(2.0)]);
}
