//! The fields of one frame, with every check that needs nothing but the frame.

use std::ops::RangeInclusive;

use jiff::civil;
use jiff::tz::Offset;
use vigie_site::{IrigFormat, IrigParity, OffsetConvention, Time};

use super::leap::Warning;

/// The cells among the time's digits that no format uses.
const UNUSED_CELLS: [u32; 14] = [5, 14, 18, 24, 27, 28, 34, 42, 43, 44, 45, 46, 47, 48];

/// Why a frame with sound pulses and markers was refused.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd, thiserror::Error)]
#[allow(missing_docs, reason = "each has its message")]
pub enum FrameFault {
    #[error("the parity is wrong; check `irig` and `parity` in `[time]`")]
    Parity,
    #[error("a cell that is always zero is set")]
    UnusedCell,
    #[error("a digit is over 9")]
    Digit,
    #[error("a field is out of range")]
    Range,
    #[error("the binary seconds differ from the time; check `irig` in `[time]`")]
    BinarySeconds,
    #[error("the station clock says that it may be over 1 ms out")]
    ClockInexact,
    #[error("the station clock says that it has failed")]
    ClockFailed,
    #[error("day 366 is not in a leap year")]
    Day366,
    #[error("second 60 is not at the end of a month in UTC")]
    FalseLeapSecond,
    #[error("the frame has no year, and no other clock gives one")]
    NoYear,
    #[error("the zone skips or repeats this time, and no other clock settles it")]
    LocalTime,
    #[error("the time disagrees with the frames before")]
    Disagrees,
}

pub(super) struct Fields {
    pub year: Option<i16>,
    pub day: i16,
    /// A leap second reads 59 here.
    pub time: civil::Time,
    pub is_leap_second: bool,
    pub control: Option<Control>,
}

/// The control cells of B004.
#[derive(Clone, Copy)]
pub(super) struct Control {
    /// How far the frame is ahead of UTC, summer time included.
    pub offset: Offset,
    pub leap_warning: Option<Warning>,
    pub summer_time: bool,
    /// Whether the station clock claims to be within 1 µs.
    pub is_locked: bool,
}

pub(super) fn decode(cells: u128, settings: &Time) -> Result<Fields, FrameFault> {
    let (cells, format) = (Cells(cells), settings.irig);
    let control = (format == IrigFormat::B004).then(|| control(cells, settings)).transpose()?;
    let has_year = matches!(format, IrigFormat::B004 | IrigFormat::B007);
    if UNUSED_CELLS.iter().any(|&cell| cells.is_set(cell)) || has_year && cells.is_set(54) {
        return Err(FrameFault::UnusedCell);
    }
    let second = cells.decimal(&[1..=4, 6..=8], 0..=60)?;
    let minute = cells.decimal(&[10..=13, 15..=17], 0..=59)?;
    let hour = cells.decimal(&[20..=23, 25..=26], 0..=23)?;
    let day = cells.decimal(&[30..=33, 35..=38, 40..=41], 1..=366)?;
    let year = has_year.then(|| cells.decimal(&[50..=53, 55..=58], 0..=99)).transpose()?;
    // This is what a clock that sends no year looks like.
    if year == Some(0) {
        return Err(FrameFault::NoYear);
    }
    let binary_seconds = cells.binary(80..=88) | cells.binary(90..=97) << 9;
    if format != IrigFormat::B002 && binary_seconds != (hour * 60 + minute) * 60 + second {
        return Err(FrameFault::BinarySeconds);
    }
    let time = civil::Time::new(hour as i8, minute as i8, second.min(59) as i8, 0);
    Ok(Fields {
        year: year.map(|year| 2000 + year as i16),
        day: day as i16,
        time: time.map_err(|_| FrameFault::Range)?,
        is_leap_second: second == 60,
        control,
    })
}

fn control(cells: Cells, settings: &Time) -> Result<Control, FrameFault> {
    let is_odd = (1..=75).filter(|&cell| cells.is_set(cell)).count() % 2 == 1;
    if matches!((settings.parity, is_odd), (IrigParity::Even, true) | (IrigParity::Odd, false)) {
        return Err(FrameFault::Parity);
    }
    // Code n says "within 10^(n-1) ns".
    let is_locked = match cells.binary(71..=74) {
        0..=4 => true,
        5..=7 => false,
        8..=11 => return Err(FrameFault::ClockInexact),
        _ => return Err(FrameFault::ClockFailed),
    };
    let seconds = (cells.binary(65..=68) * 3600 + cells.binary(70..=70) * 1800) as i32;
    let is_ahead = cells.is_set(64) == (settings.offset_convention == OffsetConvention::Ieee1344);
    let offset = Offset::from_seconds(if is_ahead { seconds } else { -seconds });
    Ok(Control {
        offset: offset.map_err(|_| FrameFault::Range)?,
        leap_warning: cells.is_set(60).then_some(Warning { deletes: cells.is_set(61) }),
        summer_time: cells.is_set(63),
        is_locked,
    })
}

/// Fields go least significant bit and digit first.
#[derive(Clone, Copy)]
struct Cells(u128);

impl Cells {
    fn is_set(self, cell: u32) -> bool {
        self.0 >> cell & 1 == 1
    }

    fn binary(self, cells: RangeInclusive<u32>) -> u32 {
        cells.rev().fold(0, |value, cell| value << 1 | u32::from(self.is_set(cell)))
    }

    fn decimal(
        self,
        digits: &[RangeInclusive<u32>],
        range: RangeInclusive<u32>,
    ) -> Result<u32, FrameFault> {
        let value =
            digits.iter().try_rfold(0, |value, cells| match self.binary(cells.clone()) {
                digit @ 0..=9 => Ok(value * 10 + digit),
                _ => Err(FrameFault::Digit),
            })?;
        range.contains(&value).then_some(value).ok_or(FrameFault::Range)
    }
}
