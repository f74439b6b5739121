//! The ranking of the sources, and the order of stamps under each.

use jiff::{SignedDuration, Timestamp};
use vigie_bench::timing::{Computed, after, frame_at, settings};
use vigie_model::Refusal;
use vigie_model::TimeSource::{Holdover, Irig, Master, Ntp, Unsynchronised};
use vigie_site::{IrigFormat, Time};

use crate::{NOON, assert_stamp, assert_time, b004};

fn set_by_master(unit: &mut Computed, start: Timestamp) -> Result<(), Refusal> {
    let by = after(start, unit.seconds).duration_since(unit.time().utc);
    unit.keeper.adjust(by, unit.now())
}

#[test]
fn irig_outranks_ntp_which_outranks_a_master() {
    let (mut unit, system, master) = (b004(), after(NOON, 0.25), after(NOON, 50.0));
    unit.system = system;
    assert_time(&unit, system, Unsynchronised);
    assert_eq!(set_by_master(&mut unit, master), Ok(()));
    assert_time(&unit, master, Master);
    assert!(!unit.keeper.is_synchronised(unit.now()));

    unit.keeper.set_under_ntp(true);
    assert_eq!(set_by_master(&mut unit, master), Err(Refusal::BetterTimeSource));
    assert_time(&unit, system, Ntp);
    unit.follow(NOON, 2);
    assert_time(&unit, NOON, Irig);
    unit.wait(100.0);
    assert_time(&unit, NOON, Holdover);
    unit.wait(600.0);
    assert_time(&unit, system, Ntp);
    assert!(unit.keeper.source_has_failed(unit.now()));
}

fn correct_by_20_s(unit: &mut Computed) -> Result<(), Refusal> {
    unit.keeper.correct(SignedDuration::from_secs(20), unit.now())
}

#[test]
fn l12_a_correction_overrules_holdover_until_irig_returns() {
    for under_ntp in [false, true] {
        let mut unit = b004();
        unit.keeper.set_under_ntp(under_ntp);
        unit.follow(NOON, 2);
        assert_eq!(correct_by_20_s(&mut unit), Err(Refusal::BetterTimeSource));
        unit.wait(8.0);
        assert_eq!(correct_by_20_s(&mut unit), Ok(()));
        assert_time(&unit, after(NOON, 20.0), Master);
        unit.keeper.set_under_ntp(under_ntp);
        unit.wait(1.0);
        let edge = unit.seconds - 0.5;
        assert_stamp(unit.stamp(edge), after(NOON, edge + 20.0), Master);
        unit.follow(NOON, 2);
        assert_time(&unit, NOON, Irig);
        unit.wait(8.0);
        assert_time(&unit, NOON, Holdover);
    }
}

#[test]
fn l12_a_correction_overrules_ntp_while_it_is_valid() {
    let mut unit = Computed::new(&Time::default());
    unit.system = NOON;
    unit.keeper.set_under_ntp(true);
    for seconds in [20.0, 40.0] {
        correct_by_20_s(&mut unit).unwrap();
        unit.keeper.set_under_ntp(true);
        unit.wait(3_599.0);
        assert_time(&unit, after(NOON, seconds), Master);
    }
    unit.wait(1.0);
    assert_time(&unit, NOON, Ntp);
}

#[test]
fn l12_a_correction_overrules_a_station_clock_that_has_lost_its_satellites() {
    let mut unit = b004();
    let send_unlocked = |unit: &mut Computed| {
        for _ in 0..3 {
            let mut frame = frame_at(after(NOON, unit.seconds));
            frame.quality = 6;
            unit.send(frame);
        }
    };
    send_unlocked(&mut unit);
    assert!(unit.keeper.station_clock_is_unlocked());
    correct_by_20_s(&mut unit).unwrap();
    send_unlocked(&mut unit);
    assert_time(&unit, after(NOON, 20.0), Master);
    unit.follow(NOON, 1);
    assert_time(&unit, NOON, Irig);
    assert!(!unit.keeper.station_clock_is_unlocked());
}

#[test]
fn ntp_does_not_count_when_switched_off_or_fed_by_this_unit() {
    let off = Time { ntp: Some(false), ..Time::default() };
    let fed = Time { chrony_socket: Some("/run/irig.sock".into()), ..settings(IrigFormat::B004) };
    for settings in [off, fed] {
        let mut unit = Computed::new(&settings);
        unit.keeper.set_under_ntp(true);
        assert_eq!(unit.time().source, Unsynchronised);
    }
}

#[test]
fn a_masters_time_ignores_the_system_clock_and_expires() {
    let mut unit = Computed::new(&Time::default());
    unit.wait(1.0);
    set_by_master(&mut unit, NOON).unwrap();
    unit.system += SignedDuration::from_hours(5);
    unit.wait(0.1);
    assert_stamp(unit.stamp(1.05), after(NOON, 1.05), Master);
    unit.wait(3_599.0);
    assert_time(&unit, NOON, Master);
    unit.wait(1.0);
    assert_time(&unit, NOON, Unsynchronised);
    assert!(!unit.keeper.source_has_failed(unit.now()));
}

#[test]
fn ntp_vouches_only_for_a_recent_backlog() {
    let mut unit = Computed::new(&Time::default());
    unit.system = NOON;
    unit.keeper.set_under_ntp(true);
    unit.wait(1_000.0);
    assert_stamp(unit.stamp(950.0), after(NOON, 950.0), Ntp);
    assert_stamp(unit.stamp(800.0), after(NOON, 800.0), Unsynchronised);
}

#[test]
fn a_step_of_the_system_clock_is_followed() {
    let mut unit = Computed::new(&Time::default());
    for system in [NOON, after(NOON, -60.0)] {
        unit.system = system;
        unit.wait(0.1);
        assert_stamp(unit.stamp(unit.seconds), after(system, unit.seconds), Unsynchronised);
    }
}

#[test]
fn a_late_reading_does_not_make_stamps_late() {
    let mut unit = Computed::new(&Time::default());
    unit.system = NOON;
    unit.wait(1.0);
    unit.seconds += 0.1;
    unit.observe_late(0.5);
    let error = unit.stamp(1.1).utc.duration_since(after(NOON, 1.1));
    assert!(error.abs() < SignedDuration::from_micros(200), "{error:?}");
}

#[test]
fn jitter_never_runs_stamps_backwards_under_any_source() {
    for source in [Unsynchronised, Master, Ntp, Irig] {
        let mut unit = b004();
        unit.set_ppm(77.777);
        unit.keeper.set_under_ntp(source == Ntp);
        if source == Master {
            set_by_master(&mut unit, NOON).unwrap();
        }
        unit.follow(NOON, if source == Irig { 2 } else { 0 });
        unit.wait(0.0);
        for second in 2..300_u32 {
            // Both the on-time edge and the host's delay wander.
            let wander = f64::from(second * 7 % 11);
            let on_time = f64::from(second) + wander * 1e-6;
            let read = on_time + 1.0;
            unit.seconds = read;
            let (stamp_before, time_before) = (unit.stamp(read - 1e-7), unit.time());
            if source == Irig {
                unit.seconds = on_time;
                unit.follow(NOON, 1);
            } else {
                unit.observe_late(wander * 0.003);
            }
            let stamp = unit.stamp(read + 1e-7);
            assert_eq!(stamp.source, source);
            assert!(stamp_before.utc <= stamp.utc, "{source:?} at {second}");
            assert!(time_before.utc <= unit.time().utc, "{source:?} at {second}");
        }
    }
}
