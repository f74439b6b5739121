//! Every value of a small space, where chance would leave gaps.

use fastrand::Rng;
use vigie_rig::Clock;
use vigie_rig::rmii::{Speed, Wire};
use vigie_sdk::Ioa;
use vigie_sdk::cells::Key;
use vigie_sdk::matcher::Outcome;

use crate::apdus::{apdu, random_key};
use crate::for_each_seed;
use crate::frames::{Draft, Frame};
use crate::matrix::Matrix;
use crate::twists::{Twist, Twists};

const PLAIN: Twists = Twists(Vec::new());
// Offsets in an APDU.
const CONTROL: usize = 2;
const TYPE: usize = 6;
const QUALIFIER: usize = 7;
const CAUSE: usize = 8;
const FIRST_IOA: usize = 12;
const FIRST_SIQ: usize = 15;

/// Plays frames from one listener, each with the same keys armed.
struct Sweep<'a> {
    rng: &'a mut Rng,
    matrix: Matrix,
    key: Key,
}

impl<'a> Sweep<'a> {
    fn new(rng: &'a mut Rng) -> Self {
        let matrix = Matrix::random(rng, Clock::Board, Speed::Mbit100, 1);
        let key = matrix.armed[0].1;
        Self { rng, matrix, key }
    }

    fn apdu(&mut self, twists: &Twists) -> Vec<u8> {
        apdu(self.rng, twists, self.key, &[])
    }

    fn draft(&mut self, twists: &Twists, apdu: &[u8]) -> Draft {
        let group = self.matrix.settings.group;
        Draft::new(self.rng, twists, self.key.listener, group, apdu)
    }

    /// Returns the outcome, and how many cells tripped.
    fn play(&mut self, draft: Draft) -> (Outcome, usize) {
        let before = self.matrix.armed.clone();
        let outcome = self.matrix.play(&Frame {
            octets: draft.finish(self.rng, &PLAIN),
            twists: PLAIN,
            wire: Wire::default(),
        });
        let ended = self.matrix.ended.clone();
        self.matrix.restore();
        for (_, key) in before.iter().filter(|(cell, _)| ended.contains(cell)) {
            self.matrix.arm(self.rng, *key);
        }
        (outcome, ended.len())
    }

    /// How many values of one octet of `apdu` give `outcome`.
    fn values_giving(&mut self, outcome: Outcome, apdu: &[u8], at: usize) -> usize {
        let gives = |&value: &u8| {
            let mut apdu = apdu.to_vec();
            apdu[at] = value;
            let draft = self.draft(&PLAIN, &apdu);
            self.play(draft).0 == outcome
        };
        (0..=255).filter(gives).count()
    }
}

#[test]
fn of_every_type_cause_qualifier_and_quality_only_the_documented_ones_trip() {
    for_each_seed(|rng| {
        let mut sweep = Sweep::new(rng);
        let apdu = sweep.apdu(&PLAIN);
        sweep.matrix.configure(|settings| settings.accept_type_0 = true);
        assert_eq!(sweep.values_giving(Outcome::Tripped, &apdu, TYPE), 2);
        sweep.matrix.configure(|settings| settings.accept_type_0 = false);
        for (at, tripping) in [(TYPE, 1), (QUALIFIER, 2), (CAUSE, 2), (FIRST_SIQ, 8)] {
            assert_eq!(sweep.values_giving(Outcome::Tripped, &apdu, at), tripping);
        }
    });
}

#[test]
fn of_every_control_octet_only_the_standard_ones_keep_a_listener_alive() {
    for_each_seed(|rng| {
        let mut sweep = Sweep::new(rng);
        let testfr = [0x68, 4, 0x43, 0, 0, 0];
        let supervisory = [0x68, 4, 0x01, 0, 0, 0];
        for (apdu, sound) in [(testfr, [7, 1, 1, 1]), (supervisory, [7, 1, 128, 256])] {
            let found =
                [0, 1, 2, 3].map(|n| sweep.values_giving(Outcome::KeepAlive, &apdu, CONTROL + n));
            assert_eq!(found, sound);
        }
    });
}

#[test]
fn every_single_bit_flip_is_judged_like_the_oracle_with_the_sums_repaired_or_not() {
    let repairs: [fn(&mut Draft); 3] = [|_| (), Draft::repair_sums, Draft::drop_udp_sum];
    for_each_seed(|rng| {
        let mut sweep = Sweep::new(rng);
        for twists in [PLAIN, Twists(vec![Twist::Vlan, Twist::IpOptions])] {
            let apdu = sweep.apdu(&twists);
            let sound = sweep.draft(&twists, &apdu);
            let trips = repairs.map(|repair| {
                let trips = |&bit: &usize| {
                    let mut draft = sound.clone();
                    draft.flip(bit);
                    repair(&mut draft);
                    sweep.play(draft).0 == Outcome::Tripped
                };
                (0..8 * sound.octets.len()).filter(trips).count()
            });
            let [unrepaired, repaired, without_udp_sum] = trips;
            assert!(0 < unrepaired && unrepaired < without_udp_sum && without_udp_sum < repaired);
        }
    });
}

#[test]
fn a_full_sequence_trips_across_each_carry_and_stops_at_the_last_address() {
    for_each_seed(|rng| {
        for (carry, wraps) in [(0x12_3500, false), (0x13_0000, false), (0x100_0000, true)] {
            let mut sweep = Sweep::new(rng);
            // Another listener's key, so that the first cell stays out of it.
            sweep.key = random_key(sweep.rng);
            for address in carry - 127..carry + 127 {
                let ioa = Ioa::new(address & 0xFF_FFFF).unwrap();
                sweep.matrix.arm(sweep.rng, Key { ioa, ..sweep.key });
            }
            for before_carry in [1, sweep.rng.u32(2..126), 126, 127] {
                let mut apdu = sweep.apdu(&PLAIN);
                apdu[FIRST_IOA..FIRST_SIQ]
                    .copy_from_slice(&(carry - before_carry).to_le_bytes()[..3]);
                apdu.extend([0x01; 126]);
                (apdu[1], apdu[QUALIFIER]) = (apdu.len() as u8 - 2, 0x80 | 127);
                let draft = sweep.draft(&PLAIN, &apdu);
                let named = if wraps { before_carry as usize } else { 127 };
                assert_eq!(sweep.play(draft), (Outcome::Tripped, named));
            }
        }
    });
}
