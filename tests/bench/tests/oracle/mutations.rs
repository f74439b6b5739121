//! Random frames, one at a time, over random matrices.

use std::collections::HashSet;

use vigie_rig::Clock;
use vigie_rig::rmii::Speed;
use vigie_sdk::matcher::Outcome;

use crate::for_each_seed;
use crate::matrix::Matrix;
use crate::twists::Twist;

/// What the generator has been seen to produce.
#[derive(Default)]
struct Reached {
    outcomes: HashSet<Outcome>,
    tripped_with: HashSet<Twist>,
    stopped_with: HashSet<Twist>,
    most_cells_at_once: usize,
}

impl Reached {
    fn assert_everything(&self) {
        for outcome in Outcome::ALL {
            assert!(self.outcomes.contains(&outcome), "no frame met {outcome:?}");
        }
        for twist in Twist::HARMLESS {
            assert!(self.tripped_with.contains(twist), "no trip with {twist:?}");
        }
        for twist in Twist::HARMFUL {
            assert!(self.stopped_with.contains(twist), "no refusal with {twist:?}");
        }
        assert!(self.most_cells_at_once > 2, "no frame tripped many cells");
    }
}

fn compare(speed: Speed, frames_per_matrix: usize) {
    let mut reached = Reached::default();
    for_each_seed(|rng| {
        for cells in [1, 20, 150, 320] {
            let mut matrix = Matrix::random(rng, Clock::Board, speed, cells);
            for _ in 0..frames_per_matrix {
                matrix.configure(|settings| {
                    settings.enabled = rng.u8(..50) > 0;
                    settings.accept_type_0 = rng.bool();
                });
                let frame = matrix.random_frame(rng);
                let outcome = matrix.play(&frame);
                reached.outcomes.insert(outcome);
                reached.most_cells_at_once = reached.most_cells_at_once.max(matrix.ended.len());
                if outcome == Outcome::Tripped {
                    reached.tripped_with.extend(&frame.twists.0);
                    // The listener's repeat finds the cells ended.
                    if rng.u8(..8) == 0 {
                        assert_eq!(matrix.play(&frame), Outcome::NotArmed);
                    }
                } else {
                    reached.stopped_with.extend(&frame.twists.0);
                }
                matrix.restore();
                matrix.fill(rng, cells);
            }
        }
    });
    reached.assert_everything();
}

#[test]
fn mutated_frames_trip_exactly_what_the_oracle_says_at_100_mbit() {
    compare(Speed::Mbit100, 1500);
}

#[test]
fn mutated_frames_trip_exactly_what_the_oracle_says_at_10_mbit() {
    compare(Speed::Mbit10, 200);
}
