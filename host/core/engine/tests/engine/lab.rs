//! The test mode: what masters see of it, and all that it must leave alone.

use std::time::Duration;

use vigie_engine::Multicast;
use vigie_model::*;

use crate::harness::*;

const FORCED: Quality = Quality::FORCED;
const MINUTE: LabOrder = LabOrder::Start(Duration::from_secs(60));

fn order(unit: &mut Unit, order: &LabOrder) -> Result<(), LabRefusal> {
    let verdict = unit.engine.lab(&Origin::operator("ada", "bench".into()), order, unit.now());
    unit.flush();
    verdict
}

fn forcing(name: &str, value: Option<Value>, quality: Option<Quality>) -> LabOrder {
    LabOrder::Force(name.into(), Forcing { value, quality })
}

fn force(unit: &mut Unit, name: &str, value: Value) {
    order(unit, &forcing(name, Some(value), None)).unwrap();
}

/// The most misleading forcing that there is.
fn force_as_good(unit: &mut Unit, name: &str, value: Value) {
    order(unit, &forcing(name, Some(value), Some(GOOD))).unwrap();
    assert_eq!(unit.shown(name), (value, GOOD));
}

fn in_test_mode() -> Unit {
    let mut unit = Unit::start();
    order(&mut unit, &MINUTE).unwrap();
    unit
}

fn requests(unit: &Unit) -> Vec<String> {
    let line = |(_, entry): &(Stamp, Entry)| match entry {
        Entry::Request { origin, request, refusal } => {
            Some(format!("{origin}: {request}{}", if refusal.is_some() { ", refused" } else { "" }))
        }
        _ => None,
    };
    unit.disk.entries.iter().filter_map(line).collect()
}

#[test]
fn d4_each_step_is_journaled_and_a_forcing_and_its_release_are_events() {
    let mut unit = Unit::start();
    let refusal = order(&mut unit, &forcing("contact", Some(ON), None));
    assert_eq!(refusal, Err(LabRefusal::NotInTestMode));
    order(&mut unit, &MINUTE).unwrap();
    force(&mut unit, "contact", ON);
    force_as_good(&mut unit, "contact", ON);
    order(&mut unit, &LabOrder::Release("contact".into())).unwrap();
    order(&mut unit, &LabOrder::Indicate(Indications::DEVICE_TROUBLE)).unwrap();
    order(&mut unit, &LabOrder::End).unwrap();
    assert_eq!(unit.changes("contact"), [(ON, FORCED), (ON, GOOD), (OFF, GOOD)]);
    let steps = [
        "force contact to ON, refused",
        "test mode for 60 s",
        "force contact to ON",
        "force contact to ON as good",
        "release contact",
        "force IIN device_trouble",
        "end the test mode",
    ];
    assert_eq!(requests(&unit), steps.map(|step| format!("ada at bench: {step}")));
}

#[test]
fn d4_a_bad_order_is_refused_and_changes_nothing() {
    let mut unit = in_test_mode();
    let before = unit.engine.test_mode().cloned();
    for (bad, refusal) in [
        (LabOrder::Start(Duration::ZERO), LabRefusal::Duration),
        (LabOrder::Start(Duration::MAX), LabRefusal::Duration),
        (forcing("nothing", Some(ON), None), LabRefusal::UnknownPoint),
        (forcing("contact", None, None), LabRefusal::NothingToForce),
        (forcing("power", Some(ON), None), LabRefusal::WrongValue),
        (forcing("power", Some(Value::Analog(f64::NAN)), None), LabRefusal::WrongValue),
    ] {
        assert_eq!(order(&mut unit, &bad), Err(refusal));
    }
    assert_eq!(unit.engine.test_mode().cloned(), before);
}

#[test]
fn d4_under_a_forced_quality_the_value_follows_every_edge_of_the_source() {
    let mut unit = in_test_mode();
    order(&mut unit, &forcing("contact", None, Some(Quality::STALE))).unwrap();
    unit.fabric.input(pin::CONTACT, true);
    unit.input(pin::CONTACT, false);
    assert_eq!(unit.changes("contact"), [OFF, ON, OFF].map(|value| (value, Quality::STALE)));
}

#[test]
fn d4_a_change_behind_a_forced_value_is_journaled_and_shows_at_the_release() {
    let mut unit = in_test_mode();
    force(&mut unit, "contact", OFF);
    unit.input(pin::CONTACT, true);
    assert!(requests(&unit).contains(&"the unit: withhold contact ON: the point is forced".into()));
    order(&mut unit, &LabOrder::End).unwrap();
    assert_eq!(unit.changes("contact"), [(OFF, FORCED), (ON, GOOD)]);
}

#[test]
fn d4_a_change_just_before_a_forcing_is_not_lost() {
    let mut unit = in_test_mode();
    unit.fabric.input(pin::CONTACT, true);
    unit.observe();
    force(&mut unit, "contact", OFF);
    assert_eq!(unit.changes("contact"), [(ON, GOOD), (OFF, FORCED)]);
}

#[test]
fn d4_an_extension_keeps_the_forcings_and_the_expiry_releases_them() {
    let mut unit = in_test_mode();
    force(&mut unit, "power", Value::Analog(7.0));
    unit.wait(30_000);
    order(&mut unit, &MINUTE).unwrap();
    unit.loop_current(20.0);
    unit.wait(59_999);
    assert_eq!(unit.shown("power"), (Value::Analog(7.0), FORCED));
    unit.wait(1);
    assert_eq!(unit.shown("power"), (Value::Analog(20.0), GOOD));
    assert_eq!(Vec::from_iter(unit.updates_of("power").iter().map(|it| it.report)), [true; 2]);
    assert_eq!(unit.engine.test_mode(), None);
    assert_eq!(requests(&unit).last().unwrap(), "the unit: end the test mode: it expired");
}

#[test]
fn d4_a_restart_puts_masters_right_once_and_keeps_the_true_count() {
    let mut unit = in_test_mode();
    force_as_good(&mut unit, "contact", ON);
    force_as_good(&mut unit, "pulses", Value::Counter(900));
    unit.input(pin::PULSES, true);
    unit.restart();
    assert_eq!(unit.engine.test_mode(), None);
    assert_eq!(unit.shown("pulses"), (Value::Counter(1), GOOD));
    unit.restart();
    assert_eq!(unit.changes("contact"), [(ON, GOOD), (OFF, GOOD)]);
    assert_eq!(requests(&unit)[3..], ["the unit: end the test mode: the host restarted"]);
}

#[test]
fn d4_a_forced_state_does_not_come_back_as_the_last_one_known() {
    let mut unit = in_test_mode();
    force_as_good(&mut unit, "contact", ON);
    unit.boot();
    unit.flush();
    assert_eq!(unit.shown("contact"), (OFF, Quality::SOURCE_FAILED));
}

#[test]
fn d4_a_change_of_site_releases_everything() {
    let mut unit = in_test_mode();
    force(&mut unit, "contact", ON);
    unit.change_site();
    assert_eq!(unit.engine.test_mode(), None);
    assert_eq!(unit.changes("contact"), [(ON, FORCED), (OFF, GOOD)]);
}

#[test]
fn d4_forcing_moves_no_relay_and_makes_the_listener_send_no_signal() {
    let mut unit = in_test_mode();
    unit.arm(LOAD1, 0x42).unwrap();
    force_as_good(&mut unit, "signal", ON);
    force_as_good(&mut unit, "blocked", ON);
    unit.wait(100);
    assert_eq!((unit.fabric.relays, unit.multicast.len()), (0, 0));
    unit.input(pin::SIGNAL, true);
    assert_eq!(unit.multicast, [Multicast::Signal(ioa(0x42))], "a true signal still goes");
    unit.power_cut();
    assert_eq!(unit.fabric.relays, 0, "a forced block is not restored");
}

#[test]
fn d4_forcing_satisfies_neither_the_local_key_nor_an_interlock() {
    let mut unit = Unit::start();
    unit.edit_site(
        "]\n\ncommand = [\n",
        r#"{ name = "unsafe", source.or = ["contact"] }]
        command = [{ name = "guarded", action.latch = { relay = 9 }, blocked_by = "unsafe" },"#,
    );
    unit.restart();
    order(&mut unit, &MINUTE).unwrap();
    unit.input(pin::CONTACT, true);
    force_as_good(&mut unit, "contact", OFF);
    assert_eq!(unit.shown("unsafe"), (OFF, FORCED));
    assert_eq!(unit.execute("guarded", true), Err(Refusal::Blocked));
    force_as_good(&mut unit, "unsafe", OFF);
    assert_eq!(unit.execute("guarded", true), Err(Refusal::Blocked));
    unit.input(pin::LOCAL, true);
    force_as_good(&mut unit, "local", OFF);
    assert_eq!(unit.execute("open", true), Err(Refusal::Local));
    assert_eq!(unit.fabric.relays, 0);
}

#[test]
fn d4_forcing_is_no_feedback() {
    let mut unit = in_test_mode();
    unit.select("lamp", true).unwrap();
    unit.execute("lamp", true).unwrap();
    force_as_good(&mut unit, "lamp", ON);
    unit.wait(30_000);
    assert_eq!(unit.causes("lamp"), [Cause::Spontaneous]);
    assert_eq!(unit.shown("command_failure"), (ON, GOOD));
}
