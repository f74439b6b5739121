//! Encodes one second as 100 cells.

use std::ops::RangeInclusive;

use jiff::civil::DateTime;

use super::Cell;

/// Which fields the clock sends besides the day and the time (IRIG Standard 200).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Nothing more.
    B002,
    /// Seconds of the day.
    B003,
    /// The year, the control cells and seconds of the day.
    B004,
    /// The year and seconds of the day.
    B007,
}

/// How cell 75 completes the ones in cells 1 to 74.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parity {
    /// To an even count.
    Even,
    /// To an odd count.
    Odd,
}

/// What a frame says. Fields are not checked, so a test can send second 60 or day 399.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    /// Which of the fields are sent.
    pub format: Format,
    /// The year of the century.
    pub year: u8,
    /// The day of the year, from 1.
    pub day: u16,
    /// The hour.
    pub hour: u8,
    /// The minute.
    pub minute: u8,
    /// The second; 60 in an inserted leap second.
    pub second: u8,
    /// A leap second is coming.
    pub leap_pending: bool,
    /// That second is deleted, not inserted.
    pub leap_deletes: bool,
    /// A change to or from summer time is coming.
    pub summer_time_pending: bool,
    /// Summer time is in force.
    pub summer_time: bool,
    /// The time offset in half hours, with the sign that is sent.
    pub offset_half_hours: i8,
    /// 0 is locked and 15 is failed.
    pub quality: u8,
    /// The sense of the parity cell.
    pub parity: Parity,
}

impl Frame {
    /// The B004 frame of a locked clock, with no offset and even parity.
    pub fn at(time: DateTime) -> Self {
        Self {
            format: Format::B004,
            year: time.year().rem_euclid(100) as u8,
            day: time.day_of_year() as u16,
            hour: time.hour() as u8,
            minute: time.minute() as u8,
            second: time.second() as u8,
            leap_pending: false,
            leap_deletes: false,
            summer_time_pending: false,
            summer_time: false,
            offset_half_hours: 0,
            quality: 0,
            parity: Parity::Even,
        }
    }

    /// The cells, from the reference marker whose leading edge is the instant named.
    pub fn cells(&self) -> [Cell; 100] {
        let mut cells = Cells([Cell::Zero; 100]);
        cells.decimal(&[1..=4, 6..=8], self.second.into());
        cells.decimal(&[10..=13, 15..=17], self.minute.into());
        cells.decimal(&[20..=23, 25..=26], self.hour.into());
        cells.decimal(&[30..=33, 35..=38, 40..=41], self.day.into());
        if matches!(self.format, Format::B004 | Format::B007) {
            cells.decimal(&[50..=53, 55..=58], self.year.into());
        }
        if self.format == Format::B004 {
            self.control(&mut cells);
        }
        if self.format != Format::B002 {
            let seconds =
                (u32::from(self.hour) * 60 + u32::from(self.minute)) * 60 + u32::from(self.second);
            cells.binary((80..=88).chain(90..=97), seconds);
        }
        for marker in (9..100).step_by(10).chain([0]) {
            cells.0[marker] = Cell::Marker;
        }
        cells.0
    }

    fn control(&self, cells: &mut Cells) {
        cells.0[60] = self.leap_pending.into();
        cells.0[61] = self.leap_deletes.into();
        cells.0[62] = self.summer_time_pending.into();
        cells.0[63] = self.summer_time.into();
        cells.0[64] = (self.offset_half_hours < 0).into();
        cells.binary([70, 65, 66, 67, 68], self.offset_half_hours.unsigned_abs().into());
        cells.binary(71..=74, self.quality.into());
        let odd = cells.0[1..=74].iter().filter(|&&cell| cell == Cell::One).count() % 2 == 1;
        cells.0[75] = (odd == (self.parity == Parity::Even)).into();
    }
}

/// Fields go least significant bit and digit first.
struct Cells([Cell; 100]);

impl Cells {
    fn binary(&mut self, places: impl IntoIterator<Item = usize>, value: u32) {
        for (bit, place) in places.into_iter().enumerate() {
            self.0[place] = (value >> bit & 1 == 1).into();
        }
    }

    fn decimal(&mut self, digits: &[RangeInclusive<usize>], mut value: u32) {
        for places in digits {
            self.binary(places.clone(), value % 10);
            value /= 10;
        }
    }
}
