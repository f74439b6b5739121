use std::num::{NonZeroU16, NonZeroU32};

use embedded_hal::digital::{OutputPin, StatefulOutputPin};
use vigie_bench::tap::writes_of;
use vigie_bench::{Bench, TEST_PULSE_MS, cell, frames, key, relay};
use vigie_rig::Clock;
use vigie_sdk::bus::Bus;
use vigie_sdk::cells::Change;
use vigie_sdk::ring::{Event, RelayCause};
use vigie_sdk::watchdog::WatchdogSettings;
use vigie_sdk::{Error, Relay, RelaySet};

fn moved(index: usize, closed: bool, cause: RelayCause) -> Event {
    Event::RelayChanged { relay: relay(index), closed, cause }
}

fn pulse(bench: &Bench, index: usize, ms: u16) {
    bench.relays().pulse(relay(index), NonZeroU16::new(ms).unwrap()).unwrap();
}

fn watch(bench: &Bench, timeout_ms: u32, opens: u16) {
    let settings =
        WatchdogSettings { timeout_ms: NonZeroU32::new(timeout_ms), opens: RelaySet(opens) };
    bench.watchdog().configure(settings).unwrap();
}

fn trip(bench: &Bench, target: usize) {
    bench.arm(cell(target, 0), key(1));
    bench.send(&frames::trip(key(1)));
}

fn assert_one_pulse_of(bench: &Bench, ms: u16) {
    let [rise, fall] = bench.rig().take_relay_edges()[..] else { panic!("not one pulse") };
    let cycles_per_ms = u64::from(bench.rig().clk_hz() / 1000);
    let shortest = u64::from(ms) * cycles_per_ms;
    assert!((shortest..=shortest + cycles_per_ms).contains(&(fall.cycle - rise.cycle)));
}

#[test]
fn each_relay_closes_and_opens_alone() {
    let bench = Bench::slow();
    for relay in Relay::all() {
        let index = relay.index();
        bench.relays().close(relay).unwrap();
        assert_eq!(bench.rig().relays(), 1 << index);
        assert_eq!(bench.relays().closed(), Ok(RelaySet(1 << index)));
        bench.wait_ms(3);
        bench.relays().close(relay).unwrap();
        bench.relays().open(relay).unwrap();
        assert_eq!(bench.rig().relays(), 0);
        assert_eq!(
            bench.events(),
            [true, false].map(|closed| moved(index, closed, RelayCause::Host))
        );
    }
}

#[test]
fn a_pulse_lasts_its_time_and_at_most_a_millisecond_more() {
    let bench = Bench::slow();
    for ms in [1, 2, 300].into_iter().chain([1; 250]) {
        bench.rig().step(1);
        pulse(&bench, 5, ms);
        bench.wait_ms(u64::from(ms) + 2);
        assert_one_pulse_of(&bench, ms);
        assert_eq!(
            bench.events(),
            [moved(5, true, RelayCause::Host), moved(5, false, RelayCause::PulseEnd)]
        );
    }
}

#[test]
fn only_the_keyed_pair_of_whole_writes_moves_a_relay() {
    let bench = Bench::slow();
    let rig = bench.rig();
    let pair = writes_of(rig, |host| host.relays().close(relay(3)));
    let [(select, word), (execute, complement)] = pair[..] else { panic!("{pair:?}") };
    let write = |writes: &[(u32, u32)]| {
        writes.iter().for_each(|&(at, value)| rig.write(at, value).unwrap())
    };

    write(&[(execute, complement), (execute, complement)]);
    for flip in (0..32).map(|bit| 1 << bit) {
        // The mismatch also cancels the selection, so the right word comes too late.
        write(&[(select, word), (execute, complement ^ flip), (execute, complement)]);
    }
    for flip in (24..32).map(|bit| 1 << bit) {
        write(&[(select, word ^ flip), (execute, complement ^ flip)]);
    }
    for (first, second) in [(0b0111, 0b1111), (0b1111, 0b1110)] {
        rig.write_strobed(select, word, first).unwrap();
        rig.write_strobed(execute, complement, second).unwrap();
    }
    assert_eq!(bench.events(), []);
    assert_eq!(rig.take_relay_edges(), []);

    write(&pair);
    assert_eq!(bench.events(), [moved(3, true, RelayCause::Host)]);
}

#[test]
fn a_lapse_opens_only_the_relays_whose_safe_state_is_open() {
    let bench = Bench::slow();
    watch(&bench, 20, 0b1101);
    bench.relays().close(relay(0)).unwrap();
    bench.relays().close(relay(1)).unwrap();
    pulse(&bench, 2, 10_000);
    bench.drain();
    for _ in 0..5 {
        bench.watchdog().feed().unwrap();
        bench.wait_ms(19);
    }
    assert_eq!((bench.watchdog().lapsed(), bench.rig().relays()), (Ok(false), 0b111));

    bench.wait_ms(4);
    assert_eq!((bench.watchdog().lapsed(), bench.rig().relays()), (Ok(true), 0b010));
    assert_eq!(bench.events(), [0, 2].map(|index| moved(index, false, RelayCause::Watchdog)));

    assert_eq!(bench.relays().close(relay(0)), Err(Error::WatchdogLapsed(relay(0))));
    bench.watchdog().feed().unwrap();
    assert_eq!(bench.events(), []);
    assert_eq!(bench.relays().close(relay(0)), Ok(()));
}

#[test]
fn all_relays_opening_at_once_give_16_records_with_one_stamp() {
    let bench = Bench::slow();
    Relay::all().for_each(|relay| bench.relays().close(relay).unwrap());
    bench.drain();
    watch(&bench, 1, u16::MAX);
    bench.wait_ms(4);
    let records = bench.drain();
    assert_eq!(records.len(), 16);
    assert!(records.iter().all(|record| record.stamp == records[0].stamp));
}

#[test]
fn trips_outlast_a_lapse_and_go_on_during_it() {
    let bench = Bench::shedding(Clock::Live);
    bench.relays().close(relay(0)).unwrap();
    trip(&bench, 0);
    assert_eq!(bench.cells().free(cell(0, 0)), Ok(Change::Done));
    watch(&bench, 5, u16::MAX);
    bench.wait_ms(10);
    assert_eq!(bench.watchdog().lapsed(), Ok(true));
    trip(&bench, 1);
    trip(&bench, 4);
    bench.wait_ms(10);
    assert_eq!(bench.rig().relays(), 0b10011);
}

#[test]
fn a_tripped_relay_opens_only_after_its_cells_are_freed() {
    let bench = Bench::shedding(Clock::Live);
    bench.arm(cell(2, 63), key(1));
    trip(&bench, 2);
    for index in [0, 63] {
        assert_eq!(bench.relays().open(relay(2)), Err(Error::HeldByTrip(relay(2))));
        assert_eq!(bench.cells().free(cell(2, index)), Ok(Change::Done));
    }
    assert_eq!(bench.events(), [moved(2, true, RelayCause::Trip)]);
    bench.relays().open(relay(2)).unwrap();
    assert_eq!(bench.events(), [moved(2, false, RelayCause::Host)]);
}

#[test]
fn the_end_of_a_host_pulse_does_not_undo_a_trip() {
    let bench = Bench::shedding(Clock::Live);
    pulse(&bench, 0, 10);
    trip(&bench, 0);
    pulse(&bench, 0, 10);
    bench.wait_ms(20);
    assert_eq!(bench.events(), [moved(0, true, RelayCause::Host)]);
}

#[test]
fn the_test_relay_pulses_with_no_host() {
    let bench = Bench::shedding(Clock::Live);
    trip(&bench, 4);
    bench.wait_ms(100);
    assert_one_pulse_of(&bench, TEST_PULSE_MS);
    assert_eq!(
        bench.events(),
        [moved(4, true, RelayCause::Trip), moved(4, false, RelayCause::PulseEnd)]
    );
}

#[test]
fn rewiring_a_target_in_mid_pulse_closes_no_other_relay() {
    let bench = Bench::shedding(Clock::Live);
    trip(&bench, 4);
    bench.wire(cell(4, 0).target(), 11, 0);
    bench.wait_ms(100);
    assert_one_pulse_of(&bench, TEST_PULSE_MS);
}

#[test]
fn a_relay_is_an_embedded_hal_pin() {
    let bench = Bench::slow();
    let mut pin = bench.relays().pin(relay(15));
    pin.set_high().unwrap();
    assert_eq!((pin.is_set_high(), bench.rig().relays()), (Ok(true), 0x8000));
    pin.toggle().unwrap();
    assert_eq!((pin.is_set_low(), bench.rig().relays()), (Ok(true), 0));
}
