//! Good, bad and foreign frames with the minimum gap, while the host works on the matrix.

use std::collections::HashSet;

use fastrand::Rng;
use vigie_rig::Clock;
use vigie_rig::rmii::Speed;
use vigie_sdk::cells::{CellState, Change, Key};
use vigie_sdk::matcher::Outcome;

use crate::for_each_seed;
use crate::frames::Frame;
use crate::matrix::Matrix;
use crate::oracle::MIN_FRAME;

const CELLS: usize = 250;
/// 96 bit times.
const GAP_DIBITS: u64 = 48;
/// The documented bound on a trip's latency.
const LATENCY_CYCLES: u64 = 16;
/// Longer than any of the host's commands.
const COMMAND_CYCLES: u64 = 100;

/// Queues frames up to the first that is not a runt, which leaves the host time for its checks.
fn queue_burst(rng: &mut Rng, matrix: &Matrix) -> Vec<Frame> {
    let mut burst: Vec<Frame> = Vec::new();
    while (burst.last()).is_none_or(|frame| frame.octets.len() < MIN_FRAME) {
        let mut frame = matrix.random_frame(rng);
        // Stray bits would lengthen both the gap and the latency.
        frame.wire.dribble_dibits = 0;
        matrix.bench.rig().play_frame_on(&frame.octets, frame.wire);
        burst.push(frame);
    }
    burst
}

/// One command, while a frame that signals `coming` is on the wire or has just left it.
fn meddle(rng: &mut Rng, matrix: &mut Matrix, coming: &[Key]) {
    match rng.u8(..8) {
        0 | 1 => matrix.free_one(),
        2 => {
            if let Some(relay) = rng.choice(matrix.closed_relays()) {
                matrix.open(relay, coming);
            }
        }
        3 if matrix.armed.len() > CELLS / 2 => {
            disarm(matrix, rng.usize(..matrix.armed.len()), coming);
        }
        _ => {
            // A cell that is armed in mid-frame may catch that frame or miss it.
            let key = matrix.next_key(rng);
            if matrix.armed.len() + matrix.ended.len() < CELLS && !coming.contains(&key) {
                matrix.arm(rng, key);
            }
        }
    }
    matrix.bench.rig().step(rng.u64(1..4));
}

/// Returns whether the host got there first. A frame may race it for the cell, but only one wins.
fn disarm(matrix: &mut Matrix, index: usize, coming: &[Key]) -> bool {
    let (cell, key) = matrix.armed[index];
    match matrix.bench.cells().disarm(cell).unwrap() {
        Change::Done => {
            matrix.armed.swap_remove(index);
            true
        }
        Change::Refused(CellState::Ended { .. }) if coming.contains(&key) => false,
        refused => panic!("disarming {cell:?} gave {refused:?}"),
    }
}

/// Keeps the host busy until `end`, the last cycle of a frame. Now and then its last command races
/// the verdict for a cell, and then it returns whether the host won.
fn work_until(rng: &mut Rng, matrix: &mut Matrix, end: u64, coming: &[Key]) -> Option<bool> {
    let races = rng.u8(..4) == 0;
    let stop = if races { end - COMMAND_CYCLES } else { end };
    while matrix.bench.rig().cycle() < stop {
        meddle(rng, matrix, coming);
    }
    let doomed = |(_, key): &(_, Key)| races && coming.contains(key);
    let index = matrix.armed.iter().position(doomed)?;
    step_to(matrix, end - 8 + rng.u64(..24));
    Some(disarm(matrix, index, coming))
}

fn step_to(matrix: &Matrix, cycle: u64) {
    let rig = matrix.bench.rig();
    rig.step(cycle.saturating_sub(rig.cycle()));
}

fn stream(speed: Speed, bursts: usize, busy_host: bool) {
    let cycles_per_dibit = match speed {
        Speed::Mbit100 => 1,
        Speed::Mbit10 => 10,
    };
    let mut race_results = HashSet::new();
    for_each_seed(|rng| {
        let mut matrix = Matrix::random(rng, Clock::Board, speed, CELLS);
        let mut trips = 0;
        let mut start = matrix.bench.rig().cycle();
        let mut burst = queue_burst(rng, &matrix);
        for remaining in (0..bursts).rev() {
            let next = match remaining {
                0 => Vec::new(),
                _ => queue_burst(rng, &matrix),
            };
            let dibits = |frame: &Frame| frame.wire.dibits(&frame.octets).len() as u64 + GAP_DIBITS;
            start += cycles_per_dibit * burst.iter().map(dibits).sum::<u64>();
            let end = start - cycles_per_dibit * GAP_DIBITS - 1;
            let last = burst.last().unwrap();
            if busy_host {
                let coming = matrix.judge(last).events;
                race_results.extend(work_until(rng, &mut matrix, end, &coming));
            }

            step_to(&matrix, end + LATENCY_CYCLES + 1);
            let played = matrix.bench.rig().take_played_frames();
            let ended_at = played.last().map(|frame| frame.last_dibit);
            assert_eq!(ended_at, Some(end), "the stream fell below line rate");
            for frame in &burst {
                trips += usize::from(matrix.expect(&matrix.judge(frame)) == Outcome::Tripped);
            }
            matrix.check(last);
            burst = next;
        }
        matrix.check_counts();
        assert!(trips > bursts / 10, "only {trips} frames tripped");
    });
    if busy_host {
        assert_eq!(race_results.len(), 2, "the same side won every race");
    }
}

#[test]
fn no_trip_is_missed_at_line_rate_at_100_mbit() {
    stream(Speed::Mbit100, 200, false);
}

#[test]
fn no_trip_is_missed_at_line_rate_at_10_mbit() {
    stream(Speed::Mbit10, 200, false);
}

#[test]
fn no_trip_is_missed_at_100_mbit_while_the_host_arms_and_frees_cells() {
    stream(Speed::Mbit100, 3000, true);
}

#[test]
fn no_trip_is_missed_at_10_mbit_while_the_host_arms_and_frees_cells() {
    stream(Speed::Mbit10, 300, true);
}
