//! CP56Time2a, the seven-octet time tag.
//!
//! A tag holds the civil time of one agreed zone, in the years 2000 to 2099. Its summer-time bit
//! follows that zone, and tells the two passes through the autumn's repeated hour apart.

use std::fmt;

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use vigie_model::Stamp;

const CENTURY: i16 = 2000;
const INVALID: u8 = 0x80;
const SUMMER: u8 = 0x80;

/// Why a tag names no instant.
#[derive(Clone, Copy, Debug, Eq, PartialEq, thiserror::Error)]
#[expect(missing_docs, reason = "the messages are the documentation")]
pub enum TimeError {
    #[error("its time tag is marked invalid")]
    MarkedInvalid,
    #[error("its time tag is no date")]
    NoDate,
    #[error("its time tag's summer-time bit disagrees with the site's `time_zone`")]
    WrongZone,
}

/// A time tag as it is on the wire.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct TimeTag(pub [u8; TimeTag::OCTETS]);

impl TimeTag {
    /// Its length.
    pub const OCTETS: usize = 7;

    /// The tag of a stamp, cut to the millisecond. It is marked invalid if nothing vouches for the
    /// stamp, or if the year cannot be told.
    pub fn new(stamp: Stamp, zone: &TimeZone) -> Self {
        let info = zone.to_offset_info(stamp.utc);
        let civil = info.offset().to_datetime(stamp.utc);
        let valid = stamp.source.is_trusted() && (0..100).contains(&(civil.year() - CENTURY));
        let milliseconds = civil.second() as u16 * 1000 + civil.millisecond() as u16;
        let [low, high] = milliseconds.to_le_bytes();
        Self([
            low,
            high,
            civil.minute() as u8 | if valid { 0 } else { INVALID },
            civil.hour() as u8 | if info.dst().is_dst() { SUMMER } else { 0 },
            civil.day() as u8 | (civil.weekday().to_monday_one_offset() as u8) << 5,
            civil.month() as u8,
            civil.year().rem_euclid(100) as u8,
        ])
    }

    /// Whether the sender vouches for the time.
    pub fn is_valid(self) -> bool {
        self.0[2] & INVALID == 0
    }

    fn is_summer(self) -> bool {
        self.0[3] & SUMMER != 0
    }

    /// The date and time as written.
    pub fn civil(self) -> Result<DateTime, TimeError> {
        let [low, high, minute, hour, day, month, year] = self.0;
        let milliseconds = i32::from(u16::from_le_bytes([low, high]));
        let year = i16::from(year & 0x7F);
        let civil = DateTime::new(
            CENTURY + year,
            (month & 0x0F) as i8,
            (day & 0x1F) as i8,
            (hour & 0x1F) as i8,
            (minute & 0x3F) as i8,
            (milliseconds / 1000) as i8,
            milliseconds % 1000 * 1_000_000,
        );
        civil.ok().filter(|_| year < 100).ok_or(TimeError::NoDate)
    }

    /// The instant that it names, whether or not it is marked valid.
    pub fn instant(self, zone: &TimeZone) -> Result<Timestamp, TimeError> {
        let civil = self.civil()?;
        let readings = zone.to_ambiguous_timestamp(civil);
        let fits = |instant: &Timestamp| {
            let info = zone.to_offset_info(*instant);
            info.dst().is_dst() == self.is_summer() && info.offset().to_datetime(*instant) == civil
        };
        [readings.earlier(), readings.later()]
            .into_iter()
            .flatten()
            .find(fits)
            .ok_or(TimeError::WrongZone)
    }

    /// The instant that it names, if the sender vouches for it.
    pub fn trusted_instant(self, zone: &TimeZone) -> Result<Timestamp, TimeError> {
        if self.is_valid() { self.instant(zone) } else { Err(TimeError::MarkedInvalid) }
    }
}

impl fmt::Display for TimeTag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.civil() {
            Ok(civil) => write!(f, "{} {:.3}", civil.date(), civil.time())?,
            Err(_) => write!(f, "no date {:02X?}", self.0)?,
        }
        if self.is_summer() {
            f.write_str(" summer")?;
        }
        if !self.is_valid() {
            f.write_str(" (invalid)")?;
        }
        Ok(())
    }
}
