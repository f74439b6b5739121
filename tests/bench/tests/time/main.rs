//! The timekeeper, against the rig's IRIG-B encoder. `line` runs on the RTL.

mod calendar;
mod frames;
mod leaps;
mod line;
mod lock;
mod sources;

use jiff::Timestamp;
use vigie_bench::timing::{Computed, after, settings};
use vigie_model::{Stamp, TimeSource};
use vigie_site::IrigFormat;

const NOON: Timestamp = Timestamp::constant(1_814_529_600, 0);

fn utc(text: &str) -> Timestamp {
    format!("{text}Z").parse().expect("a date and time")
}

fn b004() -> Computed {
    Computed::new(&settings(IrigFormat::B004))
}

/// Five seconds after [`NOON`], which is on 2 July 2027.
fn locked() -> Computed {
    let mut unit = b004();
    unit.follow(NOON, 5);
    unit
}

#[track_caller]
fn assert_stamp(stamp: Stamp, expected: Timestamp, source: TimeSource) {
    let error = stamp.utc.duration_since(expected).as_nanos().abs();
    assert!(error <= 100 && stamp.source == source, "{stamp:?} is not {expected} by {source:?}");
}

/// Checks the unit's time against a clock that read `start` at time 0.
#[track_caller]
fn assert_time(unit: &Computed, start: Timestamp, source: TimeSource) {
    assert_stamp(unit.time(), after(start, unit.seconds), source);
}
