//! Conditions on the date and the time of day, in the site's zone.

use std::cmp::Ordering;
use std::ops::Range;

use jiff::civil::Date;
use jiff::tz::{TimeZone, TimeZoneTransition};
use jiff::{SignedDuration, Timestamp};

use super::pattern::Pattern;
use crate::error::{Error, refuse};
use crate::export::DATE_FORMAT;
use crate::query::{Column, Condition};
use crate::table::Line;

const DAY_MS: i64 = 86_400_000;
const EPOCH: Date = Date::constant(1970, 1, 1);

/// Turns instants into local time. It asks the zone only when its clocks have been changed.
pub(super) struct Clock {
    zone: TimeZone,
    /// The microseconds throughout which the offset holds.
    period: Range<i64>,
    offset_ms: i64,
}

impl Clock {
    pub fn new(zone: TimeZone) -> Self {
        Self { zone, period: 0..0, offset_ms: 0 }
    }

    /// The milliseconds since 1970 began on the site's clocks.
    pub fn local_ms(&mut self, line: &Line) -> i64 {
        if !self.period.contains(&line.time_us) {
            self.enter(line.time());
        }
        line.time_us.div_euclid(1_000) + self.offset_ms
    }

    fn enter(&mut self, time: Timestamp) {
        let micros = |change: TimeZoneTransition<'_>| change.timestamp().as_microsecond();
        let next = self.zone.following(time).next().map(|change| change.timestamp());
        let start =
            self.zone.preceding(next.unwrap_or(Timestamp::MAX)).next().map_or(i64::MIN, micros);
        self.period = start..next.map_or(i64::MAX, Timestamp::as_microsecond);
        self.offset_ms = i64::from(self.zone.to_offset(time).seconds()) * 1_000;
    }
}

pub(super) enum MomentTest {
    /// Compares with a day, counted from 1970.
    Date(Ordering, i64),
    /// Compares with a time of day, counted in the last unit that was given.
    Time {
        ordering: Ordering,
        unit_ms: i64,
        units: i64,
    },
    /// It remembers the last day, and whether that matched.
    DateLike(Pattern, Option<(i64, bool)>),
    TimeLike(Pattern),
}

impl MomentTest {
    pub fn new(Condition { column, operator, value, .. }: &Condition) -> Result<Self, Error> {
        match (column, operator.ordering()) {
            (Column::Date, None) => Ok(Self::DateLike(Pattern::new(value), None)),
            (Column::Date, Some(ordering)) => match Date::strptime(DATE_FORMAT, value.trim()) {
                Ok(date) if date.year() >= 1_000 => {
                    Ok(Self::Date(ordering, date.duration_since(EPOCH).as_hours() / 24))
                }
                _ => refuse(format!("`{value}` is not a date written dd/mm/yyyy")),
            },
            (_, None) => Ok(Self::TimeLike(Pattern::new(&value.replace(':', "-")))),
            (_, Some(ordering)) => match parse_time(value.trim()) {
                Some((unit_ms, units)) => Ok(Self::Time { ordering, unit_ms, units }),
                None => refuse(format!(
                    "`{value}` is not a time written hh-mm-ss.ttt, or the first parts of that"
                )),
            },
        }
    }

    pub fn holds(&mut self, local_ms: i64) -> bool {
        let (day, of_day) = (local_ms.div_euclid(DAY_MS), local_ms.rem_euclid(DAY_MS));
        match self {
            Self::Date(ordering, wanted) => day.cmp(wanted) == *ordering,
            Self::Time { ordering, unit_ms, units } => (of_day / *unit_ms).cmp(units) == *ordering,
            Self::DateLike(_, Some((last, matched))) if *last == day => *matched,
            Self::DateLike(pattern, last) => {
                let date = EPOCH.saturating_add(SignedDuration::from_hours(day * 24));
                last.insert((day, pattern.matches_text(&date.strftime(DATE_FORMAT).to_string()))).1
            }
            Self::TimeLike(pattern) => pattern.matches(&spell_time(of_day as u32)),
        }
    }
}

/// The length of the last unit given, and how many of those have passed since midnight.
fn parse_time(text: &str) -> Option<(i64, i64)> {
    let number = |digits: &str, most: usize| {
        let sound = digits.len() <= most && digits.bytes().all(|digit| digit.is_ascii_digit());
        digits.parse::<i64>().ok().filter(|_| sound)
    };
    let (clock, fraction) =
        text.split_once('.').map_or((text, None), |(clock, rest)| (clock, Some(rest)));
    let (mut unit_ms, mut units) = (DAY_MS, 0);
    let mut bases = [24, 60, 60].into_iter();
    for part in clock.split(['-', ':']) {
        let base = bases.next()?;
        (unit_ms, units) =
            (unit_ms / base, units * base + number(part, 2).filter(|part| *part < base)?);
    }
    let Some(fraction) = fraction else { return Some((unit_ms, units)) };
    let value = number(fraction, 3).filter(|_| bases.next().is_none())?;
    let base = 10_i64.pow(fraction.len() as u32);
    Some((unit_ms / base, units * base + value))
}

/// `hh-mm-ss.ttt`, without the cost of a formatter for each of a million rows.
fn spell_time(ms: u32) -> [char; 12] {
    let digit = |value: u32| char::from(b'0' + (value % 10) as u8);
    let [h, m, s] = [ms / 3_600_000, ms / 60_000 % 60, ms / 1_000 % 60]
        .map(|part| [digit(part / 10), digit(part)]);
    [h[0], h[1], '-', m[0], m[1], '-', s[0], s[1], '.', digit(ms / 100), digit(ms / 10), digit(ms)]
}
