use vigie_alarms::{Origin, Phase, Validity};
use vigie_model::Quality;
use vigie_site::Priority;

use crate::harness::*;

#[test]
fn a2_the_cause_tells_how_a_state_came_to_be_known() {
    let mut hmi = Hmi::new(SITE);
    assert_eq!(hmi.state(VOLTS).cause, Origin::NotInitialised);
    assert_eq!(hmi.state(EVENT).cause, Origin::Interrogation);
    assert!(hmi.events().is_empty());
    hmi.set(EVENT, true);
    assert_eq!(hmi.state(EVENT).cause, Origin::Spontaneous);
}

#[test]
fn a6_an_invalid_signal_shows_its_last_value_and_keeps_its_alarm() {
    let mut hmi = Hmi::new(SITE);
    hmi.set(MAJOR, true);
    hmi.acknowledge();
    hmi.set_with(MAJOR, false, Quality::DOUBTFUL);
    let shown = hmi.row().unwrap().message;
    assert_eq!((&*shown.state, shown.validity), ("ON", Validity::Invalid));
    hmi.set(MAJOR, false);
    assert_eq!(hmi.row(), None);
    let last = hmi.messages().pop().unwrap();
    assert_eq!((last.validity, last.cause), (Validity::Valid, Origin::Interrogation));
}

#[test]
fn a6_an_invalid_signal_still_raises_an_alarm() {
    let mut hmi = Hmi::new(SITE);
    hmi.set_with(MAJOR, true, Quality::DOUBTFUL);
    assert_eq!(hmi.row().unwrap().message.validity, Validity::Invalid);
}

#[test]
fn a6_a_stored_state_is_invalid_until_it_is_read_again() {
    let mut hmi = Hmi::new(SITE);
    hmi.set(EVENT, true);
    hmi.restart(SITE);
    assert_eq!(hmi.state(EVENT).validity, Validity::Invalid);
    hmi.set(EVENT, true);
    assert_eq!(hmi.state(EVENT).validity, Validity::Valid);
    assert!(hmi.events().is_empty());
}

#[test]
fn a6_a_blocked_signal_is_ignored_until_it_is_unblocked() {
    let mut hmi = Hmi::new(SITE);
    hmi.adjust(r#"{"setting": "blocked", "point": "alarm", "value": true}"#).unwrap();
    [true, false, true].into_iter().for_each(|on| hmi.set(ALARM, on));
    assert_eq!((hmi.row(), hmi.state(ALARM).validity), (None, Validity::Blocked));
    hmi.adjust(r#"{"setting": "blocked", "point": "alarm", "value": false}"#).unwrap();
    assert_eq!(hmi.phase(), Some(Phase::New));
    assert_eq!(
        hmi.events(),
        [
            "alarm - Setting blocking: unblocked → blocked, by ana on desk",
            "alarm - Setting blocking: blocked → unblocked, by ana on desk",
            "alarm: ON",
        ]
    );
}

#[test]
fn a7_limits_hold_within_the_hysteresis() {
    let mut hmi = Hmi::new(SITE);
    for (volts, event) in [
        (110.0, None),
        (120.0, None),
        (120.1, Some("high warning")),
        (118.1, None),
        (130.1, Some("high alarm")),
        (128.1, None),
        (128.0, Some("high warning")),
        (118.0, Some("normal")),
        (119.9, None),
        (89.9, Some("low alarm")),
        (91.9, None),
        (92.0, Some("low warning")),
        (101.9, None),
        (102.0, Some("normal")),
    ] {
        hmi.measure(volts, Quality::GOOD);
        assert_eq!(
            hmi.events(),
            Vec::from_iter(event.map(|state| format!("volts: {state}"))),
            "{volts}"
        );
    }
}

#[test]
fn a7_a_failed_measurement_keeps_its_alarm_and_one_over_range_raises_it() {
    let mut hmi = Hmi::new(SITE);
    hmi.measure(125.0, Quality::GOOD);
    hmi.measure(0.0, Quality::SOURCE_FAILED);
    let shown = hmi.row().unwrap().message;
    assert_eq!((&*shown.state, shown.priority), ("high warning", Priority::Warning));
    hmi.measure(210.0, Quality::OVER_RANGE);
    let shown = hmi.row().unwrap().message;
    assert_eq!((&*shown.state, shown.priority), ("high alarm", Priority::Alarm));
}

#[test]
fn a7_easing_to_a_warning_does_not_excuse_the_alarms_acknowledgement() {
    let mut hmi = Hmi::new(SITE);
    hmi.adjust(r#"{"setting": "acknowledge", "priority": "warning", "value": "never"}"#).unwrap();
    [135.0, 125.0, 110.0].into_iter().for_each(|volts| hmi.measure(volts, Quality::GOOD));
    assert_eq!(hmi.phase(), Some(Phase::Cleared));
}
