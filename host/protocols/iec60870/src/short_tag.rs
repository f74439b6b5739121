//! CP24Time2a, the three-octet time tag of IEC 60870-5-101, which holds no hour and no date.

use std::fmt;

use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

const HOUR_MS: i64 = 3_600_000;

/// A short time tag as it is on the wire.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct ShortTag(pub [u8; ShortTag::OCTETS]);

impl ShortTag {
    /// Its length.
    pub const OCTETS: usize = 3;
    pub(crate) const NO_TIME: Self = Self([0xFF, 0xFF, 0xBF]);

    /// Whether the sender vouches for the time.
    pub fn is_valid(self) -> bool {
        self.0[2] & 0x80 == 0
    }

    fn minute_and_milliseconds(self) -> (i64, i64) {
        let [low, high, minute] = self.0;
        ((minute & 0x3F).into(), u16::from_le_bytes([low, high]).into())
    }

    /// The last instant up to `latest` that has its minute and second, unless it is no time.
    pub fn instant(self, latest: Timestamp, zone: &TimeZone) -> Option<Timestamp> {
        let (minute, milliseconds) = self.minute_and_milliseconds();
        let local = latest.as_millisecond() + i64::from(zone.to_offset(latest).seconds()) * 1000;
        let age = (local - minute * 60_000 - milliseconds).rem_euclid(HOUR_MS);
        let latest = Timestamp::from_millisecond(latest.as_millisecond()).ok()?;
        let instant = latest.checked_sub(SignedDuration::from_millis(age)).ok();
        instant.filter(|_| minute < 60 && milliseconds < 60_000)
    }
}

impl fmt::Display for ShortTag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (minute, milliseconds) = self.minute_and_milliseconds();
        let invalid = if self.is_valid() { "" } else { " (invalid)" };
        write!(
            f,
            "minute {minute:02}:{:02}.{:03}{invalid}",
            milliseconds / 1000,
            milliseconds % 1000
        )
    }
}
