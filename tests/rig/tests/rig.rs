//! The rig's own promises, on the real RTL. The gateware's behaviour is tested in tests/bench.

use std::thread;
use std::time::Duration;

use vigie_rig::rmii::PlayedFrame;
use vigie_rig::{AxiDelays, BusError, Clock, Rig};
use vigie_sdk::bus::Bus;
use vigie_sdk::ring::Event;
use vigie_sdk::{Fabric, Input, Relay};

#[test]
fn each_model_is_built_for_its_clock() {
    for (clock, hz) in [(Clock::Board, 50_000_000), (Clock::Live, 250_000)] {
        let rig = Rig::new(clock);
        assert_eq!(Fabric::new(&rig).unwrap().identity().clock_hz, hz);
        let before = rig.cycle();
        rig.run_for(Duration::from_millis(1));
        assert_eq!(rig.cycle() - before, u64::from(hz) / 1000);
    }
}

#[test]
fn rigs_move_to_other_threads_and_share_nothing() {
    let rigs = (0..8).map(|input| (input, Rig::new(Clock::Live)));
    let threads: Vec<_> = rigs
        .map(|(input, rig)| {
            thread::spawn(move || {
                rig.set_input(input, true);
                rig.run_for(Duration::from_millis(20));
                let fabric = Fabric::new(rig).unwrap();
                let snapshot = fabric.ring().snapshot().unwrap();
                let records = fabric.ring().records(snapshot.tail, snapshot.head).unwrap();
                let events: Vec<_> = records.map(|record| record.unwrap().event).collect();
                assert_eq!(
                    events,
                    [Event::InputChanged { input: Input::new(input).unwrap(), high: true }]
                );
            })
        })
        .collect();
    threads.into_iter().for_each(|thread| thread.join().unwrap());
}

#[test]
fn an_error_response_or_a_wide_offset_is_an_error() {
    let rig = Rig::new(Clock::Board);
    let refused = BusError::Refused { offset: 0xFFFC, response: 2 };
    assert_eq!(rig.read(0xFFFC), Err(refused));
    assert_eq!(rig.write(0xFFFC, 0), Err(refused));
    assert_eq!(rig.read(0x1_0000), Err(BusError::OutOfRange(0x1_0000)));
}

#[test]
fn a_slow_master_takes_longer_for_the_same_result() {
    let fabric = Fabric::new(Rig::new(Clock::Board)).unwrap();
    let rig = fabric.bus();
    for (epoch, address, data, response) in [(1, 50, 0, 0), (2, 0, 50, 0), (3, 0, 0, 50)] {
        rig.set_axi_delays(AxiDelays { address, data, response });
        let before = rig.cycle();
        fabric.set_epoch(epoch).unwrap();
        assert!(rig.cycle() - before > 2 * 50);
        assert_eq!(fabric.epoch(), Ok(epoch));
    }
}

#[test]
fn frames_play_at_line_rate_while_the_bus_is_busy() {
    let rig = Rig::new(Clock::Board);
    let start = rig.cycle();
    rig.play_frame(&[0; 64]);
    rig.play_frame(&[0; 64]);
    for _ in 0..1000 {
        rig.read(0).unwrap();
    }
    // With its preamble a frame lasts 288 cycles, and its gap 48.
    let expected = [start, start + 336]
        .map(|first_dibit| PlayedFrame { first_dibit, last_dibit: first_dibit + 287 });
    assert_eq!(rig.take_played_frames(), expected);
}

#[test]
fn relay_edges_and_closings_are_noted_through_a_power_cut() {
    let fabric = Fabric::new(Rig::new(Clock::Board)).unwrap();
    let rig = fabric.bus();
    fabric.relays().close(Relay::new(15).unwrap()).unwrap();
    assert!(rig.run_until(10, || rig.relay(15)));
    let cut = rig.cycle();
    rig.power_cycle();

    let edges = rig.take_relay_edges();
    let moves: Vec<_> = edges.iter().map(|edge| (edge.relay, edge.closed)).collect();
    assert_eq!(moves, [(15, true), (15, false)]);
    assert_eq!(edges[1].cycle, cut);
    assert_eq!(rig.relay_closings()[15], 1);
    assert!(!rig.run_until(10, || rig.relay(15)));
}
