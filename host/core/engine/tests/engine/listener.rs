//! The listener role. `signal` has a debounce of 10 ms.

use std::time::Duration;

use vigie_engine::Multicast::{self, Repeat, Signal, Test};
use vigie_model::{Ioa, ServiceOrder};

use crate::harness::*;

const IOA: Ioa = Ioa::from_octets([0x42, 0, 0]);

fn sent_after(unit: &mut Unit, ms: u64) -> Vec<Multicast> {
    unit.wait(ms);
    std::mem::take(&mut unit.multicast)
}

fn signals(unit: &Unit) -> usize {
    unit.multicast.iter().filter(|sent| **sent == Signal(IOA)).count()
}

#[test]
fn l6_a_signal_goes_at_once_and_is_repeated_three_times() {
    let mut unit = Unit::start();
    unit.fabric.input(pin::SIGNAL, true);
    assert_eq!(sent_after(&mut unit, 10), [Signal(IOA)]);
    for _ in 0..3 {
        assert_eq!(unit.engine.deadline(), Some(unit.now().monotonic + Duration::from_millis(30)));
        assert_eq!(sent_after(&mut unit, 29), []);
        assert_eq!(sent_after(&mut unit, 1), [Repeat(IOA)]);
    }
    assert_eq!(sent_after(&mut unit, 30), []);
}

#[test]
fn l6_an_idle_listener_sends_a_test_frame_at_start_and_every_30_s() {
    let mut unit = Unit::unattached();
    assert_eq!(sent_after(&mut unit, 0), []);
    unit.attach();
    for _ in 0..2 {
        assert_eq!(sent_after(&mut unit, 0), [Test]);
        assert_eq!(sent_after(&mut unit, 29_999), []);
        unit.pass(1);
    }
}

#[test]
fn only_a_clean_change_to_on_of_a_listed_point_is_a_signal() {
    let mut unit = Unit::start();
    unit.input(pin::CONTACT, true);
    unit.fabric.start_chatter(pin::SIGNAL, true);
    unit.fabric.end_chatter(pin::SIGNAL, false);
    unit.fabric.start_chatter(pin::SIGNAL, false);
    unit.fabric.end_chatter(pin::SIGNAL, true);
    unit.input(pin::SIGNAL, false);
    assert_eq!(unit.multicast, []);
}

#[test]
fn an_edge_noticed_too_late_is_journaled_and_never_multicast() {
    for (late_ms, expected) in [(1010, 1), (1011, 0)] {
        for resume in [Unit::turn, Unit::restart] {
            let mut unit = Unit::start();
            unit.fabric.input(pin::SIGNAL, true);
            unit.pass(late_ms);
            resume(&mut unit);
            assert_eq!(signals(&unit), expected);
            assert_eq!(unit.changes("signal"), [(ON, GOOD)]);
        }
    }
}

#[test]
fn a_host_that_stalls_does_not_send_its_repeats_late() {
    let mut unit = Unit::start();
    unit.input(pin::SIGNAL, true);
    assert_eq!(sent_after(&mut unit, 5000), [Signal(IOA)]);
}

#[test]
fn a_signal_found_on_without_an_edge_is_not_multicast() {
    let mut after_power_cut = Unit::start();
    after_power_cut.fabric.levels |= 1 << pin::SIGNAL;
    after_power_cut.power_cut();
    let mut after_overflow = Unit::start();
    after_overflow.fabric.fill_ring();
    after_overflow.input(pin::SIGNAL, true);
    for unit in [after_power_cut, after_overflow] {
        assert_eq!((unit.shown("signal"), signals(&unit)), ((ON, GOOD), 0));
    }
}

#[test]
fn an_edge_is_multicast_although_the_ring_lost_the_one_before() {
    let mut unit = Unit::start();
    unit.input(pin::SIGNAL, true);
    unit.fabric.fill_ring();
    unit.observe();
    unit.fabric.input(pin::SIGNAL, false);
    unit.flush();
    unit.input(pin::SIGNAL, true);
    assert_eq!(signals(&unit), 2);
}

#[test]
fn a_glitch_recorded_before_the_fabric_had_its_debounce_is_not_multicast() {
    for (lasts_ms, expected) in [(9, 0), (10, 2)] {
        let closing = |unit: &mut Unit| {
            unit.fabric.input(pin::SIGNAL, true);
            unit.pass(lasts_ms);
            unit.fabric.input(pin::SIGNAL, false);
            unit.pass(50);
        };
        let mut unit = Unit::unattached();
        closing(&mut unit);
        unit.attach();
        // The first look's commit takes time, and the settings are written only after it.
        closing(&mut unit);
        unit.turn();
        assert_eq!(signals(&unit), expected);
    }
}

#[test]
fn l5_a_listener_out_of_service_falls_silent_so_that_its_units_disarm() {
    for order in [ServiceOrder::OutOfService, ServiceOrder::StopAcquisition] {
        let mut unit = Unit::start();
        unit.input(pin::SIGNAL, true);
        unit.order(order);
        unit.input(pin::SIGNAL, false);
        unit.input(pin::SIGNAL, true);
        assert_eq!(sent_after(&mut unit, 30), [Signal(IOA)]);
        assert_eq!(sent_after(&mut unit, 100_000), []);
        unit.order(ServiceOrder::InService);
        assert_eq!(unit.multicast, [Test]);
    }
}

#[test]
fn a_listener_without_its_fabric_finishes_its_repeats_and_falls_silent() {
    let mut unit = Unit::start();
    unit.input(pin::SIGNAL, true);
    unit.detach();
    assert_eq!(sent_after(&mut unit, 30), [Signal(IOA), Repeat(IOA)]);
    assert_eq!(sent_after(&mut unit, 100_000), []);
}
