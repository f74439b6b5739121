use vigie_alarms::{Adjustment, Origin, Phase};
use vigie_historian::{List, Lists, Row};
use vigie_model::{CommonAddress, DisarmReason, Entry, InitCause, Ioa, Trigger, Value};
use vigie_site::Priority;

use crate::harness::*;

fn texts(mut rows: Vec<Row>) -> Vec<String> {
    rows.sort_by_key(|row| row.id);
    rows.iter().map(|row| format!("{}: {}", row.message.signal, row.message.state)).collect()
}

#[test]
fn a1_a_change_reaches_the_alarms_the_events_and_the_states() {
    let mut unit = Unit::start(SITE);
    let revision = unit.lists().revision();
    unit.set(GAS, true);
    assert_eq!(texts(unit.expect(&List::Events, 1)), ["<b>Gas</b>: ON"]);
    assert_eq!(texts(unit.rows(&main_stack())), ["<b>Gas</b>: ON"]);
    assert_eq!(texts(unit.rows(&List::States))[GAS.0], "<b>Gas</b>: ON");
    assert!(revision.has_changed().unwrap());
    let summary = &unit.lists().summaries()["main"];
    assert_eq!((summary.counts["alarm.new"], summary.unacknowledged), (1, Some(Priority::Alarm)));
}

#[test]
fn a1_the_journals_other_entries_are_events() {
    let mut unit = Unit::start(SITE);
    let request = |refusal: Option<&str>| Entry::Request {
        origin: "centre".into(),
        request: "open".into(),
        refusal: refusal.map(String::from),
    };
    let entries = [
        Entry::Initialised(InitCause::PowerOn),
        request(None),
        request(Some("local")),
        Entry::Lost { records: 3 },
    ];
    unit.recorder.record(entries.map(|entry| (stamp(START), entry)).into(), &[], &[]).unwrap();
    assert_eq!(
        texts(unit.expect(&List::Events, 4)),
        [
            "Unit initialised: power on",
            "open: accepted, from centre",
            "open: refused, from centre: local",
            "Events lost: 3 dropped by the fabric"
        ]
    );
}

#[test]
fn a4_a_restart_keeps_acknowledgements_catches_up_and_duplicates_nothing() {
    let mut unit = Unit::start(SITE);
    unit.set(GAS, true);
    unit.expect(&main_stack(), 1);
    unit.acknowledge_all().unwrap();
    unit.lists().adjust(Adjustment::Blocked { point: "trip".into(), value: true }, &ana()).unwrap();
    let alarms = unit.rows(&main_stack());
    assert_eq!(alarms[0].phase, Some(Phase::Acknowledged));
    unit.stop_lists();
    unit.rattle(5_000);
    unit.set(TRIP, true);
    // Each of these stops falls somewhere in the catching up.
    for _ in 0..3 {
        unit.start_lists();
        unit.stop_lists();
    }
    unit.start_lists();
    unit.set(DOOR, true);
    unit.expect(&List::Events, 5_004);
    unit.stop_lists();
    unit.start_lists();
    let events = texts(unit.rows(&List::Events));
    assert_eq!(events.len(), 5_004);
    assert!(
        events[3..]
            .iter()
            .zip(["ON", "OFF"].iter().cycle())
            .all(|(event, state)| event.ends_with(state))
    );
    wait_for(|| unit.rows(&main_stack()) == alarms);
}

#[test]
fn a2_an_alarm_that_is_found_at_a_start_has_the_cause_ig() {
    let mut unit = Unit::without_lists(SITE, tempfile::tempdir().unwrap());
    unit.update(DOOR, Value::Single(true));
    unit.update(GAS, Value::Single(true));
    unit.start_lists();
    let event = unit.expect(&List::Events, 1).remove(0).message;
    assert_eq!((event.point.as_deref(), event.cause), (Some("gas"), Origin::Interrogation));
}

#[test]
fn what_the_journal_dropped_unread_is_counted_in_an_event() {
    let site = format!("{SITE}journal.max_events = 1000");
    let mut unit = Unit::without_lists(&site, tempfile::tempdir().unwrap());
    unit.rattle(1_500);
    unit.rattle(2);
    drop(unit.recorder);
    let mut unit = Unit::without_lists(&site, unit.directory);
    unit.start_lists();
    let events = texts(unit.expect(&List::Events, 1 + 1_502 - 258));
    assert_eq!(events[0], "Events lost: 258 dropped by the journal before they were listed");
}

#[test]
fn a7_measurements_are_followed_for_limits_and_trends() {
    let mut unit = Unit::start(SITE);
    wait_for(|| !unit.lists().trend(VOLTS).is_empty());
    assert_eq!(unit.lists().trend(VOLTS)[0].value, None);
    unit.update(VOLTS, Value::Analog(130.1));
    assert_eq!(texts(unit.expect(&main_stack(), 1)), ["volts: high alarm"]);
    wait_for(|| unit.lists().trend(VOLTS).last().unwrap().value == Some(130.1));
    assert!(unit.lists().trend(DOOR).is_empty());
}

#[test]
fn a_failing_store_says_so_takes_no_acknowledgement_and_then_catches_up() {
    let mut unit = Unit::start(SITE);
    unit.set(GAS, true);
    unit.expect(&List::Events, 1);
    let fail =
        "CREATE TRIGGER fail BEFORE INSERT ON events BEGIN SELECT raise(ABORT, 'worn out'); END";
    unit.database().execute_batch(fail).unwrap();
    assert!(unit.acknowledge_all().is_err());
    assert_eq!(unit.rows(&main_stack())[0].phase, Some(Phase::New));
    unit.rattle(2);
    wait_for(|| unit.lists().failure().is_some_and(|why| why.contains("worn out")));
    unit.rattle(2);
    unit.database().execute_batch("DROP TRIGGER fail").unwrap();
    unit.expect(&List::Events, 5);
    wait_for(|| unit.lists().failure().is_none());
}

#[test]
fn a_newer_or_foreign_database_is_refused() {
    let mut unit = Unit::start(SITE);
    unit.stop_lists();
    for (pragma, cause) in
        [("user_version", "needs a newer Vigie"), ("application_id", "does not hold")]
    {
        unit.database().pragma_update(None, pragma, 2).unwrap();
        let error = Lists::start(unit.directory.path(), &unit.recorder.hub()).err().unwrap();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a1_a_self_disarming_is_an_event_with_its_reason() {
    let mut unit = Unit::start(SITE);
    let ioa = Ioa::try_from(0x0E_0006).unwrap();
    let trigger =
        Trigger { listener: [127, 0, 0, 1].into(), common_address: CommonAddress(257), ioa };
    let entry = Entry::Disarmed { arm_ioa: ioa, trigger, reason: DisarmReason::TimedOut };
    unit.recorder.record(vec![(stamp(START), entry)], &[], &[]).unwrap();
    assert_eq!(
        texts(unit.expect(&List::Events, 1)),
        [format!("0x0E0006 disarmed for {trigger}: timed out")]
    );
}

#[test]
fn entries_that_the_lists_ignore_cost_no_commit_and_stay_ignored_after_a_restart() {
    let mut unit = Unit::start(SITE);
    unit.lists().adjust(Adjustment::Blocked { point: "door".into(), value: true }, &ana()).unwrap();
    let place = |unit: &Unit| -> String {
        let query = "SELECT value FROM state WHERE key = 'place'";
        unit.database().query_row(query, [], |row| row.get(0)).unwrap()
    };
    unit.rattle(10);
    unit.stop_lists();
    assert_eq!(place(&unit), "0");

    unit.start_lists();
    unit.set(GAS, true);
    wait_for(|| place(&unit) == "11");
    assert_eq!(unit.rows(&List::Events).len(), 2);
    unit.rattle(300);
    wait_for(|| place(&unit) == "311");
}
