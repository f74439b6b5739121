//! What a single frame may say.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use vigie_bench::timing::{Computed, after, bits, frame_at, settings};
use vigie_model::TimeSource::{Holdover, Irig, Unsynchronised};
use vigie_rig::irig::{Format, Frame, Parity};
use vigie_sdk::Ticks;
use vigie_sdk::irig::IrigFrame;
use vigie_site::{IrigFormat, IrigParity, OffsetConvention, Time, Zone};
use vigie_time::FrameFault;

use crate::{NOON, assert_time, b004, locked, utc};

const FORMATS: [(IrigFormat, Format); 4] = [
    (IrigFormat::B002, Format::B002),
    (IrigFormat::B003, Format::B003),
    (IrigFormat::B004, Format::B004),
    (IrigFormat::B007, Format::B007),
];

fn send_two(unit: &mut Computed, change: impl Fn(&mut Frame)) {
    for _ in 0..2 {
        let mut frame = frame_at(after(NOON, unit.seconds));
        change(&mut frame);
        unit.send(frame);
    }
}

#[test]
fn every_format_locks() {
    for (setting, format) in FORMATS {
        let mut unit = Computed::new(&settings(setting));
        unit.system = after(NOON, 40.0);
        send_two(&mut unit, |frame| frame.format = format);
        assert_time(&unit, NOON, Irig);
    }
}

#[test]
fn a_stray_bit_that_makes_a_field_impossible_is_refused_and_counted() {
    let mut unit =
        Computed::new(&Time { parity: IrigParity::Ignore, ..settings(IrigFormat::B004) });
    unit.follow(NOON, 5);
    let strays = [
        (4, FrameFault::Digit),
        (26, FrameFault::Range),
        (14, FrameFault::UnusedCell),
        (10, FrameFault::BinarySeconds),
        (74, FrameFault::ClockInexact),
    ];
    for (cell, fault) in strays {
        unit.send_bits(bits(frame_at(after(NOON, unit.seconds))) | 1 << cell);
        assert_time(&unit, NOON, Irig);
        unit.follow(NOON, 1);
        assert_eq!(unit.irig().refused.get(&fault), Some(&1), "cell {cell}");
    }
    assert_eq!(unit.irig().accepted, 9);
}

#[test]
fn no_single_flipped_cell_moves_the_time_in_any_format() {
    for (setting, format) in FORMATS {
        for cell in 0..100 {
            let mut unit = Computed::new(&settings(setting));
            unit.system = NOON;
            send_two(&mut unit, |frame| frame.format = format);
            let frame = Frame { format, ..frame_at(after(NOON, 2.0)) };
            unit.send_bits(bits(frame) ^ 1 << cell);
            assert_time(&unit, NOON, Irig);
        }
    }
}

#[test]
fn parity_is_even_odd_or_ignored() {
    for (parity, sent, fault) in [
        (IrigParity::Even, Parity::Even, None),
        (IrigParity::Even, Parity::Odd, Some(FrameFault::Parity)),
        (IrigParity::Odd, Parity::Odd, None),
        (IrigParity::Odd, Parity::Even, Some(FrameFault::Parity)),
        (IrigParity::Ignore, Parity::Even, None),
        (IrigParity::Ignore, Parity::Odd, None),
    ] {
        let mut unit = Computed::new(&Time { parity, ..settings(IrigFormat::B004) });
        send_two(&mut unit, |frame| frame.parity = sent);
        assert_eq!((unit.irig().fault, unit.time().source == Irig), (fault, fault.is_none()));
    }
}

#[test]
fn the_station_clocks_quality_reaches_the_stamp() {
    for (quality, source, fault) in [
        (4, Irig, None),
        (5, Holdover, None),
        (7, Holdover, None),
        (8, Unsynchronised, Some(FrameFault::ClockInexact)),
        (15, Unsynchronised, Some(FrameFault::ClockFailed)),
    ] {
        let mut unit = b004();
        send_two(&mut unit, |frame| frame.quality = quality);
        assert_eq!((unit.time().source, unit.irig().fault), (source, fault));
    }
}

#[test]
fn the_two_conventions_take_the_offset_with_opposite_signs() {
    for (offset_convention, half_hours, expected) in [
        (OffsetConvention::Ieee1344, 11, "2027-07-02T17:30:00"),
        (OffsetConvention::Ieee1344, -4, "2027-07-02T10:00:00"),
        (OffsetConvention::C37118, 11, "2027-07-02T06:30:00"),
        (OffsetConvention::C37118, -4, "2027-07-02T14:00:00"),
    ] {
        let mut unit = Computed::new(&Time { offset_convention, ..settings(IrigFormat::B004) });
        send_two(&mut unit, |frame| frame.offset_half_hours = half_hours);
        assert_time(&unit, utc(expected), Irig);
    }
}

#[test]
fn a_clock_that_sends_no_year_is_not_taken_for_the_year_2000() {
    let mut unit = Computed::new(&settings(IrigFormat::B007));
    send_two(&mut unit, |frame| frame.format = Format::B003);
    assert_eq!(unit.irig().fault, Some(FrameFault::NoYear));
}

#[test]
fn second_60_is_refused_except_at_the_end_of_a_month() {
    let mut unit = locked();
    unit.send(Frame { second: 60, ..frame_at(NOON) });
    assert_eq!(unit.irig().fault, Some(FrameFault::FalseLeapSecond));
}

/// Random cells seldom pass the first check, so half the frames are well formed.
fn any_cells() -> impl Strategy<Value = u128> {
    let fields =
        (0..100_u8, 0..400_u16, 0..25_u8, 58..61_u8, 58..62_u8, -31..32_i8, any::<[bool; 2]>());
    let formed = fields.prop_map(|(year, day, hour, minute, second, offset_half_hours, leap)| {
        let [leap_pending, leap_deletes] = leap;
        bits(Frame {
            year,
            day,
            hour,
            minute,
            second,
            offset_half_hours,
            leap_pending,
            leap_deletes,
            ..frame_at(NOON)
        })
    });
    prop_oneof![any::<u128>(), formed]
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(200),
        failure_persistence: None,
        ..ProptestConfig::with_cases(1_000)
    })]

    #[test]
    fn decoding_never_panics_and_unrelated_frames_never_lock(
        format in 0..FORMATS.len(),
        system in -377_000_000_000..253_402_000_000_i64,
        under_ntp: bool,
        frames in prop::collection::vec((any_cells(), any::<u64>()), 1..8),
    ) {
        let zone = Zone::try_from("CET-1CEST,M3.5.0,M10.5.0/3".to_owned()).ok();
        let mut unit = Computed::new(&Time { zone, ..settings(FORMATS[format].0) });
        unit.system = jiff::Timestamp::from_second(system).unwrap();
        unit.keeper.set_under_ntp(under_ntp);
        for (sequence, (cells, ticks)) in (1..).zip(frames) {
            unit.frame = Some(IrigFrame { sequence, on_time: Ticks(ticks), cells });
            unit.wait(1.0);
            prop_assert_ne!(unit.keeper.stamp(Ticks(ticks)).source, Irig);
        }
    }
}
