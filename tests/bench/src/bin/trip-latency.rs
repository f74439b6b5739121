//! Measures the cycles from a frame's last FCS bit to the relay pin, on the 50 MHz model.
//!
//! Every cell is tripped by every frame shape at both speeds, alone and with the matrix full.
//! Run it from the checkout's root.

use std::collections::BTreeSet;
use std::fs;

use anyhow::{Result, bail, ensure};
use serde_json::json;
use vigie_bench::frames::{self, MAX_SEPARATE, MAX_SEQUENCE, OFF, ON};
use vigie_bench::{Bench, own_key};
use vigie_rig::Clock;
use vigie_rig::ethernet::UdpFrame;
use vigie_rig::rmii::{Speed, Wire};
use vigie_sdk::Cell;
use vigie_sdk::cells::Key;

const LIMIT_CYCLES: u64 = 16;
const FOLDER: &str = "target/bench";

/// The smallest frame, and those in which the deciding object comes last with no padding after it.
fn shapes(key: Key, wire: Wire) -> [(UdpFrame, Wire); 4] {
    let ioa = key.ioa.get();
    let mut objects: Vec<_> = (1..MAX_SEPARATE as u32).map(|other| (other, ON)).collect();
    objects.push((ioa, ON));
    let mut values = [OFF; MAX_SEQUENCE];
    values[MAX_SEQUENCE - 1] = ON;
    let first_ioa = ioa + 1 - MAX_SEQUENCE as u32;

    let longest =
        UdpFrame { vlan: Some(7), ip_options: vec![1; 40], ..frames::separate(key, &objects) };
    let tagged = UdpFrame { vlan: Some(7), ..frames::datagram(key) };
    [
        (frames::datagram(key), wire),
        (tagged, Wire { toggling_nibbles: 6, ..wire }),
        (longest, wire),
        (frames::sequence(key, first_ioa, &values), wire),
    ]
}

fn trip(bench: &Bench, cell: Cell, frame: &UdpFrame, wire: Wire) -> Result<u64> {
    let rig = bench.rig();
    rig.take_relay_edges();
    rig.play_frame_on(&frame.to_bytes(), wire);
    bench.finish_frames();

    let (played, edges) = (rig.take_played_frames(), rig.take_relay_edges());
    let ([played], [edge]) = (&played[..], &edges[..]) else {
        bail!("{cell} should have moved one relay, and made {edges:?}");
    };
    ensure!(edge.closed && edge.relay == cell.target().index(), "{cell} made {edge:?}");
    ensure!(edge.cycle > played.last_dibit, "{cell} tripped before the frame ended");
    ensure!(bench.ended() == [cell], "{cell} did not end alone");
    bench.restore();
    Ok(edge.cycle - played.last_dibit)
}

/// Every latency that was seen.
fn measure(speed: Speed, full: bool) -> Result<BTreeSet<u64>> {
    let bench = Bench::shedding(Clock::Board);
    let wire = bench.link(speed);
    if full {
        Cell::all().for_each(|cell| bench.arm(cell, own_key(cell)));
    }

    let mut latencies = BTreeSet::new();
    for cell in Cell::all() {
        let key = own_key(cell);
        for (frame, wire) in shapes(key, wire) {
            if !full {
                bench.arm(cell, key);
            }
            latencies.insert(trip(&bench, cell, &frame, wire)?);
            if full {
                bench.arm(cell, key);
            }
        }
    }
    Ok(latencies)
}

fn main() -> Result<()> {
    println!("Cycles from the last FCS bit to the relay pin (simulated, 20 ns each)");
    println!("Mbit/s  Armed  Best  Worst");
    let (mut runs, mut overall) = (Vec::new(), 0);
    for (speed, mbit) in [(Speed::Mbit100, 100), (Speed::Mbit10, 10)] {
        for armed in [1, Cell::all().count()] {
            let latencies = measure(speed, armed > 1)?;
            let (Some(&best), Some(&worst)) = (latencies.first(), latencies.last()) else {
                bail!("nothing was measured");
            };
            println!("{mbit:>6}  {armed:>5}  {best:>4}  {worst:>5}");
            runs.push(json!({ "mbit": mbit, "armed": armed, "best": best, "worst": worst }));
            overall = overall.max(worst);
        }
    }

    let report = json!({ "trip_cycles_worst": overall, "limit": LIMIT_CYCLES, "runs": runs });
    fs::create_dir_all(FOLDER)?;
    fs::write(format!("{FOLDER}/trip.json"), format!("{report:#}\n"))?;
    ensure!(overall <= LIMIT_CYCLES, "{overall} cycles is over the limit of {LIMIT_CYCLES}");
    Ok(())
}
