//! Compares the trip matcher with an independent [`oracle`], on seeded random frames.
//!
//! | Variable | Default | Sets |
//! |---|---|---|
//! | `VIGIE_ORACLE_ROUNDS` | 1 | How many times each test runs, each time with the next seed |
//! | `VIGIE_ORACLE_SEED` | 0 | The first seed. A failing test prints the one that repeats it |

// Clippy lets a test unwrap, but not the helpers that it calls.
#![allow(clippy::unwrap_used)]

mod apdus;
mod frames;
mod line_rate;
mod liveness;
mod malformed;
mod matrix;
mod mutations;
mod oracle;
mod sweeps;
mod twists;

use std::env;

use fastrand::Rng;

/// Runs `test` once for each seed.
fn for_each_seed(mut test: impl FnMut(&mut Rng)) {
    let first = setting("VIGIE_ORACLE_SEED", 0);
    let rounds = setting("VIGIE_ORACLE_ROUNDS", 1);
    assert!(rounds > 0, "VIGIE_ORACLE_ROUNDS=0 would test nothing");
    for seed in first..first + rounds {
        println!("VIGIE_ORACLE_SEED={seed}");
        test(&mut Rng::with_seed(seed));
    }
}

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |text| {
        (text.parse()).unwrap_or_else(|_| panic!("{name} must be a whole number, not {text:?}"))
    })
}
