//! Which frames keep a listener's cells armed.

use std::collections::HashSet;
use std::num::NonZeroU32;

use vigie_bench::HOUR_MS;
use vigie_rig::Clock;
use vigie_rig::rmii::Speed;
use vigie_sdk::cells::EndReason;
use vigie_sdk::matcher::Outcome;

use crate::for_each_seed;
use crate::matrix::Matrix;

const CELLS: usize = 8;
const SILENCE_MS: u32 = 12;
/// Longer than a sweep for time-outs takes on the slow model.
const SWEEP_MS: u64 = 7;

fn supervise(matrix: &mut Matrix, silence_ms: u32) {
    matrix.configure(|settings| settings.listener_silence_ms = NonZeroU32::new(silence_ms));
}

/// Every listener is silent for too long, and then comes one frame. Supervision is tightened only
/// after it, so the cells that survive are those that the frame kept alive.
#[test]
fn a_frame_keeps_alive_exactly_the_listener_that_the_oracle_names() {
    let mut outcomes = HashSet::new();
    let (mut kept, mut lost_beside_them) = (0, 0);
    for_each_seed(|rng| {
        let mut matrix = Matrix::random(rng, Clock::Live, Speed::Mbit100, CELLS);
        for _ in 0..600 {
            supervise(&mut matrix, HOUR_MS);
            matrix.configure(|settings| settings.enabled = rng.u8(..40) > 0);
            matrix.fill(rng, CELLS);
            // The last frame is only noted by the next sweep.
            matrix.bench.wait_ms(SWEEP_MS + u64::from(SILENCE_MS));

            let frame = matrix.random_frame(rng);
            let alive = matrix.judge(&frame).alive;
            outcomes.insert(matrix.play(&frame));
            supervise(&mut matrix, SILENCE_MS);
            matrix.bench.wait_ms(SWEEP_MS);
            supervise(&mut matrix, HOUR_MS);

            let silent = (matrix.armed).extract_if(.., |(_, key)| Some(key.listener) != alive);
            for (cell, _) in silent {
                let reason = matrix.bench.end_reason(cell);
                assert_eq!(reason, Some(EndReason::ListenerSilent), "after {frame}");
                matrix.ended.push(cell);
                lost_beside_them += usize::from(alive.is_some());
            }
            kept += matrix.armed.len();
            matrix.check(&frame);
            matrix.restore();
        }
    });
    assert_eq!(outcomes, HashSet::from(Outcome::ALL));
    assert!(kept > 100 && lost_beside_them > 100);
}
