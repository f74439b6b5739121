//! Dates and times in their common forms. One without an offset is in UTC.

use std::str::FromStr;

use jiff::civil::{Date, Time};
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};

const NOT_A_TIME: &str =
    "is neither a date and time, like 2025-01-31 14:00:00, nor seconds since 1970";

/// Seconds since 1970 stay below this until 2286. A larger number is something else.
const MOST_SECONDS: f64 = 1e10;

/// How the months' names begin, in English and French.
const MONTHS: [&[&str]; 12] = [
    &["jan"],
    &["feb", "fév", "fev"],
    &["mar"],
    &["apr", "avr"],
    &["may", "mai"],
    &["jun", "juin"],
    &["jul", "juil"],
    &["aug", "aoû", "aou"],
    &["sep"],
    &["oct"],
    &["nov"],
    &["dec", "déc"],
];

/// The order of a date's day, month and year.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

impl DateOrder {
    pub(super) const ALL: [Self; 3] = [Self::Dmy, Self::Mdy, Self::Ymd];

    fn date(self, [first, second, third]: [&str; 3]) -> Option<Date> {
        let (year, month, day) = match self {
            // A year in full that comes first leaves no doubt, whatever the other rows do.
            _ if first.len() == 4 && first.parse::<i16>().is_ok() => (first, second, third),
            Self::Dmy => (third, second, first),
            Self::Mdy => (third, first, second),
            // No one writes 25-Jan-31 for the last day of January.
            Self::Ymd if second.parse::<i8>().is_err() => return None,
            Self::Ymd => (first, second, third),
        };
        let year = match (year.len(), year.parse().ok()?) {
            (4, year) => year,
            (2, year @ 70..) => 1900 + year,
            (2, year) => 2000 + year,
            _ => return None,
        };
        let is_named = |names: &&[&str]| names.iter().any(|name| month.starts_with(name));
        let named = || Some(MONTHS.iter().position(is_named)? as i8 + 1);
        Date::new(year, month.parse().ok().or_else(named)?, day.parse().ok()?).ok()
    }
}

impl FromStr for DateOrder {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "dmy" => Ok(Self::Dmy),
            "mdy" => Ok(Self::Mdy),
            "ymd" => Ok(Self::Ymd),
            _ => Err("expected dmy, mdy or ymd"),
        }
    }
}

/// Reads a time that stands alone, such as an option's.
pub fn instant(text: &str) -> Result<Timestamp, &'static str> {
    parse(text, &[DateOrder::Ymd]).map_err(|_| NOT_A_TIME)
}

/// The date that a text stands for, if it can stand for only one.
pub fn day(text: &str) -> Option<Date> {
    let text = text.to_lowercase().replacen("1er ", "1 ", 1);
    let (parts, _) = split(&text)?;
    let mut dates = DateOrder::ALL.into_iter().filter_map(|order| order.date(parts));
    dates.next().filter(|first| dates.all(|other| other == *first))
}

/// Drops the orders that a cell rules out, and tells whether no other cell need be asked.
pub fn narrow(cell: &str, orders: &mut Vec<DateOrder>) -> bool {
    let fits = |order: &DateOrder| parse(cell, &[*order]).is_ok();
    if orders.iter().any(fits) {
        orders.retain(fits);
    }
    orders.len() == 1 || cell.bytes().take_while(u8::is_ascii_digit).count() >= 4
}

/// Reads a cell, on which every order that fits it must agree.
pub fn parse(cell: &str, orders: &[DateOrder]) -> Result<Timestamp, &'static str> {
    if let Some(seconds) = seconds(cell) {
        return seconds;
    }
    // No count of seconds, and no date without separators, has 13 digits.
    if let (13, Ok(milliseconds @ 0..)) = (cell.len(), cell.parse()) {
        return Timestamp::from_millisecond(milliseconds).map_err(|_| NOT_A_TIME);
    }
    if let Ok(instant) = cell.parse() {
        return Ok(instant);
    }
    let text = with_separators(cell.to_lowercase());
    let (date, since_midnight) = split(&text).ok_or(NOT_A_TIME)?;
    let mut dates = orders.iter().filter_map(|order| order.date(date));
    let Some(day) = dates.next() else {
        return Err(match DateOrder::ALL.iter().any(|order| order.date(date).is_some()) {
            true => "does not follow the date order of the other rows, or of --date-order",
            false => NOT_A_TIME,
        });
    };
    if dates.any(|other| other != day) {
        return Err("could be more than one date: give --date-order dmy, mdy or ymd");
    }
    let midnight = Offset::UTC.to_timestamp(day.to_datetime(Time::midnight()));
    midnight.and_then(|midnight| midnight.checked_add(since_midnight)).map_err(|_| NOT_A_TIME)
}

/// `None` if the cell is no count of seconds.
fn seconds(cell: &str) -> Option<Result<Timestamp, &'static str>> {
    let seconds: f64 =
        cell.replace(',', ".").parse().ok().filter(|s| (0.0..MOST_SECONDS).contains(s))?;
    let (whole, fraction) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
    let has_fraction = fraction.contains(|c| c != '0');
    Some(if (30_000.0..80_000.0).contains(&seconds) && fraction.len() > 3 && has_fraction {
        Err("looks like a spreadsheet's count of days: format the column as a date and time")
    } else if cell.contains(',') && whole.len() <= 3 && fraction.len() == 3 && seconds >= 1.0 {
        Err("could be a fraction or thousands: save the column without separators")
    } else {
        Timestamp::from_microsecond((seconds * 1e6).round() as i64).map_err(|_| NOT_A_TIME)
    })
}

/// Spells out 20250131140000 and its like.
fn with_separators(text: String) -> String {
    let digits = text.replacen(['t', ' ', '_'], "", 1);
    if !(matches!(digits.len(), 12 | 14) && digits.bytes().all(|byte| byte.is_ascii_digit())) {
        return text;
    }
    let pair = |at: usize| digits.get(at..at + 2).unwrap_or("00");
    format!("{}-{}-{} {}:{}:{}", &digits[..4], pair(4), pair(6), pair(8), pair(10), pair(12))
}

/// A date's three parts, and the time since that date's midnight in UTC.
fn split(text: &str) -> Option<([&str; 3], SignedDuration)> {
    // A spreadsheet leaves the time out at midnight.
    let (date, clock) = match text.find(':') {
        Some(colon) => text.split_at(text[..colon].trim_end_matches(char::is_numeric).len()),
        None => (text, "0:00"),
    };
    let parts = date.trim_end_matches('t').split(|c: char| !c.is_alphanumeric());
    let parts = Vec::from_iter(parts.filter(|part| !part.is_empty()));
    Some((parts.try_into().ok()?, time_of_day(clock)?))
}

fn time_of_day(text: &str) -> Option<SignedDuration> {
    let (clock, rest) = text.split_at(text.find(|c| !is_of_clock(c)).unwrap_or(text.len()));
    let mut fields = clock.splitn(3, ':');
    let (hour, minute): (u8, u8) = (fields.next()?.parse().ok()?, fields.next()?.parse().ok()?);
    let second: f64 = fields.next().unwrap_or("0").replace(',', ".").parse().ok()?;
    let rest = rest.replace(|c: char| c.is_whitespace() || c == '.', "");
    let (hour, zone) = match rest.split_at_checked(2) {
        Some(("am" | "pm", _)) if !(1..=12).contains(&hour) => return None,
        Some(("am", zone)) => (hour % 12, zone),
        Some(("pm", zone)) => (hour % 12 + 12, zone),
        _ => (hour, &*rest),
    };
    // Loggers end a day at 24:00.
    let seconds = f64::from(hour) * 3600.0 + f64::from(minute) * 60.0 + second;
    let valid = minute < 60 && second < 61.0 && (hour < 24 || seconds == 86_400.0);
    let utc_seconds = seconds - f64::from(offset_seconds(zone)?);
    valid.then(|| SignedDuration::from_micros((utc_seconds * 1e6).round() as i64))
}

fn is_of_clock(c: char) -> bool {
    c.is_ascii_digit() || ":.,".contains(c)
}

fn offset_seconds(zone: &str) -> Option<i32> {
    let zone = ["utc", "gmt", "z"].iter().find_map(|utc| zone.strip_prefix(utc)).unwrap_or(zone);
    let Some((sign, digits)) = zone.split_at_checked(1) else {
        return zone.is_empty().then_some(0);
    };
    let digits = digits.replace(':', "");
    let number = i32::from(digits.parse::<u16>().ok()?);
    let (hours, minutes) =
        if digits.len() > 2 { (number / 100, number % 100) } else { (number, 0) };
    let seconds = (hours <= 14 && minutes < 60).then_some(hours * 3600 + minutes * 60)?;
    match sign {
        "+" => Some(seconds),
        "-" => Some(-seconds),
        _ => None,
    }
}
