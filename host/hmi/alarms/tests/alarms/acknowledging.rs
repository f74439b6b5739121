use vigie_alarms::Phase::{Acknowledged, Cleared, New};
use vigie_site::Priority;

use crate::harness::*;

#[test]
fn a4_table_7_gives_exactly_its_four_events() {
    let mut hmi = Hmi::new(SITE);
    let shown = |hmi: &Hmi| hmi.row().map(|row| (row.message.time, row.message.state));
    hmi.set(ALARM, true);
    assert_eq!(shown(&hmi), Some((second(1), "ON".into())));
    hmi.acknowledge();
    assert_eq!(shown(&hmi), Some((second(1), "ON".into())));
    hmi.set(ALARM, false);
    assert_eq!(shown(&hmi), Some((second(1), "OFF".into())));
    hmi.acknowledge();
    assert_eq!(shown(&hmi), None);
    let events = hmi.messages();
    assert_eq!(
        Vec::from_iter(events.iter().map(|event| (event.time, &*event.signal, &*event.state))),
        [
            (second(1), "alarm", "ON"),
            (second(2), "alarm - ON", "acknowledged by ana on desk"),
            (second(3), "alarm", "OFF"),
            (second(4), "alarm - OFF", "acknowledged by ana on desk"),
        ]
    );
}

/// The phases after each step: `+` arrives, `-` returns and `a` acknowledges.
fn phases(
    hmi: &mut Hmi,
    point: vigie_model::PointId,
    steps: &str,
) -> Vec<Option<vigie_alarms::Phase>> {
    Vec::from_iter(steps.chars().map(|step| {
        if step == 'a' {
            hmi.acknowledge();
        } else {
            hmi.set(point, step == '+');
        }
        hmi.phase()
    }))
}

#[test]
fn a3_every_priority_goes_through_its_states() {
    let mut hmi = Hmi::new(SITE);
    assert_eq!(phases(&mut hmi, EVENT, "+a-a"), [None; 4]);
    assert_eq!(hmi.events(), ["event: ON", "event: OFF"]);
    for point in [WARNING, ALARM] {
        assert_eq!(
            phases(&mut hmi, point, "+a-a"),
            [Some(New), Some(Acknowledged), Some(Cleared), None]
        );
    }
    assert_eq!(phases(&mut hmi, MAJOR, "+a-"), [Some(New), Some(Acknowledged), None]);
    for (point, priority, events) in
        [(WARNING, Priority::Warning, 4), (ALARM, Priority::Alarm, 4), (MAJOR, Priority::Major, 3)]
    {
        hmi.messages();
        assert_eq!(phases(&mut hmi, point, "+-a"), [Some(New), Some(Cleared), None]);
        let messages = hmi.messages();
        assert_eq!((messages[0].priority, messages.len()), (priority, events));
    }
}

#[test]
fn a3_a_priority_may_need_no_acknowledgement() {
    let mut hmi = Hmi::new(SITE);
    hmi.adjust(r#"{"setting": "acknowledge", "priority": "major", "value": "never"}"#).unwrap();
    assert_eq!(phases(&mut hmi, MAJOR, "+-"), [Some(Acknowledged), None]);
}

#[test]
fn a4_an_alarm_that_comes_back_unacknowledged_keeps_its_row_and_its_time() {
    let mut hmi = Hmi::new(SITE);
    assert_eq!(phases(&mut hmi, ALARM, "+-+a"), [New, Cleared, New, Acknowledged].map(Some));
    assert_eq!(hmi.row().unwrap().message.time, second(1));
    assert_eq!(
        hmi.events(),
        ["alarm: ON", "alarm: OFF", "alarm: ON", "alarm - ON: acknowledged by ana on desk"]
    );
}

#[test]
fn a4_a_stale_id_acknowledges_nothing() {
    let mut hmi = Hmi::new(SITE);
    hmi.set(ALARM, true);
    let seen = hmi.row().unwrap().id;
    phases(&mut hmi, ALARM, "-+");
    assert_eq!((hmi.acknowledge_id("main", seen), hmi.phase()), (0, Some(New)));
    assert_eq!((hmi.acknowledge(), hmi.acknowledge()), (1, 0));
}

#[test]
fn a4_an_id_is_not_given_again_after_a_restart() {
    let mut hmi = Hmi::new(SITE);
    hmi.set(MAJOR, true);
    let seen = hmi.row().unwrap().id;
    phases(&mut hmi, MAJOR, "a-");
    hmi.restart(SITE);
    hmi.set(ALARM, true);
    assert_eq!(hmi.acknowledge_id("main", seen), 0);
}

#[test]
fn a8_two_stacks_are_acknowledged_apart() {
    let site =
        SITE.replace(r#"priority = "major""#, r#"priority = "major", alarm.stacks = ["remote"]"#);
    let mut hmi = Hmi::new(&format!("{site}alarms.stacks = ['main', 'remote']"));
    hmi.set(ALARM, true);
    assert_eq!(hmi.acknowledge_id("remote", hmi.row().unwrap().id), 0);
    hmi.acknowledge();
    assert_eq!(hmi.events()[1], "alarm - ON: acknowledged by ana on desk (main)");
    hmi.set(MAJOR, true);
    assert_eq!(hmi.phase(), Some(Acknowledged));
    let remote = Vec::from_iter(hmi.machine.phases("remote"));
    assert_eq!(remote, [(Priority::Alarm, New), (Priority::Major, New)]);
}

#[test]
fn a8_a_signal_whose_stacks_are_gone_still_alarms() {
    let mut hmi = Hmi::new(SITE);
    hmi.adjust(r#"{"setting": "stacks", "value": ["main"]}"#).unwrap();
    let site =
        SITE.replace(r#"priority = "major""#, r#"priority = "major", alarm.stacks = ["new"]"#);
    hmi.restart(&format!("{site}alarms.stacks = ['new']"));
    assert_eq!(phases(&mut hmi, MAJOR, "+"), [Some(New)]);
}
