use vigie_alarms::Phase;
use vigie_model::Quality;

use crate::harness::*;

#[test]
fn a9_each_change_is_an_event_with_old_new_and_who() {
    let mut hmi = Hmi::new(SITE);
    for (change, old, new) in [
        (r#""priority", "point": "event", "value": "major""#, "event", "major"),
        (
            r#""limits", "point": "volts", "value": {"hysteresis": 5}"#,
            "hysteresis:2",
            "hysteresis:5",
        ),
        (
            r#""limits", "point": "volts", "value": {"high_alarm": 140}"#,
            "hysteresis:5",
            "high_alarm:140",
        ),
        (r#""blocked", "point": "major", "value": true"#, "unblocked", "blocked"),
        (r#""acknowledge", "priority": "major", "value": "both""#, "arrival", "both"),
        (r#""retention", "value": {"list_events": 50}"#, "list_events:10000", "list_events:50"),
        (r#""stacks", "value": ["main", "remote"]"#, "[main]", "[main,remote]"),
        (
            r##""look", "situation": "event", "value": {"text": "#111111", "background": "#eeeeee", "blink": false}"##,
            "#ffffff",
            "#eeeeee",
        ),
    ] {
        hmi.adjust(&format!(r#"{{"setting": {change}}}"#)).unwrap();
        let [event] = &hmi.events()[..] else { panic!("{change}: not one event") };
        let (before, after) = event.split_once(" → ").unwrap();
        assert!(before.contains(old) && after.contains(new), "{event}");
        assert!(after.ends_with("by ana on desk"), "{event}");
    }
    let settings = hmi.machine.settings().clone();
    hmi.restart(SITE);
    assert_eq!(hmi.machine.settings(), &settings);
    assert!(hmi.machine.is_blocked(MAJOR));
}

#[test]
fn a9_a_change_takes_effect_at_once() {
    let mut hmi = Hmi::new(SITE);
    hmi.set(EVENT, true);
    hmi.adjust(r#"{"setting": "priority", "point": "event", "value": "major"}"#).unwrap();
    assert_eq!(
        hmi.row().map(|row| (row.phase, row.message.time)),
        Some((Some(Phase::New), second(1)))
    );
}

#[test]
fn a9_taking_limits_away_clears_their_alarm_with_an_event() {
    let mut hmi = Hmi::new(SITE);
    hmi.measure(135.0, Quality::GOOD);
    hmi.adjust(r#"{"setting": "limits", "point": "volts", "value": {}}"#).unwrap();
    assert_eq!(hmi.phase(), Some(Phase::Cleared));
    assert_eq!(hmi.events().last().unwrap(), "volts: normal");
}

#[test]
fn a9_a_bad_change_is_refused_with_its_cause_and_changes_nothing() {
    let mut hmi = Hmi::new(SITE);
    hmi.messages();
    for (change, cause) in [
        (r#""priority", "point": "nobody", "value": "major""#, "no point `nobody`"),
        (r#""limits", "point": "event", "value": {}"#, "status point"),
        (r#""limits", "point": "volts", "value": {"low_alarm": 2, "high_alarm": 1}"#, "must rise"),
        (r#""acknowledge", "priority": "event", "value": "both""#, "never acknowledged"),
        (r#""retention", "value": {"list_days": 0}"#, "1 to 36,500 days"),
        (r#""stacks", "value": ["twice", "twice"]"#, "different names"),
        (
            r#""look", "situation": "event", "value": {"text": "red", "background": "", "blink": false}"#,
            "#rrggbb",
        ),
    ] {
        let refusal = hmi.adjust(&format!(r#"{{"setting": {change}}}"#)).unwrap_err();
        assert!(refusal.0.contains(cause), "{refusal}");
        assert!(hmi.machine.output().is_empty());
    }
}

#[test]
fn a5_a_new_major_blinks_red_on_black_and_only_alarms_and_majors_sound() {
    let looks = Hmi::new(SITE).machine.settings().looks.clone();
    let major = &looks["major.new"];
    assert_eq!((&*major.text, &*major.background, major.blink), ("#ff3b30", "#000000", true));
    let sounding = looks.iter().filter(|(_, look)| look.tone.is_some());
    assert_eq!(
        Vec::from_iter(sounding.map(|(situation, _)| situation)),
        ["alarm.new", "major.new"]
    );
    assert_ne!(major.tone, looks["alarm.new"].tone);
}
