//! Single points, double points and counters.

use vigie_model::{Double, Quality, Value};

use crate::harness::*;

fn double(state: Double) -> (Value, Quality) {
    (Value::Double(state), GOOD)
}

fn pulse(unit: &mut Unit) {
    unit.fabric.input(pin::PULSES, true);
    unit.fabric.input(pin::PULSES, false);
}

#[test]
fn every_change_is_an_event_with_the_time_of_its_edge() {
    let mut unit = Unit::start();
    let edges = [true, false, true].map(|high| {
        unit.pass(30);
        unit.fabric.input(pin::CONTACT, high);
        unit.utc()
    });
    unit.wait(500);
    assert_eq!(unit.changes("contact"), [(ON, GOOD), (OFF, GOOD), (ON, GOOD)]);
    assert_eq!(unit.times("contact"), edges);
    assert_eq!(unit.fabric.unreleased(), 0);
}

#[test]
fn an_inverted_contact_is_on_when_low() {
    let mut unit = Unit::start();
    assert_eq!(unit.shown("inverted"), (ON, GOOD));
    unit.input(pin::INVERTED, true);
    assert_eq!(unit.changes("inverted"), [(OFF, GOOD)]);
}

#[test]
fn a_breaker_that_travels_in_time_makes_one_event() {
    let mut unit = Unit::start();
    unit.input(pin::BREAKER_ON, false);
    unit.wait(199);
    unit.input(pin::BREAKER_OFF, true);
    assert_eq!(unit.times("breaker"), [unit.utc()]);
    unit.wait(1000);
    assert_eq!(unit.changes("breaker"), [double(Double::Off)]);
}

#[test]
fn a_stuck_breaker_is_reported_after_its_travel_and_debounce() {
    let mut unit = Unit::start();
    let left = unit.utc();
    unit.input(pin::BREAKER_ON, false);
    unit.wait(204);
    assert_eq!(unit.changes("breaker"), []);
    unit.wait(1);
    assert_eq!(unit.changes("breaker"), [double(Double::Intermediate)]);
    assert_eq!(unit.times("breaker"), [left]);
}

#[test]
fn a_slow_travel_is_reported_even_if_read_in_one_look() {
    let mut unit = Unit::start();
    unit.fabric.input(pin::BREAKER_ON, false);
    unit.pass(200);
    unit.input(pin::BREAKER_OFF, true);
    assert_eq!(unit.changes("breaker"), [Double::Intermediate, Double::Off].map(double));
}

#[test]
fn a_breaker_found_between_positions_after_a_power_cut_is_not_shown_closed() {
    let mut unit = Unit::start();
    unit.fabric.input(pin::BREAKER_ON, false);
    unit.power_cut();
    assert_eq!(unit.shown("breaker"), double(Double::Intermediate));
}

#[test]
fn l13_both_contacts_made_is_a_signal_failure() {
    let mut unit = Unit::start();
    unit.input(pin::BREAKER_OFF, true);
    unit.wait(300);
    unit.input(pin::BREAKER_ON, false);
    assert_eq!(unit.changes("breaker"), [Double::Faulty, Double::Off].map(double));
    assert_eq!(unit.changes("signal_failure"), [(ON, GOOD), (OFF, GOOD)]);
    assert_eq!(unit.changes("anomaly"), [(ON, GOOD), (OFF, GOOD)]);
}

#[test]
fn l13_chatter_is_a_quality_that_outlasts_a_restart() {
    let mut unit = Unit::start();
    unit.fabric.start_chatter(pin::CONTACT, true);
    unit.turn();
    unit.restart();
    unit.fabric.end_chatter(pin::CONTACT, false);
    unit.turn();
    assert_eq!(unit.changes("contact"), [(ON, Quality::CHATTER), (OFF, GOOD)]);
    assert_eq!(unit.changes("signal_failure"), [(ON, GOOD), (OFF, GOOD)]);
}

#[test]
fn one_chattering_contact_marks_its_double_point_at_once() {
    let mut unit = Unit::start();
    unit.fabric.start_chatter(pin::BREAKER_ON, false);
    unit.turn();
    assert_eq!(unit.changes("breaker"), [(Value::Double(Double::Intermediate), Quality::CHATTER)]);
}

#[test]
fn a_counter_counts_each_closing_once_wherever_the_host_dies() {
    Unit::dying_at_each_step(
        pulse,
        |unit| {
            (0..2).for_each(|_| {
                pulse(unit);
                unit.turn();
            })
        },
        |unit, step| assert_eq!(unit.shown("pulses"), (Value::Counter(3), GOOD), "step {step}"),
    );
}

#[test]
fn the_end_of_a_pulse_waits_in_the_ring_for_the_next_commit() {
    let mut unit = Unit::start();
    for count in 1..=3 {
        unit.input(pin::PULSES, true);
        assert_eq!(unit.fabric.unreleased(), 0);
        unit.fabric.input(pin::PULSES, false);
        unit.observe();
        let output = unit.engine.output(unit.now());
        assert!(output.state.is_none() && output.operations.is_empty());
        if count == 2 {
            unit.restart();
        }
        assert_eq!(unit.shown("pulses"), (Value::Counter(count), GOOD));
    }
    unit.engine.prepare_to_end();
    unit.flush();
    assert_eq!(unit.fabric.unreleased(), 0);
}

#[test]
fn records_that_change_no_point_take_little_of_the_ring() {
    let mut unit = Unit::start();
    for turn in 0..200 {
        unit.input(31, turn % 2 == 0);
        assert!(unit.fabric.unreleased() <= 32);
    }
}

#[test]
fn a_count_survives_a_power_cut_in_doubt_until_a_later_pulse() {
    let mut unit = Unit::start();
    pulse(&mut unit);
    unit.turn();
    unit.reset_fabric();
    pulse(&mut unit);
    unit.restart();
    assert_eq!(unit.shown("pulses"), (Value::Counter(2), Quality::DISCONTINUITY));
    unit.detach();
    unit.attach();
    assert_eq!(unit.shown("pulses"), (Value::Counter(2), Quality::DISCONTINUITY));
    pulse(&mut unit);
    unit.turn();
    assert_eq!(unit.shown("pulses"), (Value::Counter(3), GOOD));
}

#[test]
fn a_count_is_in_doubt_after_chatter() {
    let mut unit = Unit::start();
    unit.fabric.start_chatter(pin::PULSES, true);
    unit.fabric.end_chatter(pin::PULSES, false);
    unit.turn();
    assert_eq!(unit.shown("pulses"), (Value::Counter(1), Quality::DISCONTINUITY));
}
