//! Places a frame's day and time in UTC. Another clock supplies what the frame leaves unsaid.

use jiff::civil::{Date, DateTime};
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};
use vigie_model::Stamp;

use super::fields::{Fields, FrameFault};
use super::leap::begins_month;

/// A clock that reads earlier than this was never set.
const FIRST_CREDIBLE_YEAR: i16 = 2025;

/// How near the frame a clock that nothing vouches for must be, to give the year.
const NEAR_FOR_YEAR: SignedDuration = SignedDuration::from_hours(48);
/// Likewise, to tell the two passes of a repeated hour apart.
const NEAR_FOR_HOUR: SignedDuration = SignedDuration::from_mins(10);

/// The instant that the frame names. A leap second is given as the midnight that follows it.
pub(super) fn place(
    fields: &Fields,
    zone: &TimeZone,
    other: Stamp,
) -> Result<Timestamp, FrameFault> {
    let year = fields.year.map_or_else(|| guess_year(fields, other), Ok)?;
    let local = in_year(fields, year).ok_or(FrameFault::Day366)?;
    let at = |offset: Offset| offset.to_timestamp(local).map_err(|_| FrameFault::Range);
    let utc = match (fields.control, zone.to_ambiguous_timestamp(local).offset()) {
        (Some(control), _) => at(control.offset)?,
        (None, AmbiguousOffset::Unambiguous { offset }) => at(offset)?,
        (None, AmbiguousOffset::Gap { .. }) => return Err(FrameFault::LocalTime),
        (None, AmbiguousOffset::Fold { before, after }) => {
            let distance = |utc: &Timestamp| utc.duration_since(other.utc).abs();
            let nearer = std::cmp::min_by_key(at(before)?, at(after)?, distance);
            if !other.source.is_trusted() && distance(&nearer) > NEAR_FOR_HOUR {
                return Err(FrameFault::LocalTime);
            }
            nearer
        }
    };
    if !fields.is_leap_second {
        return Ok(utc);
    }
    let next = utc.checked_add(SignedDuration::from_secs(1)).ok();
    next.filter(|next| begins_month(*next)).ok_or(FrameFault::FalseLeapSecond)
}

/// The year that brings the frame nearest to the other clock.
fn guess_year(fields: &Fields, other: Stamp) -> Result<i16, FrameFault> {
    let now = Offset::UTC.to_datetime(other.utc);
    let days_ahead = fields.day - now.day_of_year();
    let year = now.year() + i16::from(days_ahead < -183) - i16::from(days_ahead > 183);
    let is_near = |local: DateTime| local.duration_since(now).abs() <= NEAR_FOR_YEAR;
    let is_credible =
        now.year() >= FIRST_CREDIBLE_YEAR && in_year(fields, year).is_some_and(is_near);
    (other.source.is_trusted() || is_credible).then_some(year).ok_or(FrameFault::NoYear)
}

fn in_year(fields: &Fields, year: i16) -> Option<DateTime> {
    let date = Date::new(year, 1, 1).ok()?.with().day_of_year(fields.day).build().ok()?;
    Some(date.to_datetime(fields.time))
}
