//! The tables and examples of NTI-TEL-S-019, on a site that follows it.

use vigie_alarms::{Phase, Visit, Visitor};
use vigie_model::{Double, PointId, Quality, Sample, Stamp, Value};
use vigie_site::{Cell, Priority, StandardSignal};

use crate::harness::*;

const EXTRA: PointId = PointId(5);

/// With more keys in `[alarms]`, and perhaps one more point.
fn site(keys: &str, point: &str) -> String {
    let points = SITE.replace("\n]", &format!("\n{point}\n]"));
    let device =
        "{ name = 'relay', link.iec104 = { address = '127.0.0.1:2404', common_address = 1 } }";
    format!(
        "{points}device = [{device}]\n[alarms]\nfollow_standard = true\nlanguage = 'ro'\n{keys}"
    )
}

fn at(time: i64) -> Stamp {
    Stamp::unsynchronised(second(time))
}

fn olga() -> Visitor {
    Visitor { name: "olga".into(), profile: "operator", place: "desk".into() }
}

#[test]
fn a4_table_7_in_its_own_words() {
    let named = r#"alarm = { priority = "alarm", signal = "Parametru 1", states = ["normal", "in alarma"] }"#;
    let mut hmi = Hmi::new(&site("", "").replace(r#"alarm.priority = "alarm""#, named));
    for on in [true, false] {
        hmi.set(ALARM, on);
        assert_eq!(hmi.row().unwrap().message.time, second(1));
        hmi.acknowledge();
    }
    assert_eq!(hmi.row(), None);
    assert_eq!(
        hmi.events(),
        [
            "Parametru 1: in alarma",
            "Parametru 1 - in alarma: luat la cunostinta de ana pe desk",
            "Parametru 1: normal",
            "Parametru 1 - normal: luat la cunostinta de ana pe desk",
        ]
    );
}

#[test]
fn a15_each_of_the_22_rows_with_a_value_lists_it_with_its_unit() {
    let mut units = Vec::new();
    for row in StandardSignal::all().iter().filter(|row| row.active == Cell::Text("<valoare>")) {
        let source = "source.iec104 = { device = 'relay', kind = 'analog', ioa = 1 }";
        let point = format!("{{ name = 'x', {source}, alarm.standard = '{}' }}", row.key);
        let mut hmi = Hmi::new(&site("", &point));
        for time in [1, 2] {
            hmi.machine.change(EXTRA, Sample::good(Value::Analog(37.4_f32.into()), at(time)));
        }
        let [first, again] = &hmi.messages()[..] else { panic!("{}", row.key) };
        assert_eq!((&*first.signal, first.priority), (row.name, Priority::Event));
        assert_eq!((&again.state, again.time), (&first.state, second(2)));
        units.push(first.state.strip_prefix("37.4 ").unwrap().to_owned());
    }
    assert_eq!(units.join(" "), format!("A A A {}{}km", "grade Hz kV ".repeat(2), "A ".repeat(12)));
}

#[test]
fn a15_the_states_show_a_measurement_with_its_sign_and_unit() {
    let mut hmi = Hmi::new(&site("", "").replace(r#""volts","#, r#""volts", unit = "kV","#));
    assert_eq!(hmi.state(VOLTS).state, "necunoscuta");
    for (volts, shown) in [(110.25, "+110.25 kV"), (-3.0, "-3 kV"), (-0.0, "+0 kV")] {
        hmi.measure(volts, Quality::GOOD);
        assert_eq!(hmi.state(VOLTS).state, shown);
    }
}

#[test]
fn a17_limits_have_the_words_of_table_9_and_the_other_side_is_a_new_alarm() {
    let mut hmi = Hmi::new(&site("", ""));
    [121.0, 131.0].into_iter().for_each(|volts| hmi.measure(volts, Quality::GOOD));
    assert_eq!(
        hmi.events(),
        [
            "volts: depasire limita superioara: avertisment",
            "volts: depasire limita superioara: alarma"
        ]
    );
    hmi.acknowledge();
    hmi.measure(80.0, Quality::GOOD);
    assert_eq!(hmi.phase(), Some(Phase::New));
    assert_eq!(hmi.events()[1], "volts: depasire limita inferioara: alarma");
}

#[test]
fn a17_both_undefined_positions_are_unknown() {
    let point = "{ name = 'x', source.double = { on_pin = 8, off_pin = 9 }, alarm.standard = 'breaker.pozitie_i' }";
    let mut hmi = Hmi::new(&site("", point));
    for (time, state) in (1..).zip([Double::On, Double::Intermediate, Double::Off, Double::Faulty])
    {
        hmi.machine.change(EXTRA, Sample::good(Value::Double(state), at(time)));
    }
    let states = Vec::from_iter(hmi.messages().into_iter().map(|event| event.state));
    assert_eq!(states, ["conectat", "necunoscuta", "deconectat", "necunoscuta"]);
}

#[test]
fn a17_blocking_and_settings_are_the_annexs_general_messages() {
    let mut hmi = Hmi::new(&site("", ""));
    hmi.adjust(r#"{"setting": "priority", "point": "alarm", "value": "major"}"#).unwrap();
    hmi.adjust(r#"{"setting": "blocked", "point": "event", "value": true}"#).unwrap();
    assert_eq!(
        hmi.events(),
        [
            "alarm prioritate=alarma/urgent: ana/desk",
            "event: blocat operativ",
            "event blocare=deblocat operativ/blocat operativ: ana/desk",
        ]
    );
}

#[test]
fn a17_a_session_is_an_alarm_until_its_last_login_ends_and_both_are_acknowledged() {
    let site = site("session_alarms = true", "");
    let mut hmi = Hmi::new(&site);
    hmi.machine.visit(Visit::Login, &olga(), at(1));
    hmi.machine.visit(Visit::Login, &olga(), at(2));
    let shown = hmi.row().unwrap().message;
    assert_eq!(
        (&*shown.equipment, &*shown.signal, &*shown.state, shown.priority),
        (r"Test\OPERATOR", "Sesiune operator pt. olga pe desk", "deschisa", Priority::Alarm)
    );
    assert_eq!(hmi.acknowledge(), 1);
    hmi.machine.visit(Visit::Logout, &olga(), at(3));
    hmi.restart(&site);
    assert_eq!(hmi.phase(), Some(Phase::Acknowledged));
    hmi.machine.close_sessions(at(4));
    assert_eq!(hmi.phase(), Some(Phase::Cleared));
    assert_eq!((hmi.acknowledge(), hmi.row()), (1, None));
}

#[test]
fn a8_a_console_is_known_by_its_account_or_its_address() {
    let mut hmi = Hmi::new(&site("stacks = ['main', 'ctsi']", ""));
    let admits = |hmi: &Hmi, stack, name, address: &str| {
        hmi.machine.settings().admits(stack, name, address.parse().unwrap())
    };
    assert!(
        admits(&hmi, "main", "olga", "192.0.2.1") && !admits(&hmi, "ctsi", "olga", "192.0.2.1")
    );
    hmi.adjust(r#"{"setting": "consoles", "stack": "ctsi", "value": ["dan", "192.0.2.7"]}"#)
        .unwrap();
    assert!(
        admits(&hmi, "ctsi", "dan", "192.0.2.1")
            && admits(&hmi, "ctsi", "olga", "::ffff:192.0.2.7")
    );
    assert!(!admits(&hmi, "ctsi", "192.0.2.7", "192.0.2.1"));
    assert!(hmi.adjust(r#"{"setting": "consoles", "stack": "none", "value": []}"#).is_err());
    hmi.adjust(r#"{"setting": "consoles", "stack": "ctsi", "value": null}"#).unwrap();
    assert!(admits(&hmi, "ctsi", "olga", "192.0.2.1"));
}
