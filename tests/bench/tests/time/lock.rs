//! Making, keeping and losing a lock.

use vigie_bench::timing::{Computed, after, frame_at, settings};
use vigie_model::TimeSource::{Holdover, Irig, Unsynchronised};
use vigie_rig::irig::Frame;
use vigie_site::{IrigFormat, Time};
use vigie_time::FrameFault;

use crate::{NOON, assert_stamp, assert_time, b004, locked};

fn has_failed(unit: &Computed) -> bool {
    unit.keeper.source_has_failed(unit.now())
}

#[test]
fn one_well_formed_frame_with_a_wrong_day_never_steps_the_time() {
    let wrong = |seconds| Frame { day: 100, ..frame_at(after(NOON, seconds)) };
    let mut unit = b004();
    unit.send(wrong(0.0));
    unit.follow(NOON, 1);
    assert_eq!(unit.time().source, Unsynchronised);
    unit.follow(NOON, 1);
    for _ in 0..5 {
        unit.send(wrong(unit.seconds));
        assert_time(&unit, NOON, Irig);
        unit.follow(NOON, 1);
    }
    assert_eq!(unit.irig().refused[&FrameFault::Disagrees], 5);
}

#[test]
fn three_frames_in_a_row_step_a_live_lock() {
    let (mut unit, earlier) = (locked(), after(NOON, -1.0));
    unit.follow(earlier, 2);
    assert_time(&unit, NOON, Irig);
    unit.follow(earlier, 1);
    assert_time(&unit, earlier, Irig);
    assert_eq!((unit.irig().steps, unit.irig().last_step.as_millis()), (1, -1000));
}

#[test]
fn a_displaced_on_time_edge_does_not_pull_the_map() {
    let mut unit = locked();
    unit.seconds += 0.000_3;
    unit.follow(NOON, 1);
    assert_time(&unit, NOON, Irig);
    assert_eq!(unit.irig().fault, Some(FrameFault::Disagrees));
}

#[test]
fn stamps_stay_within_100_ns_while_the_oscillator_drifts() {
    for ppm in [-100.0, 0.0, 100.0] {
        let mut unit = b004();
        for second in 0..600 {
            unit.set_ppm(ppm + f64::from(second) * 0.002);
            unit.follow(NOON, 1);
            let soon = unit.seconds + 0.9;
            if second > 0 {
                assert_stamp(unit.stamp(soon), after(NOON, soon), Irig);
            }
        }
        assert!((unit.irig().oscillator_ppm.unwrap() - ppm - 1.2).abs() < 0.02);
    }
}

#[test]
fn the_cable_delay_is_added() {
    let mut unit = Computed::new(&Time { cable_delay_ns: 1_500, ..settings(IrigFormat::B004) });
    unit.follow(NOON, 2);
    assert_time(&unit, after(NOON, 1.5e-6), Irig);
}

#[test]
fn a_lost_signal_holds_over_then_runs_free_and_locks_again() {
    let mut unit = b004();
    unit.set_ppm(100.0);
    unit.follow(NOON, 5);
    unit.wait(3.0);
    assert_eq!((unit.stamp(unit.seconds).source, has_failed(&unit)), (Holdover, false));
    unit.wait(597.0);
    assert_time(&unit, NOON, Holdover);
    assert!(has_failed(&unit) && unit.keeper.is_synchronised(unit.now()));
    unit.wait(5.0);
    assert_time(&unit, NOON, Unsynchronised);
    unit.follow(NOON, 1);
    assert!(has_failed(&unit) && !unit.keeper.is_synchronised(unit.now()));
    unit.follow(NOON, 1);
    assert_time(&unit, NOON, Irig);
    assert!(!has_failed(&unit));
}

#[test]
fn a_source_that_never_speaks_fails_after_the_grace() {
    let mut unit = b004();
    unit.wait(1000.0);
    unit.wait(5.9);
    assert!(!has_failed(&unit));
    unit.wait(0.2);
    assert!(has_failed(&unit));
}

#[test]
fn a_stalled_host_keeps_its_lock() {
    let mut unit = locked();
    unit.seconds += 300.0;
    unit.follow(NOON, 1);
    assert_time(&unit, NOON, Irig);
    assert_stamp(unit.stamp(100.0), after(NOON, 100.0), Holdover);
    assert!(!has_failed(&unit));
}

#[test]
fn a_restarted_host_locks_on_the_next_frame_and_stamps_its_backlog() {
    let (mut unit, start) = (b004(), 3.0 * 86_400.0);
    unit.set_ppm(100.0);
    unit.seconds = start;
    unit.follow(NOON, 1);
    assert!(unit.keeper.is_about_to_lock());
    unit.follow(NOON, 1);
    assert_stamp(unit.stamp(start - 300.0), after(NOON, start - 300.0), Holdover);
    assert_stamp(unit.stamp(1.0), after(NOON, 1.0), Unsynchronised);
}

#[test]
fn an_old_frame_left_in_the_fabric_is_not_half_of_a_lock() {
    let mut unit = b004();
    unit.follow(NOON, 1);
    unit.wait(100.0);
    assert!(!unit.keeper.is_about_to_lock());
    unit.follow(NOON, 1);
    assert_eq!(unit.time().source, Unsynchronised);
}

#[test]
fn a_lost_fabric_holds_over_and_a_new_counter_needs_a_new_lock() {
    let mut unit = locked();
    unit.keeper.detach(unit.now());
    unit.seconds += 10.0;
    assert_time(&unit, NOON, Holdover);
    assert!(has_failed(&unit));

    unit.keeper.attach(Computed::HZ);
    (unit.phase, unit.frame) = (-14.5 * f64::from(Computed::HZ), None);
    unit.wait(0.0);
    assert_time(&unit, NOON, Unsynchronised);
    unit.follow(NOON, 2);
    assert_time(&unit, NOON, Irig);
}
