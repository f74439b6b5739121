//! Years, zones and summer time.

use jiff::Timestamp;
use vigie_bench::timing::{Computed, after, frame_at, settings};
use vigie_model::TimeSource::{Irig, Unsynchronised};
use vigie_rig::irig::{Format, Frame};
use vigie_site::{IrigFormat, Time, Zone};
use vigie_time::FrameFault;

use crate::{NOON, assert_time, b004, utc};

const SUMMER_BEGINS: &str = "2027-03-28T00:59:55";
const SUMMER_ENDS: &str = "2027-10-31T00:59:55";

fn rome() -> Zone {
    Zone::try_from("CET-1CEST,M3.5.0,M10.5.0/3".to_owned()).expect("a POSIX rule")
}

/// A clock in Rome, which gives its offset as IEEE 1344 does.
fn frame_in_rome(at: Timestamp, format: Format) -> Frame {
    let offset = rome().0.to_offset(at);
    Frame {
        format,
        offset_half_hours: -(offset.seconds() / 1800) as i8,
        summer_time: offset.seconds() == 7200,
        ..Frame::at(offset.to_datetime(at))
    }
}

fn b007_in_rome() -> Computed {
    Computed::new(&Time { zone: Some(rome()), ..settings(IrigFormat::B007) })
}

fn b002(system: Timestamp) -> Computed {
    let mut unit = Computed::new(&settings(IrigFormat::B002));
    unit.system = system;
    unit
}

/// Checks that the lock, once made, is right at each of ten seconds and refuses nothing.
fn assert_follows(unit: &mut Computed, start: Timestamp, frame: impl Fn(Timestamp) -> Frame) {
    unit.send(frame(after(start, unit.seconds)));
    for _ in 0..10 {
        unit.send(frame(after(start, unit.seconds)));
        assert_time(unit, start, Irig);
        assert_eq!(unit.irig().fault, None);
    }
}

#[test]
fn day_366_and_the_new_year_are_followed_with_or_without_a_year() {
    for start in ["2028-12-30T23:59:55", "2028-12-31T23:59:55", "2027-12-31T23:59:55"].map(utc) {
        assert_follows(&mut b004(), start, frame_at);
        assert_follows(&mut b002(start), start, frame_at);
    }
}

#[test]
fn day_366_of_a_common_year_is_refused() {
    let mut unit = b004();
    unit.send(Frame { day: 366, ..frame_at(NOON) });
    assert_eq!(unit.irig().fault, Some(FrameFault::Day366));
}

#[test]
fn the_year_is_right_when_the_other_clock_is_across_the_new_year() {
    let (old, new) = (utc("2028-12-31T23:00:00"), utc("2029-01-01T01:00:00"));
    assert_follows(&mut b002(old), new, frame_at);
    assert_follows(&mut b002(new), old, frame_at);
}

#[test]
fn without_a_year_there_is_no_lock_until_a_master_gives_one() {
    for system in [Timestamp::UNIX_EPOCH, utc("1970-07-02T12:00:00"), utc("2026-02-01T00:00:00")] {
        let mut unit = b002(system);
        unit.follow(NOON, 8);
        assert_time(&unit, system, Unsynchronised);
        assert_eq!(unit.irig().refused[&FrameFault::NoYear], 8);
        assert!(unit.keeper.source_has_failed(unit.now()));

        let by = utc("2027-05-01T00:00:00").duration_since(system);
        unit.keeper.adjust(by, unit.now()).unwrap();
        assert_follows(&mut unit, NOON, frame_at);
    }
}

#[test]
fn summer_time_does_not_move_utc() {
    for (start, summer_after) in [(utc(SUMMER_BEGINS), true), (utc(SUMMER_ENDS), false)] {
        for (mut unit, format) in [(b004(), Format::B004), (b007_in_rome(), Format::B007)] {
            unit.system = start;
            assert_follows(&mut unit, start, |at| frame_in_rome(at, format));
            assert_eq!(unit.irig().summer_time, summer_after);
        }
    }
}

#[test]
fn a_start_in_the_repeated_hour_needs_another_clock() {
    let start = utc(SUMMER_ENDS);
    let mut unit = b007_in_rome();
    unit.send(frame_in_rome(start, Format::B007));
    assert_eq!(unit.irig().fault, Some(FrameFault::LocalTime));
}
