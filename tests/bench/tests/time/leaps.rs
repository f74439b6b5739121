//! Leap seconds. Each run starts ten seconds before the end of June.

use jiff::Timestamp;
use vigie_bench::timing::{Computed, after, frame_at};
use vigie_model::TimeSource::Irig;
use vigie_rig::irig::Frame;

use crate::{assert_stamp, assert_time, b004, utc};

fn start() -> Timestamp {
    utc("2027-06-30T23:59:50")
}

fn warning(frame: Frame, leap_deletes: bool) -> Frame {
    Frame { leap_pending: true, leap_deletes, ..frame }
}

fn send_warnings(unit: &mut Computed, start: Timestamp, frames: usize, deletes: bool) {
    for _ in 0..frames {
        unit.send(warning(frame_at(after(start, unit.seconds)), deletes));
    }
}

fn second_60() -> Frame {
    Frame { second: 60, ..frame_at(start()) }
}

/// Sends frames for long enough that the leap second is forgotten.
fn assert_stays_locked(unit: &mut Computed, start: Timestamp) {
    for _ in 0..200 {
        unit.follow(start, 1);
        assert_time(unit, start, Irig);
    }
    let irig = unit.irig();
    assert_eq!((irig.steps, irig.refused.len(), irig.leap), (0, 0, None));
}

#[test]
fn an_inserted_second_is_stamped_as_the_last_instant_of_its_day() {
    let mut unit = b004();
    send_warnings(&mut unit, start(), 10, false);
    assert_stamp(unit.stamp(9.5), utc("2027-06-30T23:59:59.5"), Irig);
    assert_eq!(unit.stamp(10.5).utc, utc("2027-06-30T23:59:59.999999999"));
    assert_eq!(unit.keeper.comparison(), None);
    unit.send(warning(second_60(), false));
    assert_stamp(unit.stamp(11.5), utc("2027-07-01T00:00:00.5"), Irig);
    assert_stays_locked(&mut unit, after(start(), -1.0));
}

#[test]
fn a_deleted_second_is_skipped() {
    let mut unit = b004();
    send_warnings(&mut unit, start(), 9, true);
    assert_stamp(unit.stamp(8.5), utc("2027-06-30T23:59:58.5"), Irig);
    assert_stamp(unit.stamp(9.5), utc("2027-07-01T00:00:00.5"), Irig);
    assert_stays_locked(&mut unit, after(start(), 1.0));
}

#[test]
fn a_leap_warning_that_stays_set_expires_and_makes_no_false_leap() {
    for deletes in [false, true] {
        let (mut unit, start) = (b004(), after(start(), -200.0));
        send_warnings(&mut unit, start, 2, deletes);
        for _ in 0..300 {
            send_warnings(&mut unit, start, 1, deletes);
            let soon = unit.seconds + 0.5;
            assert_stamp(unit.stamp(soon), after(start, soon), Irig);
        }
    }
}

#[test]
fn a_warning_is_ignored_on_an_ordinary_day_and_in_a_single_frame() {
    let (mut unit, ordinary) = (b004(), utc("2027-06-29T23:59:50"));
    send_warnings(&mut unit, ordinary, 10, false);
    assert_eq!(unit.irig().leap, None);

    let mut unit = b004();
    unit.follow(start(), 9);
    send_warnings(&mut unit, start(), 1, false);
    assert_eq!(unit.irig().leap, None);
}

#[test]
fn an_announced_leap_that_does_not_come_is_withdrawn() {
    let mut unit = b004();
    send_warnings(&mut unit, start(), 10, false);
    assert!(unit.irig().leap.is_some());
    assert_stays_locked(&mut unit, start());
}

#[test]
fn an_unannounced_leap_second_is_followed_once_the_next_frame_confirms_it() {
    let mut unit = b004();
    unit.follow(start(), 10);
    unit.send(second_60());
    assert_time(&unit, start(), Irig);
    unit.follow(after(start(), -1.0), 1);
    assert_time(&unit, after(start(), -1.0), Irig);
}
