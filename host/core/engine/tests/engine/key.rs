//! The board's local/remote key.

use vigie_engine::LocalKey;
use vigie_model::{Quality, Refusal, Request};
use vigie_site::Diagnostic;

use crate::harness::*;

fn turn_key(unit: &mut Unit, key: LocalKey) {
    unit.engine.set_key(key);
    unit.turn();
}

#[test]
fn a_key_at_local_or_unreadable_refuses_commands_and_arming_but_not_disarming() {
    for key in [LocalKey::Local, LocalKey::Unreadable] {
        let mut unit = Unit::start();
        unit.arm(LOAD1, 1).unwrap();
        unit.select("lamp", true).unwrap();
        turn_key(&mut unit, key);
        assert_eq!(unit.execute("lamp", true), Err(Refusal::Local));
        assert_eq!(unit.select("open", true), Err(Refusal::Local));
        assert_eq!(unit.arm(LOAD1, 2), Err(Refusal::Local));
        assert_eq!(unit.fabric.armed.len(), 1);
        assert_eq!(unit.ask(Request::Disarm(LOAD1, trigger(1))), Ok(()));
        turn_key(&mut unit, LocalKey::Remote);
        assert_eq!(unit.execute("open", true), Ok(()));
    }
}

#[test]
fn a_key_at_remote_does_not_overrule_the_sites_local_point() {
    let mut unit = Unit::start();
    turn_key(&mut unit, LocalKey::Remote);
    unit.input(pin::LOCAL, true);
    assert_eq!(unit.execute("open", true), Err(Refusal::Local));
}

#[test]
fn the_key_holds_through_a_change_of_site() {
    let mut unit = Unit::start();
    turn_key(&mut unit, LocalKey::Local);
    unit.change_site();
    assert_eq!(unit.execute("open", true), Err(Refusal::Local));
}

#[test]
fn the_keys_point_is_good_only_while_the_key_can_be_read() {
    let mut unit = Unit::start();
    unit.edit_site(r#"diagnostic = "events_lost""#, r#"diagnostic = "local_key""#);
    unit.restart();
    unit.loop_current(12.0);
    for (key, shown, is_anomaly) in [
        (LocalKey::Absent, (OFF, Quality::SOURCE_FAILED), false),
        (LocalKey::Remote, (OFF, GOOD), false),
        (LocalKey::Local, (ON, GOOD), false),
        (LocalKey::Unreadable, (ON, Quality::SOURCE_FAILED), true),
    ] {
        turn_key(&mut unit, key);
        let now = unit.now();
        assert_eq!(unit.shown("events_lost"), shown, "{key:?}");
        assert_eq!(unit.engine.holds(Diagnostic::Anomaly, now), is_anomaly, "{key:?}");
    }
}
