use embedded_hal::digital::InputPin;
use vigie_bench::{Bench, SETTLE_CYCLES, input};
use vigie_rig::{Clock, Rig};
use vigie_sdk::inputs::{Chatter, InputSettings};
use vigie_sdk::ring::Event;
use vigie_sdk::{Input, InputSet};

const PIN: usize = 7;
const CHATTER: Option<Chatter> = Some(Chatter { limit: 3, window_ms: 100 });

fn filtered(debounce_ms: u16, chatter: Option<Chatter>) -> Bench {
    let bench = Bench::slow();
    bench.inputs().configure(input(PIN), InputSettings { debounce_ms, chatter }).unwrap();
    bench
}

fn toggle(bench: &Bench, times: usize, every_ms: u64) {
    for _ in 0..times {
        bench.rig().set_inputs(bench.rig().inputs() ^ 1 << PIN);
        bench.wait_ms(every_ms);
    }
}

fn changed(high: bool) -> Event {
    Event::InputChanged { input: input(PIN), high }
}

#[test]
fn levels_present_at_reset_make_no_record() {
    let bench = Bench::on(Rig::with_inputs(Clock::Live, 0x8000_00A5));
    assert_eq!(bench.inputs().levels(), Ok(InputSet(0x8000_00A5)));
    bench.wait_ms(5);
    assert_eq!(bench.events(), []);
}

#[test]
fn a_pin_that_changes_as_reset_ends_has_the_right_level() {
    for cycles_left in 0..6 {
        let bench = Bench::slow();
        bench.rig().hold_reset(true);
        bench.rig().step(4);
        bench.rig().set_input(PIN, true);
        bench.rig().step(cycles_left);
        bench.rig().hold_reset(false);
        bench.wait_ms(5);
        let levels = bench.inputs().levels();
        assert_eq!(levels, Ok(InputSet(1 << PIN)), "{cycles_left} cycles before the end");
    }
}

#[test]
fn all_inputs_changing_in_one_cycle_give_32_records_with_one_stamp() {
    let bench = Bench::on(Rig::new(Clock::Board));
    let edge = bench.instant();
    bench.rig().set_inputs(u32::MAX);
    let records = bench.drain();
    assert_eq!(records.len(), 32);
    assert!(records.iter().all(|record| record.stamp == edge));
    for input in Input::all() {
        assert!(
            records.iter().any(|record| record.event == Event::InputChanged { input, high: true })
        );
    }
}

#[test]
fn the_stamp_is_exact_wherever_the_round_stands() {
    for phase in 0..64 {
        let bench = Bench::slow();
        bench.rig().step(phase);
        let rise = bench.instant();
        bench.rig().set_input(PIN, true);
        bench.rig().step(66);
        let fall = bench.instant();
        bench.rig().set_input(PIN, false);
        let seen: Vec<_> =
            bench.drain().iter().map(|record| (record.stamp, record.event)).collect();
        assert_eq!(seen, [(rise, changed(true)), (fall, changed(false))], "phase {phase}");
    }
}

#[test]
fn a_pulse_shorter_than_a_round_is_recorded_whole_or_not_at_all() {
    let mut recorded = 0;
    for width in 1..=64 {
        let bench = Bench::slow();
        bench.rig().set_input(PIN, true);
        bench.rig().step(width);
        bench.rig().set_input(PIN, false);
        let events = bench.events();
        if !events.is_empty() {
            assert_eq!(events, [changed(true), changed(false)], "{width} cycles");
            recorded += 1;
        }
    }
    assert!(0 < recorded && recorded < 64, "no pulse ended as its input was visited");
}

#[test]
fn a_neighbours_edge_during_a_bounce_moves_neither_stamp() {
    let bench = filtered(10, None);
    let first_edge = bench.instant();
    toggle(&bench, 2, 1);
    let neighbours_edge = bench.instant();
    bench.rig().set_inputs(0b11 << PIN);
    bench.wait_ms(12);
    let stamps: Vec<_> = bench.drain().iter().map(|record| record.stamp).collect();
    assert_eq!(stamps, [neighbours_edge, first_edge]);
}

#[test]
fn a_bouncing_contact_gives_one_record_with_its_first_edge() {
    let bench = filtered(10, None);
    let first_edge = bench.instant();
    toggle(&bench, 7, 4);
    bench.wait_ms(5);
    assert_eq!(bench.events(), [], "the last bounce is under 10 ms old");
    bench.wait_ms(2);
    let records = bench.drain();
    assert_eq!(records.len(), 1);
    assert_eq!((records[0].stamp, records[0].event), (first_edge, changed(true)));
}

#[test]
fn a_pulse_no_longer_than_the_debounce_leaves_no_trace() {
    let bench = filtered(5, None);
    for _ in 0..50 {
        toggle(&bench, 2, 5);
        bench.wait_ms(3);
        bench.rig().step(7);
    }
    assert_eq!(bench.events(), []);

    let edge = bench.instant();
    toggle(&bench, 1, 7);
    assert_eq!(bench.drain()[0].stamp, edge);
}

#[test]
fn each_input_has_its_own_debounce() {
    let bench = Bench::slow();
    for input in Input::all() {
        let settings =
            InputSettings { debounce_ms: 4 * (32 - input.index() as u16), chatter: None };
        bench.inputs().configure(input, settings).unwrap();
    }
    bench.rig().set_inputs(u32::MAX);
    bench.wait_ms(4 * 10 + 2);
    assert_eq!(bench.inputs().levels(), Ok(InputSet(0xFFC0_0000)));
}

#[test]
fn the_longest_debounce_ends() {
    let bench = filtered(u16::MAX, None);
    let edge = bench.instant();
    toggle(&bench, 1, 65_534);
    assert_eq!(bench.events(), []);
    bench.wait_ms(3);
    assert_eq!(bench.drain()[0].stamp, edge);
}

#[test]
fn settings_read_back_until_a_reset() {
    let bench = filtered(1234, CHATTER);
    let read = |index| bench.inputs().settings(input(index)).unwrap();
    assert_eq!(read(PIN), InputSettings { debounce_ms: 1234, chatter: CHATTER });
    assert_eq!(read(PIN + 1), InputSettings::default());
    bench.rig().reset();
    assert_eq!(read(PIN), InputSettings::default());
    toggle(&bench, 6, 1);
    assert_eq!(bench.events().len(), 6);
}

#[test]
fn chatter_is_suppressed_and_ends_with_the_right_level() {
    for (toggles, high) in [(40, false), (41, true)] {
        let bench = filtered(1, CHATTER);
        let input = input(PIN);
        toggle(&bench, toggles, 10);
        let started = Event::ChatterStarted { input, high: false };
        assert_eq!(bench.events(), [changed(true), changed(false), changed(true), started]);

        bench.wait_ms(85);
        let during = bench.ring().snapshot().unwrap();
        assert_eq!((during.chattering, during.levels), (InputSet(1 << PIN), InputSet(0)));

        bench.wait_ms(10);
        assert_eq!(bench.events(), [Event::ChatterEnded { input, high }]);
        let after = bench.ring().snapshot().unwrap();
        assert_eq!((after.chattering, after.levels.contains(input)), (InputSet(0), high));

        toggle(&bench, 1, 5);
        assert_eq!(bench.events(), [changed(!high)]);
    }
}

#[test]
fn changes_within_the_limit_are_never_chatter() {
    let bench = filtered(1, CHATTER);
    toggle(&bench, 20, 35);
    assert_eq!(bench.events(), [changed(true), changed(false)].repeat(10));
}

#[test]
fn turning_suppression_off_ends_chatter() {
    let bench = filtered(0, CHATTER);
    toggle(&bench, 9, 2);
    bench.drain();
    bench.inputs().configure(input(PIN), InputSettings::default()).unwrap();
    assert_eq!(bench.events(), [Event::ChatterEnded { input: input(PIN), high: true }]);
}

#[test]
fn an_input_is_an_embedded_hal_pin() {
    let bench = Bench::slow();
    let mut pin = bench.inputs().pin(input(PIN));
    assert_eq!(pin.is_low(), Ok(true));
    bench.rig().set_input(PIN, true);
    bench.rig().step(SETTLE_CYCLES);
    assert_eq!(pin.is_high(), Ok(true));
}
