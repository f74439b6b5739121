//! Clock synchronisation. Every time here is within 10:20 on 15 January 2024, so it is given as
//! the milliseconds of that minute. The unit starts at 30,400.

use jiff::SignedDuration;
use vigie_model::{Request, TimeSource};

use crate::harness::{MILLISECOND, Master, SECOND};

fn message(cause: u8, milliseconds: u16) -> String {
    let [low, high] = milliseconds.to_le_bytes();
    format!("67 01 {cause:02X} 00 0101 000000 {low:02X}{high:02X} 14 0A 2F 01 18")
}

fn adjustment(milliseconds: i64) -> Request {
    Request::AdjustClock(SignedDuration::from_millis(milliseconds))
}

fn station(mode: &str, source: TimeSource) -> Master {
    let mut master = Master::with_settings(&format!("clock_sync = '{mode}'"));
    master.plant.clock.source = source;
    master
}

/// The first exchange is over and 200 ms have passed: T1 is 30,400, T3 is 30,600 and R is 100.
fn halfway(source: TimeSource) -> Master {
    let mut master = station("double", source);
    master.exchange(&message(6, 1_000), &[&message(7, 30_400)]);
    master.wait(200 * MILLISECOND);
    master
}

#[test]
fn l4_a_single_exchange_sets_the_clock_and_answers_the_time_from_before() {
    let mut master = station("single", TimeSource::Master);
    master.exchange(&message(6, 35_000), &[&message(7, 30_400)]);
    assert_eq!(master.requests, [adjustment(4_600)]);
}

#[test]
fn a_single_exchange_leaves_a_better_source_alone() {
    for source in [TimeSource::Irig, TimeSource::Holdover, TimeSource::Ntp] {
        let mut master = station("single", source);
        master.exchange(&message(6, 35_000), &[&message(7, 30_400)]);
        assert_eq!(master.requests, []);
    }
}

#[test]
fn the_clock_is_not_set_when_that_is_off_or_the_gate_refuses() {
    station("off", TimeSource::Master).expect_refusal(&message(6, 0), 0x47, "`clock_sync` is off");
    let mut master = station("single", TimeSource::Master);
    master.gate_accepts = false;
    master.exchange(&message(6, 0), &[&message(0x47, 30_400)]);
}

#[test]
fn l12_the_first_exchange_is_answered_with_t1_and_changes_nothing() {
    assert_eq!(halfway(TimeSource::Master).requests, []);
}

#[test]
fn l12_with_a_healthy_primary_source_the_answer_is_t3() {
    let mut master = halfway(TimeSource::Irig);
    master.exchange(&message(6, 1_200), &[&message(7, 30_600)]);
    assert_eq!(master.requests, []);
}

#[test]
fn l12_an_error_below_twice_the_delay_is_answered_with_t3_and_moves_nothing() {
    for t2 in [30_301, 30_500, 30_699] {
        let mut master = halfway(TimeSource::Master);
        master.exchange(&message(6, t2), &[&message(7, 30_600)]);
        assert_eq!(master.requests, [adjustment(0)]);
    }
}

#[test]
fn l12_a_larger_error_sets_the_clock_to_t2_plus_the_delay() {
    for (t2, by) in [(30_300, -200), (30_700, 200), (1_200, -29_300)] {
        let mut master = halfway(TimeSource::Master);
        master.exchange(&message(6, t2), &[&message(7, t2 + 100)]);
        assert_eq!(master.requests, [adjustment(by)]);
    }
}

#[test]
fn l12_holdover_and_ntp_are_corrected_when_wrong_and_left_alone_when_right() {
    for source in [TimeSource::Holdover, TimeSource::Ntp] {
        let mut master = halfway(source);
        master.exchange(&message(6, 50_500), &[&message(7, 50_600)]);
        assert_eq!(master.requests, [adjustment(20_000)]);

        let mut master = halfway(source);
        master.exchange(&message(6, 30_699), &[&message(7, 30_600)]);
        assert_eq!(master.requests, []);
    }
}

#[test]
fn l12_an_unsynchronised_unit_answers_invalid_until_the_second_exchange() {
    let mut master = station("double", TimeSource::Unsynchronised);
    master.exchange(&message(6, 1_000), &["67 01 07 00 0101 000000 C076 94 0A 2F 01 18"]);
    master.wait(200 * MILLISECOND);
    master.exchange(&message(6, 1_200), &[&message(7, 1_300)]);
}

#[test]
fn l12_a_first_message_without_a_second_within_t1_is_forgotten() {
    let mut master = halfway(TimeSource::Master);
    master.wait(15 * SECOND - 200 * MILLISECOND);
    master.exchange(&message(6, 1_000), &[&message(7, 45_400)]);
    assert_eq!(master.requests, []);
    master.wait(200 * MILLISECOND);
    master.exchange(&message(6, 1_200), &[&message(7, 1_300)]);
}

#[test]
fn l12_a_third_message_begins_a_new_pair() {
    let mut master = halfway(TimeSource::Master);
    master.exchange(&message(6, 30_500), &[&message(7, 30_600)]);
    master.exchange(&message(6, 1_000), &[&message(7, 30_600)]);
    assert_eq!(master.requests, [adjustment(0)]);
}

#[test]
fn l12_a_step_of_the_clock_between_the_exchanges_is_not_taken_for_delay() {
    let mut master = halfway(TimeSource::Master);
    master.plant.clock.utc += 10 * SECOND;
    master.exchange(&message(6, 30_500), &[&message(7, 30_600)]);
    assert_eq!(master.requests, [adjustment(-10_000)]);
}

#[test]
fn l12_a_message_marked_as_a_test_is_no_half_of_a_pair() {
    let mut master = station("double", TimeSource::Master);
    master.expect_refusal(&message(0x86, 1_000), 0xC7, "marked as a test");
    master.exchange(&message(6, 1_000), &[&message(7, 30_400)]);
    assert_eq!(master.requests, []);
}

#[test]
fn l12_a_second_message_with_a_bad_tag_ends_the_pair() {
    let mut master = halfway(TimeSource::Master);
    master.expect_refusal("67 01 06 00 0101 000000 0000 94 0A 2F 01 18", 0x47, "marked invalid");
    master.exchange(&message(6, 1_000), &[&message(7, 30_600)]);
    assert_eq!(master.requests, []);
}
