use vigie_model::{Quality, Reading, ReadingKind, Report, Value};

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
fn g2_a_late_event_is_taken_at_once_with_its_own_time_and_counted() {
    let mut plant = Plant::with(&[]);
    plant.tell(vec![plant.at(9_900, "a1", ON), plant.at(9_950, "a1", OFF)]);
    plant.wait(1_000);
    plant.tell(vec![plant.at(9_000, "b1", ON)]);
    assert_eq!(plant.events("strict")[2], (utc(9_000), ON, GOOD));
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

#[test]
fn g3_a_late_return_does_not_put_the_fall_before_another_members() {
    let mut plant = Plant::with(&[]);
    plant.tell(vec![plant.at(9_800, "b1", ON)]);
    plant.tell(vec![plant.at(9_900, "a1", ON), plant.at(9_950, "a1", OFF)]);
    plant.wait(1_000);
    plant.tell(vec![plant.at(9_920, "b1", OFF)]);
    assert_eq!(plant.events("strict"), [(utc(9_800), ON, GOOD), (utc(9_950), OFF, GOOD)]);
}

#[test]
fn g3_a_trip_as_the_link_drops_keeps_its_time_however_long_the_link_is_down() {
    for (down_ms, interrogated) in
        [(200, None), (3_400, None), (3_400, Some(ON)), (3_400, Some(OFF))]
    {
        let mut plant = Plant::with(&[]);
        plant.report("far", &Report::Failed);
        plant.wait(down_ms);
        if let Some(value) = interrogated {
            plant.tell(vec![Reading { kind: ReadingKind::Static, ..plant.at(0, "b1", value) }]);
        }
        plant.tell(vec![plant.at(9_990, "b1", ON)]);
        plant.wait(500);
        for group in ["strict", "lenient"] {
            let mut rises = plant.events(group);
            rises.retain(|(_, value, _)| *value == ON);
            assert_eq!(rises, [(utc(9_990), ON, GOOD)], "{group} {down_ms} {interrogated:?}");
            assert_eq!(plant.trusted(group).last(), Some(&true));
        }
    }
}

#[test]
fn g3_a_time_that_is_not_the_members_own_is_not_valid() {
    let mut plant = Plant::with(&[]);
    plant.tell(vec![plant.at(9_900, "a1", ON), plant.at(9_700, "a1", OFF)]);
    plant.wait(500);
    assert_eq!(plant.events("strict"), [(utc(9_900), ON, GOOD), (utc(9_900), OFF, GOOD)]);
    assert_eq!(plant.trusted("strict"), [true, false]);
}

const HEALTHY_WHEN_ON: &str = r#"
[[point]]
name = "healthy"
source.iec104 = { device = "near", kind = "single", ioa = 50 }
alarm.standard = "bay.teleprotectie"
groups = ["3:1"]
[[point]]
name = "abnormal"
source.group = { number = 3 }
"#;

#[test]
fn g1_a_member_counts_in_its_own_alarm_state_but_not_before_it_is_read() {
    let mut plant = Plant::with_tables(HEALTHY_WHEN_ON);
    plant.report("near", &Report::Failed);
    assert!(plant.events("abnormal").iter().all(|(_, value, _)| *value == OFF));
    plant.read(&[("healthy", ON)]);
    assert_eq!(plant.holds("abnormal"), (OFF, GOOD));
    plant.read(&[("healthy", OFF)]);
    assert_eq!(plant.holds("abnormal"), (ON, GOOD));
    plant.force("healthy", ON, Some(GOOD));
    assert_eq!(plant.holds("abnormal").0, OFF);
}

#[test]
fn a_queue_that_the_first_release_stored_is_worked_through() {
    let mut plant = Plant::with(&[]);
    let waiting = |time, from, to| {
        format!(
            r#"{{"member":"a1","time":"{}","source":"irig","from":{{"on":{from},"doubt":0}},"to":{{"on":{to},"doubt":0}}}}"#,
            utc(time)
        )
    };
    let pulse = [waiting(9_900, false, true), waiting(9_950, true, false)].join(",");
    plant.state = format!(r#"{{"groups":{{"1":[{pulse}]}}}}"#);
    plant.restart();
    assert_eq!(plant.events("strict"), [(utc(9_900), ON, GOOD), (utc(9_950), OFF, GOOD)]);
}
