//! Measures input stamps against the true edge, on the 50 MHz model with the timekeeper.
//!
//! Each run takes the weakest lock there is: two frames, whose edges fall either side of a clock
//! edge, and then no more. Run it from the checkout's root.

use std::{fs, thread};

use anyhow::{Result, anyhow, bail, ensure};
use jiff::Timestamp;
use serde_json::{Value, json};
use vigie_bench::Bench;
use vigie_bench::timing::{Computed, Host, after, frame_at, settings};
use vigie_model::{Stamp, TimeSource};
use vigie_rig::irig::Cell;
use vigie_rig::{Clock, Rig};
use vigie_site::IrigFormat;

const LIMIT_NS: u64 = 100;
const FOLDER: &str = "target/bench";
const START: Timestamp = Timestamp::constant(1_800_000_000, 0);
const PPMS: [f64; 3] = [100.0, 0.0, -100.0];

/// A fiftieth of a cycle each second. With a whole number of cycles every on-time edge would be
/// rounded alike, and the measured rate would be perfect.
const ODD_PPM: f64 = 0.0004;
/// Where in its cycle the first on-time edge falls, so that the second falls in the next.
const PHASE: f64 = 0.99;

/// When the lock is due, and when the run ends, just into holdover.
const LOCKED_BY_S: f64 = 2.0;
const END_S: f64 = 4.7;
/// The input's edges sweep the clock's phase.
const EDGE_SPACING_S: f64 = 0.005_000_007_3;

fn error_ns(stamp: Stamp, seconds: f64) -> u64 {
    stamp.utc.duration_since(after(START, seconds)).as_nanos().unsigned_abs() as u64
}

/// The errors of the stamps that claim a lock, and of those that claim holdover.
fn simulate(ppm: f64) -> Result<[Vec<u64>; 2]> {
    let mut host = Host::on(Bench::on(Rig::new(Clock::Board)));
    let rig = host.bench.rig();
    let true_hz = f64::from(rig.clk_hz()) * (1.0 + (ppm + ODD_PPM) / 1e6);
    rig.irig().set_oscillator_ppm(ppm + ODD_PPM);
    rig.play_irig(&[Cell::Marker]);
    let origin = rig.irig().end().ceil() + PHASE;
    for second in [0.0, 1.0] {
        rig.irig().play_from(origin, &frame_at(after(START, second)).cells());
    }

    let (mut locked, mut holdover) = (Vec::new(), Vec::new());
    for edge in 0_u32.. {
        let seconds = f64::from(edge) * EDGE_SPACING_S;
        if seconds >= END_S {
            break;
        }
        let rig = host.bench.rig();
        rig.step((origin + seconds * true_hz).ceil() as u64 - rig.cycle());
        rig.set_input(0, edge % 2 == 0);
        let records = host.bench.drain();
        host.observe();
        let [record] = records[..] else {
            bail!("one edge made {records:?}");
        };
        let stamp = host.keeper.stamp(record.stamp);
        match stamp.source {
            TimeSource::Irig => locked.push(error_ns(stamp, seconds)),
            TimeSource::Holdover => holdover.push(error_ns(stamp, seconds)),
            _ => ensure!(seconds < LOCKED_BY_S, "no lock after {seconds} s"),
        }
    }
    Ok([locked, holdover])
}

/// The worst error after a minute's lock and then `holdover_s`, over rates and phases.
fn compute(holdover_s: u32, shift_ppm: f64) -> u64 {
    let error = |(ppm, step): (f64, u32)| {
        let mut unit = Computed::new(&settings(IrigFormat::B004));
        let ppm = ppm + f64::from(step) * 0.000_101;
        unit.phase = f64::from(step) * 0.618;
        unit.set_ppm(ppm);
        unit.follow(START, 60);
        unit.set_ppm(ppm + shift_ppm);
        unit.wait(holdover_s.into());
        error_ns(unit.stamp(unit.seconds), unit.seconds)
    };
    let cases = PPMS.into_iter().flat_map(|ppm| (0..200).map(move |step| (ppm, step)));
    cases.map(error).max().unwrap_or_default()
}

fn computed_holdovers() -> Vec<Value> {
    println!("Computed on the timekeeper alone, without the RTL");
    println!("Holdover s  Shift ppm  Worst ns");
    let row = |(seconds, shift): (u32, f64)| {
        let worst = compute(seconds, shift);
        println!("{seconds:>10}  {shift:>9}  {worst:>8}");
        json!({ "holdover_s": seconds, "oscillator_shift_ppm": shift, "worst_ns": worst })
    };
    [(60, 0.0), (600, 0.0), (600, 1.0)].map(row).into()
}

fn main() -> Result<()> {
    println!("Input stamps against the true edge (simulated at 50 MHz; this takes minutes)");
    let [fast, exact, slow] = PPMS;
    let other_thread = thread::spawn(move || simulate(slow));
    let outcomes = [
        simulate(fast)?,
        simulate(exact)?,
        other_thread.join().map_err(|_| anyhow!("a run has crashed"))??,
    ];

    println!(" ppm  Locked edges  Worst ns  Holdover edges  Worst ns");
    let (mut runs, mut overall) = (Vec::new(), 0);
    for (ppm, [locked, holdover]) in PPMS.into_iter().zip(outcomes) {
        let (Some(&worst), Some(&held)) = (locked.iter().max(), holdover.iter().max()) else {
            bail!("the run at {ppm} ppm missed the lock or the holdover");
        };
        let (edges, held_edges) = (locked.len(), holdover.len());
        println!("{ppm:>4}  {edges:>12}  {worst:>8}  {held_edges:>14}  {held:>8}");
        runs.push(json!({
            "ppm": ppm,
            "locked": { "edges": edges, "worst_ns": worst },
            "holdover": { "edges": held_edges, "worst_ns": held },
        }));
        overall = overall.max(worst);
    }

    let report = json!({
        "stamp_error_ns_worst": overall,
        "limit": LIMIT_NS,
        "runs": runs,
        "computed_without_rtl": computed_holdovers(),
    });
    fs::create_dir_all(FOLDER)?;
    fs::write(format!("{FOLDER}/time.json"), format!("{report:#}\n"))?;
    ensure!(overall <= LIMIT_NS, "{overall} ns is over the limit of {LIMIT_NS}");
    Ok(())
}
