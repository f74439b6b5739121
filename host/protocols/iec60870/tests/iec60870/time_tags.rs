//! The policy for time tags: one zone, its summer time, and the years 2000 to 2099.

use jiff::tz::TimeZone;
use vigie_iec60870::{TimeError, TimeTag};
use vigie_model::TimeSource;

use crate::harness::{NOW, instant, octets, stamp};

fn central_europe() -> TimeZone {
    TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").expect("a POSIX rule")
}

fn tag(text: &str) -> TimeTag {
    TimeTag(octets(text).try_into().expect("seven octets"))
}

#[track_caller]
fn round_trip(utc: &str, zone: &TimeZone, text: &str) {
    assert_eq!(TimeTag::new(stamp(utc, TimeSource::Irig), zone), tag(text));
    assert_eq!(tag(text).trusted_instant(zone), Ok(instant(utc)));
}

#[test]
fn the_summer_bit_follows_the_zone() {
    round_trip("2024-07-01T10:00:00Z", &TimeZone::UTC, "0000 00 0A 21 07 18");
    round_trip("2024-07-01T10:00:00Z", &central_europe(), "0000 00 8C 21 07 18");
    round_trip("2024-01-01T10:00:00Z", &central_europe(), "0000 00 0B 21 01 18");
}

#[test]
fn the_summer_bit_tells_the_repeated_hour_apart() {
    round_trip("2024-10-27T00:30:00Z", &central_europe(), "0000 1E 82 FB 0A 18");
    round_trip("2024-10-27T01:30:00Z", &central_europe(), "0000 1E 02 FB 0A 18");
}

#[test]
fn a_time_that_the_zone_never_shows_names_no_instant() {
    let skipped_hour = ["0000 1E 02 FF 03 18", "0000 1E 82 FF 03 18"];
    let wrong_season = ["0000 00 0C 21 07 18", "0000 00 8B 21 01 18"];
    for text in skipped_hour.into_iter().chain(wrong_season) {
        assert_eq!(tag(text).instant(&central_europe()), Err(TimeError::WrongZone));
    }
}

#[test]
fn both_ends_of_the_century_round_trip() {
    round_trip("2000-01-01T00:00:00Z", &TimeZone::UTC, "0000 00 00 C1 01 00");
    round_trip("2099-12-31T23:59:59.999Z", &TimeZone::UTC, "5FEA 3B 17 9F 0C 63");
    round_trip("1999-12-31T23:00:00Z", &central_europe(), "0000 00 00 C1 01 00");
}

#[test]
fn a_time_outside_the_century_or_unsynchronised_is_marked_invalid() {
    for stamp in [
        stamp("1999-12-31T23:59:59.999Z", TimeSource::Irig),
        stamp("2100-01-01T00:00:00Z", TimeSource::Irig),
        stamp(NOW, TimeSource::Unsynchronised),
    ] {
        let tag = TimeTag::new(stamp, &TimeZone::UTC);
        assert_eq!(tag.trusted_instant(&TimeZone::UTC), Err(TimeError::MarkedInvalid));
    }
}

#[test]
fn a_tag_is_cut_to_the_millisecond_and_never_rounded_up() {
    let late = stamp("2024-01-15T10:20:59.9999Z", TimeSource::Irig);
    assert_eq!(TimeTag::new(late, &TimeZone::UTC), tag("5FEA 14 0A 2F 01 18"));
}

#[test]
fn an_impossible_field_is_no_date() {
    for text in [
        "60EA 00 00 01 01 18",
        "0000 3C 00 01 01 18",
        "0000 00 18 01 01 18",
        "0000 00 00 00 01 18",
        "0000 00 00 1D 02 17",
        "0000 00 00 01 0D 18",
        "0000 00 00 01 01 64",
    ] {
        assert_eq!(tag(text).instant(&TimeZone::UTC), Err(TimeError::NoDate), "{text}");
    }
}
