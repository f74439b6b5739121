//! Arms one cell of the 50 MHz model and trips it at 100 Mbit/s, for `make waveform` to record.

use anyhow::{Result, ensure};
use vigie_bench::{Bench, cell, frames, key};
use vigie_rig::Clock;
use vigie_sdk::interrupts::Causes;
use vigie_sdk::matcher::Outcome;

fn main() -> Result<()> {
    let bench = Bench::shedding(Clock::Board);
    bench.interrupts().enable(Causes::ALL)?;
    bench.arm(cell(0, 0), key(1));
    let outcome = bench.send(&frames::trip(key(1)));
    ensure!(outcome == Outcome::Tripped, "the frame was counted as {outcome:?}");
    ensure!(bench.rig().relay(0) && bench.rig().irq(), "the relay or the interrupt did not rise");
    Ok(())
}
