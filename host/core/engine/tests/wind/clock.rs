//! Intervals on a clock that steps, stalls or is not synchronised.

use std::time::Duration;

use vigie_model::Quality;

use crate::harness::{Unit, statistics_of_x};

const GOOD: Quality = Quality::GOOD;
const DOUBTFUL: Quality = Quality::DOUBTFUL;
const STALE: Quality = Quality::STALE;

/// A unit that has sent one interval, and is 100 s into the next. It requires a sound clock.
fn running() -> Unit {
    running_with("[wind]\nrequire_synchronised = true")
}

fn running_with(settings: &str) -> Unit {
    let mut unit = Unit::new(&(statistics_of_x(false) + settings));
    unit.hold(5.0, 600);
    unit.hold(7.0, 100);
    assert_eq!(unit.reports("mean"), [(600, 5.0, GOOD)]);
    unit
}

#[test]
fn w3_neither_an_unsynchronised_clock_nor_a_step_invalidates_the_statistics() {
    let mut unit = running_with("");
    unit.engine.timekeeper().set_under_ntp(false);
    unit.run(600);
    unit.step_clock(2);
    unit.run(498);
    assert_eq!(unit.reports("mean")[1..], [(1200, 7.0, GOOD), (1800, 7.0, GOOD)]);
}

#[test]
fn w1_a_site_may_have_an_unsynchronised_clock_make_the_statistics_doubtful() {
    let mut unit = running();
    unit.engine.timekeeper().set_under_ntp(false);
    unit.run(500);
    assert_eq!(unit.reports("mean")[1..], [(1200, 7.0, DOUBTFUL)]);
}

#[test]
fn w1_a_step_back_sends_no_interval_twice() {
    let mut unit = running();
    unit.step_clock(-110);
    unit.run(1210);
    let reports = unit.reports("mean").into_iter().filter(|told| told.2 != STALE);
    let expected = [(600, 5.0, GOOD), (1200, 7.0, DOUBTFUL), (1800, 7.0, GOOD)];
    assert_eq!(Vec::from_iter(reports), expected);
}

#[test]
fn w1_a_clock_that_was_days_ahead_is_not_waited_for() {
    let mut unit = running();
    unit.step_clock(-864_000);
    unit.hold(9.0, 500);
    assert_eq!(unit.reports("mean")[1..], [(1200 - 864_000, 9.0, GOOD)]);
}

#[test]
fn w1_a_step_forward_makes_its_interval_doubtful() {
    let mut unit = running();
    unit.step_clock(2);
    unit.run(498);
    assert_eq!(unit.reports("mean")[1..], [(1200, 7.0, DOUBTFUL)]);
}

#[test]
fn w1_a_long_step_forward_invents_no_interval() {
    let mut unit = running();
    unit.step_clock(6000);
    unit.hold(9.0, 500);
    assert_eq!(unit.reports("mean")[1..], [(600, 5.0, STALE), (7200, 9.0, GOOD)]);
}

#[test]
fn w1_a_stall_over_the_end_sends_the_samples_that_were_taken() {
    let mut unit = running();
    unit.stall(Duration::from_secs(510));
    unit.hold(9.0, 590);
    assert_eq!(unit.reports("mean")[1..], [(1200, 7.0, GOOD), (1800, 9.0, GOOD)]);
}

#[test]
fn w1_a_restart_in_mid_interval_goes_on_with_the_samples_after_it() {
    let mut unit = running();
    unit.restart(Default::default());
    assert_eq!(unit.good("mean"), 5.0);
    unit.hold(9.0, 500);
    assert_eq!(unit.reports("mean")[1..], [(1200, 9.0, GOOD)]);
}

#[test]
fn w1_a_stored_block_that_is_no_longer_the_latest_is_stale() {
    let mut unit = running();
    unit.stall(Duration::from_secs(3600));
    unit.restart(Default::default());
    assert_eq!(unit.shows("mean"), (5.0, STALE));
}
