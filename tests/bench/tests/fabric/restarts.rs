//! A host may die between any two accesses, and its successor writes the same settings again.

use std::num::NonZeroU32;

use vigie_bench::frames::trip;
use vigie_bench::tap::{Tap, TapError, mortal_host};
use vigie_bench::{Bench, HOUR_MS, MATCHER, cell, input, key, relay};
use vigie_rig::Clock;

use vigie_sdk::cells::{CellState, Key};
use vigie_sdk::inputs::{Chatter, InputSettings};
use vigie_sdk::matcher::{Outcome, TargetSettings};
use vigie_sdk::ring::Event;
use vigie_sdk::watchdog::WatchdogSettings;
use vigie_sdk::{Error, Fabric, RelaySet, Target};

/// Kills a host before each access of `call` in turn, and lets `check` look at what is left.
fn at_each_death<T>(
    prepare: impl Fn(&Bench),
    call: impl Fn(&Fabric<Tap<'_>>) -> Result<T, Error<TapError>>,
    check: impl Fn(&Bench),
) {
    for accesses in 0.. {
        let bench = Bench::shedding(Clock::Live);
        prepare(&bench);
        let Err(error) = call(&mortal_host(bench.rig(), accesses)) else {
            return;
        };
        assert_eq!(error, Error::Bus(TapError::Cut));
        check(&bench);
    }
}

fn configure(host: &Fabric<Tap<'_>>) -> Result<(), Error<TapError>> {
    let chatter = Some(Chatter { limit: 2, window_ms: 500 });
    host.inputs().configure(input(0), InputSettings { debounce_ms: 20, chatter })?;
    host.inputs().configure(input(1), InputSettings { debounce_ms: 0, chatter })?;
    let watchdog =
        WatchdogSettings { timeout_ms: NonZeroU32::new(1000), opens: RelaySet(u16::MAX) };
    host.watchdog().configure(watchdog)?;
    host.matcher().configure(MATCHER)?;
    host.matcher()
        .set_target(Target::LOADS[0], Some(TargetSettings { relay: relay(0), pulse_ms: None }))
}

#[test]
fn a_half_written_cell_never_matches() {
    let other = Key { listener: [10, 9, 9, 9].into(), common_address: 9, ..key(9) };
    at_each_death(
        |bench| bench.arm(cell(1, 0), key(1)),
        |host| host.cells().arm(cell(0, 0), other, HOUR_MS),
        |bench| {
            let listener = Key { listener: other.listener, ..key(1) };
            for mixed in [listener, Key { common_address: 9, ..listener }] {
                assert_eq!(bench.send(&trip(mixed)), Outcome::NotArmed);
            }
            let armed = bench.state(cell(0, 0)) != CellState::Free;
            assert_eq!(bench.send(&trip(other)) == Outcome::Tripped, armed);
            bench.arm(cell(0, 1), key(3));
            assert_eq!(bench.send(&trip(key(3))), Outcome::Tripped);
        },
    );
}

#[test]
fn a_dead_hosts_selection_is_never_carried_out_later() {
    at_each_death(
        |_| (),
        |host| host.relays().close(relay(8)),
        |bench| {
            let left = bench.rig().relays();
            bench.relays().close(relay(9)).unwrap();
            assert_eq!(bench.rig().relays(), left | 1 << 9);
        },
    );
}

#[test]
fn the_epoch_is_never_half_written() {
    at_each_death(
        |bench| bench.set_epoch(0x1111_1111_1111_1111).unwrap(),
        |host| host.set_epoch(0x2222_2222_2222_2222),
        |bench| assert_eq!(bench.epoch(), Ok(0x1111_1111_1111_1111)),
    );
}

#[test]
fn a_host_that_dies_while_rewriting_its_settings_costs_no_trip() {
    at_each_death(
        |bench| bench.arm(cell(0, 0), key(1)),
        configure,
        |bench| assert_eq!(bench.send(&trip(key(1))), Outcome::Tripped),
    );
}

#[test]
fn rewriting_the_same_settings_disturbs_nothing() {
    let bench = Bench::shedding(Clock::Live);
    let rig = bench.rig();
    let host = mortal_host(rig, usize::MAX);
    configure(&host).unwrap();
    bench.arm(cell(0, 0), key(1));
    bench.relays().close(relay(8)).unwrap();
    for levels in [0b10, 0b00, 0b10] {
        rig.set_inputs(levels);
        bench.drain();
    }

    let edge = bench.instant();
    rig.set_inputs(0b11);
    rig.play_frame(&trip(key(1)));
    while bench.between(edge, bench.instant()).as_millis() < 22 {
        configure(&host).unwrap();
    }

    let records = bench.drain();
    assert_eq!(records.len(), 2, "{records:?}");
    let debounced = Event::InputChanged { input: input(0), high: true };
    assert_eq!((records[1].stamp, records[1].event), (edge, debounced));
    assert!(bench.ring().snapshot().unwrap().chattering.contains(input(1)));
    assert_eq!(rig.relays(), 0x101);
}
