use vigie_model::Value::Analog;
use vigie_model::{Quality, Reading, Report};

use crate::harness::*;

const ANY: (&str, &str) = ("any", r#"or = ["a1", "a2", "b1"]"#);

#[test]
fn logic_follows_its_truth_table_whatever_the_order_of_the_file() {
    let mut plant = Plant::with(&[
        ("none", r#"not = "any""#),
        ANY,
        ("both", r#"and = ["a1", "a2"]"#),
        ("many", r#"count = ["a1", "a2", "any"]"#),
    ]);
    for (a1, a2, any, both, none, many) in [
        (ON, OFF, ON, OFF, OFF, 2.0),
        (ON, ON, ON, ON, OFF, 3.0),
        (OFF, ON, ON, OFF, OFF, 2.0),
        (OFF, OFF, OFF, OFF, ON, 0.0),
    ] {
        plant.read(&[("a1", a1), ("a2", a2)]);
        let results = ["any", "both", "none", "many"].map(|name| plant.holds(name));
        assert_eq!(results, [any, both, none, Analog(many)].map(|value| (value, GOOD)));
    }
}

#[test]
fn sums_minima_and_maxima_follow_their_members() {
    let mut plant = Plant::with(&[
        ("sum", r#"sum = ["x1", "x2", "y1"]"#),
        ("min", r#"min = ["x1", "x2"]"#),
        ("max", r#"max = ["x1", "x2"]"#),
    ]);
    plant.read(&[("x1", Analog(1.5)), ("x2", Analog(-4.0))]);
    assert_eq!(
        ["sum", "min", "max"].map(|name| plant.holds(name).0),
        [-2.5, -4.0, 1.5].map(Analog)
    );
    plant.read(&[("x1", Analog(f64::MAX)), ("x2", Analog(f64::MAX))]);
    assert_eq!(plant.holds("sum"), (Analog(f64::MAX), Quality::OVER_RANGE));
}

#[test]
fn a_threshold_lets_go_only_past_its_hysteresis() {
    let mut plant = Plant::with(&[
        ("high", r#"threshold = { of = "x1", above = 10, hysteresis = 2 }"#),
        ("low", r#"threshold = { of = "x1", below = -10, hysteresis = 2 }"#),
    ]);
    let steps = [
        (10.0, OFF, OFF),
        (10.1, ON, OFF),
        (8.1, ON, OFF),
        (8.0, OFF, OFF),
        (-10.1, OFF, ON),
        (-8.1, OFF, ON),
        (-7.9, OFF, OFF),
    ];
    for (value, high, low) in steps {
        plant.read(&[("x1", Analog(value))]);
        assert_eq!((plant.holds("high").0, plant.holds("low").0), (high, low), "at {value}");
    }
}

#[test]
fn hq19_a_result_is_doubtful_while_any_member_is_not_good() {
    let mut plant =
        Plant::with(&[ANY, ("none", r#"not = "any""#), ("near", r#"sum = ["x1", "x2"]"#)]);
    plant.read(&[("a1", ON)]);
    plant.report("far", &Report::Failed);
    assert_eq!(
        [plant.holds("any"), plant.holds("none")],
        [(ON, Quality::DOUBTFUL), (OFF, Quality::DOUBTFUL)]
    );
    assert_eq!(plant.holds("near").1, GOOD);
    plant.tell(vec![Reading { quality: Quality::SUBSTITUTED, ..plant.at(0, "b1", OFF) }]);
    assert_eq!(plant.holds("any").1, Quality::DOUBTFUL | Quality::SUBSTITUTED);
    plant.read(&[("b1", OFF)]);
    assert_eq!(plant.holds("any"), (ON, GOOD));
}

#[test]
fn a_pulse_within_one_batch_gives_both_edges_with_their_times() {
    let mut plant = Plant::with(&[ANY]);
    plant.tell(vec![plant.at(9_001, "a1", ON), plant.at(9_002, "a1", OFF)]);
    plant.tell(vec![plant.at(9_003, "a1", ON), plant.at(9_003, "a1", OFF)]);
    let edges = [(9_001, ON), (9_002, OFF), (9_003, ON), (9_003, OFF)];
    assert_eq!(plant.events("any"), edges.map(|(ms, value)| (utc(ms), value, GOOD)));
}

#[test]
fn members_that_swap_in_one_poll_do_not_make_the_result_flicker() {
    let mut plant = Plant::with(&[ANY]);
    plant.read(&[("a1", ON)]);
    plant.read(&[("a1", OFF), ("a2", ON)]);
    assert_eq!(plant.events("any").len(), 1);
}
