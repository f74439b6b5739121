use std::net::Ipv4Addr;

use vigie_bench::frames::{self, trip};
use vigie_bench::tap::writes_of;
use vigie_bench::{Bench, HOUR_MS, LISTENER, cell, key, own_key, relay};
use vigie_rig::Clock;
use vigie_rig::apdu::TESTFR_ACT;
use vigie_rig::ethernet::UdpFrame;
use vigie_sdk::bus::Bus;
use vigie_sdk::cells::{CellState, Change, EndReason, Key};
use vigie_sdk::matcher::Outcome;
use vigie_sdk::{Cell, Error, Target};

/// Longer than the shortest frame and its verdict.
const FRAME_CYCLES: u64 = 320;
const VISIT_CYCLES: u64 = 3;

fn tripped(bench: &Bench, cell: Cell) -> bool {
    matches!(bench.end_reason(cell), Some(EndReason::Tripped { .. }))
}

/// Runs `race` in each cycle of a frame that trips `key(1)`, with the cell armed for it, and for
/// each step that the fabric's visitor can be at when the frame starts.
fn at_each_cycle_of_a_trip(mut race: impl FnMut(&Bench, Cell)) {
    for step in 0..VISIT_CYCLES {
        for delay in 0..FRAME_CYCLES {
            let (bench, cell) = (Bench::shedding(Clock::Live), cell(1, 17));
            bench.arm(cell, key(1));
            bench.rig().step(step);
            bench.rig().play_frame(&trip(key(1)));
            bench.rig().step(delay);
            race(&bench, cell);
        }
    }
}

#[test]
fn a_full_matrix_reads_back_and_each_cell_trips_alone() {
    let bench = Bench::shedding(Clock::Board);
    for cell in Cell::all() {
        assert_eq!(bench.cells().occupancy().unwrap().first_free(cell.target()), Some(cell));
        bench.arm(cell, own_key(cell));
    }
    assert_eq!(bench.cells().occupancy().unwrap().first_free(Target::TEST), None);

    for cell in Cell::all() {
        assert!(matches!(bench.state(cell), CellState::Armed { key, .. } if key == own_key(cell)));
        assert_eq!(bench.send(&trip(own_key(cell))), Outcome::Tripped);
        assert_eq!((bench.ended(), bench.rig().relays()), (vec![cell], 1 << cell.target().index()));
        bench.restore();
    }
    assert_eq!(bench.cells().occupancy(), Ok(Default::default()));
}

#[test]
fn a_tripped_cell_keeps_its_key_and_stamp_and_ignores_repeats() {
    let (bench, cell) = (Bench::shedding(Clock::Live), cell(4, 9));
    bench.arm(cell, key(1));
    bench.send(&trip(key(1)));
    let at = bench.drain()[0].stamp;
    bench.wait_ms(100);
    assert_eq!(bench.send(&trip(key(1))), Outcome::NotArmed);
    assert_eq!(bench.rig().relay_closings()[4], 1);
    assert_eq!(
        bench.state(cell),
        CellState::Ended { key: key(1), reason: EndReason::Tripped { at } }
    );
}

#[test]
fn each_call_acts_only_on_its_own_state() {
    let (bench, cell) = (Bench::shedding(Clock::Live), cell(0, 0));
    let cells = bench.cells();
    for change in [cells.refresh(cell, 5), cells.disarm(cell), cells.free(cell)] {
        assert_eq!(change, Ok(Change::Refused(CellState::Free)));
    }

    bench.arm(cell, key(1));
    for change in [cells.arm(cell, key(2), 0), cells.free(cell)] {
        assert!(matches!(change, Ok(Change::Refused(CellState::Armed { .. }))));
    }
    bench.wait_ms(10);
    assert_eq!(bench.send(&trip(key(2))), Outcome::NotArmed);
    assert_eq!(bench.send(&trip(key(1))), Outcome::Tripped);

    let ended = bench.state(cell);
    for change in [cells.arm(cell, key(2), 5), cells.refresh(cell, 5), cells.disarm(cell)] {
        assert_eq!(change, Ok(Change::Refused(ended)));
    }
    assert_eq!(cells.free(cell), Ok(Change::Done));
    assert_eq!(bench.state(cell), CellState::Free);
}

#[test]
fn a_target_without_a_relay_is_neither_armed_nor_tripped() {
    let (bench, armed) = (Bench::shedding(Clock::Live), cell(3, 0));
    bench.arm(armed, key(1));
    bench.matcher().set_target(armed.target(), None).unwrap();
    assert_eq!(bench.matcher().target(armed.target()), Ok(None));
    assert_eq!(
        bench.cells().arm(cell(3, 1), key(1), HOUR_MS),
        Err(Error::NotWired(armed.target()))
    );
    assert_eq!(bench.send(&trip(key(1))), Outcome::NotArmed);
    assert_eq!(bench.rig().take_relay_edges(), []);
}

#[test]
fn a_partial_write_or_a_cell_that_does_not_exist_arms_nothing() {
    let bench = Bench::shedding(Clock::Live);
    let mut staging = writes_of(bench.rig(), |host| host.cells().arm(cell(4, 0), key(1), HOUR_MS));
    let (offset, command) = staging.pop().unwrap();
    staging.iter().for_each(|&(at, value)| bench.rig().write(at, value).unwrap());
    bench.rig().write_strobed(offset, command, 0b0111).unwrap();
    for beyond in 1..4 {
        bench.rig().write(offset, command + (beyond << 8)).unwrap();
    }
    assert_eq!(bench.cells().occupancy(), Ok(Default::default()));
}

#[test]
fn a_cell_times_out_by_itself() {
    let (bench, brief, lasting) = (Bench::shedding(Clock::Live), cell(4, 63), cell(0, 0));
    assert_eq!(bench.cells().arm(lasting, key(2), u32::MAX), Ok(Change::Done));
    assert_eq!(bench.cells().arm(brief, key(1), 100), Ok(Change::Done));
    bench.wait_ms(99);
    assert!(matches!(bench.state(brief), CellState::Armed { remaining_ms: 0..=1, .. }));

    bench.wait_ms(5);
    assert_eq!(bench.send(&trip(key(1))), Outcome::NotArmed);
    assert_eq!(bench.state(brief), CellState::Ended { key: key(1), reason: EndReason::TimedOut });
    assert!(
        matches!(bench.state(lasting), CellState::Armed { remaining_ms, .. } if u32::MAX - remaining_ms < 110)
    );
    assert_eq!(bench.rig().take_relay_edges(), []);
}

#[test]
fn a_busy_host_does_not_delay_a_time_out() {
    let bench = Bench::shedding(Clock::Live);
    assert_eq!(bench.cells().arm(cell(2, 5), key(1), 10), Ok(Change::Done));
    let inspect = writes_of(bench.rig(), |host| host.cells().state(cell(0, 0)))[0];
    while bench.rig().elapsed().as_millis() < 20 {
        bench.rig().write(inspect.0, inspect.1).unwrap();
    }
    assert_eq!(bench.ended(), [cell(2, 5)]);
}

#[test]
fn a_refresh_restarts_the_lifetime() {
    let (bench, cell) = (Bench::shedding(Clock::Live), cell(0, 1));
    assert_eq!(bench.cells().arm(cell, key(1), 50), Ok(Change::Done));
    for _ in 0..4 {
        bench.wait_ms(45);
        assert_eq!(bench.cells().refresh(cell, 50), Ok(Change::Done));
    }
    bench.wait_ms(55);
    assert_eq!(bench.end_reason(cell), Some(EndReason::TimedOut));
}

#[test]
fn only_the_cells_of_a_silent_listener_end() {
    let bench = Bench::shedding(Clock::Live);
    bench.supervise(90);
    let silent = Key { listener: Ipv4Addr::new(10, 20, 30, 41), ..key(1) };
    let (quiet, chatty): (Vec<_>, Vec<_>) = Cell::all().partition(|cell| cell.index() == 40);
    chatty.iter().for_each(|&cell| bench.arm(cell, key(1)));
    let mut damaged = UdpFrame::new(silent.listener, TESTFR_ACT).to_bytes();
    damaged[60] ^= 1;
    bench.send(&UdpFrame::new(LISTENER, TESTFR_ACT).to_bytes());
    quiet.iter().for_each(|&cell| bench.arm(cell, silent));

    let lives = [UdpFrame::new(LISTENER, TESTFR_ACT), frames::datagram(key(99))];
    for life in lives.iter().cycle().take(4) {
        bench.wait_ms(70);
        bench.send(&life.to_bytes());
        bench.send(&damaged);
    }
    assert_eq!(bench.ended(), quiet);
    assert_eq!(
        bench.state(quiet[0]),
        CellState::Ended { key: silent, reason: EndReason::ListenerSilent }
    );

    bench.wait_ms(100);
    assert_eq!(bench.ended().len(), 320);
    assert_eq!(bench.rig().take_relay_edges(), []);
}

#[test]
fn a_refresh_does_not_hide_a_silent_listener() {
    let (bench, cell) = (Bench::shedding(Clock::Live), cell(0, 0));
    bench.supervise(50);
    bench.wait_ms(100);
    bench.arm(cell, key(1));
    bench.wait_ms(45);
    assert_eq!(bench.cells().refresh(cell, HOUR_MS), Ok(Change::Done));
    bench.wait_ms(15);
    assert_eq!(bench.end_reason(cell), Some(EndReason::ListenerSilent));
}

#[test]
fn a_refresh_never_costs_a_trip() {
    at_each_cycle_of_a_trip(|bench, cell| {
        let _ = bench.cells().refresh(cell, HOUR_MS).unwrap();
        bench.finish_frames();
        assert!(tripped(bench, cell) && bench.rig().relay(1));
    });
}

#[test]
fn a_disarm_either_prevents_the_trip_or_reports_it() {
    let mut prevented = 0;
    at_each_cycle_of_a_trip(|bench, cell| {
        let in_time = bench.cells().disarm(cell).unwrap() == Change::Done;
        bench.finish_frames();
        assert_eq!((tripped(bench, cell), bench.rig().relay(1)), (!in_time, !in_time));
        prevented += u64::from(in_time);
    });
    assert!(0 < prevented && prevented < VISIT_CYCLES * FRAME_CYCLES);
}

#[test]
fn a_cell_reused_in_mid_frame_does_not_inherit_the_match() {
    at_each_cycle_of_a_trip(|bench, cell| {
        if bench.cells().disarm(cell).unwrap() == Change::Done {
            bench.arm(cell, key(2));
            bench.finish_frames();
            assert!(!tripped(bench, cell) && !bench.rig().relay(1));
        }
    });
}

#[test]
fn an_open_command_never_undoes_a_trip() {
    at_each_cycle_of_a_trip(|bench, _| {
        let opened = bench.relays().open(relay(1));
        bench.finish_frames();
        assert!(matches!(opened, Ok(()) | Err(Error::HeldByTrip(_))));
        assert!(bench.rig().relay(1));
    });
}

#[test]
fn a_reset_leaves_nothing_armed_or_closed() {
    let bench = Bench::shedding(Clock::Live);
    bench.arm(cell(0, 0), key(1));
    bench.arm(cell(1, 0), key(2));
    bench.send(&trip(key(1)));
    bench.rig().reset();
    assert_eq!((bench.cells().occupancy(), bench.rig().relays()), (Ok(Default::default()), 0));
    assert_eq!(bench.send(&trip(key(2))), Outcome::Disabled);
}
