//! Points that are computed from forced ones.

use vigie_model::Value::Analog;
use vigie_model::{LabOrder, Quality};

use crate::harness::*;

const FORCED: Quality = Quality::FORCED;

#[test]
fn d4_results_follow_a_forced_member_and_are_flagged_even_if_it_is_forced_as_good() {
    let mut plant = Plant::with(&[
        ("high", r#"threshold = { of = "sum", above = 10 }"#),
        ("sum", r#"sum = ["x1", "x2"]"#),
    ]);
    plant.force("x1", Analog(8.0), Some(GOOD));
    plant.read(&[("x1", Analog(1.0)), ("x2", Analog(3.0))]);
    assert_eq!(["sum", "high"].map(|it| plant.holds(it)), [(Analog(11.0), FORCED), (ON, FORCED)]);
    plant.force("x1", Analog(8.0), Some(Quality::STALE));
    assert_eq!(plant.holds("high"), (ON, FORCED | Quality::DOUBTFUL));
    plant.lab(&LabOrder::Release("x1".into()));
    assert_eq!(["sum", "high"].map(|it| plant.holds(it)), [(Analog(4.0), GOOD), (OFF, GOOD)]);
}

#[test]
fn d4_a_group_is_flagged_keeps_its_other_members_edges_and_is_put_right_by_a_restart() {
    let mut plant = Plant::with(&[]);
    plant.force("b1", OFF, None);
    plant.tell(vec![plant.at(9_900, "a1", ON), plant.at(9_950, "a1", OFF)]);
    plant.wait(1_000);
    for group in ["strict", "lenient"] {
        let events = Vec::from_iter(plant.events(group).iter().map(|it| (it.1, it.2)));
        assert_eq!(events, [OFF, ON, OFF].map(|value| (value, FORCED)));
    }
    plant.force("b1", ON, None);
    plant.restart();
    let (_, value, quality) = plant.events("strict").pop().unwrap();
    assert_eq!((value, quality.contains(FORCED)), (OFF, false));
}
