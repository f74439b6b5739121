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
const SILENCE_MS: u32 = 8;
/// The time-out sweep's 640 cycles on the slow model, rounded up.
const SWEEP_MS: u64 = 3;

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
        for _ in 0..800 {
            supervise(&mut matrix, HOUR_MS);
            matrix.configure(|settings| settings.enabled = rng.u8(..40) > 0);
            matrix.fill(rng, CELLS);
            matrix.bench.wait_ms(u64::from(SILENCE_MS) + 1);

            let frame = matrix.random_frame(rng);
            let alive = matrix.judge(&frame).alive;
            outcomes.insert(matrix.play(&frame));
            supervise(&mut matrix, SILENCE_MS);
            matrix.bench.wait_ms(SWEEP_MS);
            supervise(&mut matrix, HOUR_MS);

            let silent = (matrix.armed).extract_if(.., |(_, key)| Some(key.listener) != alive);
            for (cell, _) in silent {
                let reason = matrix.bench.end_reason(cell); if reason.is_none() { eprintln!("DBG {cell:?} {:?} cyc {} kept {kept}", matrix.bench.state(cell), matrix.bench.rig().cycle()); for _ in 0..12 {matrix.bench.listen(vigie_sdk::matcher::MatcherSettings{listener_silence_ms:NonZeroU32::new(8),..matrix.settings}); matrix.bench.rig().step(100); eprintln!("DBG {:?}", matrix.bench.end_reason(cell));} } //DBG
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
