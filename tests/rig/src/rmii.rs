//! Plays frames as an RMII PHY delivers them: two bits a cycle, least significant first.

use std::collections::VecDeque;
use std::iter::repeat_n;

pub use crate::model::RmiiPins;

const PREAMBLE: u8 = 0x55;
const START_OF_FRAME: u8 = 0xD5;
const DIBITS_PER_BYTE: usize = 4;

/// The link's bit rate, given a 50 MHz clock. A slower model scales it with the clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Speed {
    /// Each dibit lasts one cycle.
    Mbit100,
    /// Each dibit lasts ten cycles.
    Mbit10,
}

/// How the PHY delivers one frame. The default is a healthy link at 100 Mbit/s and line rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wire {
    /// The bit rate.
    pub speed: Speed,
    /// Dibits of `00` between the rise of CRS_DV and the preamble, while the PHY locks.
    pub lead_in_dibits: usize,
    /// Bytes before the start-of-frame delimiter; normally 7.
    pub preamble_bytes: usize,
    /// What each of those holds; normally 0x55.
    pub preamble_value: u8,
    /// Idle byte times after the frame; normally 12.
    pub gap_bytes: usize,
    /// Final nibbles that the PHY delivers after the carrier has gone. CRS_DV is low on the first
    /// dibit of each and high on the second.
    pub toggling_nibbles: usize,
    /// Raises RX_ER for the first dibit of this byte of the frame, leaving the data intact.
    pub error_at_byte: Option<usize>,
    /// Stray dibits of `11` after the FCS.
    pub dribble_dibits: usize,
}

impl Default for Wire {
    fn default() -> Self {
        Self::at(Speed::Mbit100)
    }
}

impl Wire {
    /// A healthy link at `speed`.
    pub const fn at(speed: Speed) -> Self {
        Self {
            speed,
            lead_in_dibits: 0,
            preamble_bytes: 7,
            preamble_value: PREAMBLE,
            gap_bytes: 12,
            toggling_nibbles: 0,
            error_at_byte: None,
            dribble_dibits: 0,
        }
    }

    /// The pins for each dibit of `frame`, from the rise of CRS_DV to the gap.
    ///
    /// Panics if `error_at_byte` is outside the frame, as the test would then show nothing.
    pub fn dibits(&self, frame: &[u8]) -> Vec<RmiiPins> {
        let bytes = repeat_n(self.preamble_value, self.preamble_bytes)
            .chain([START_OF_FRAME])
            .chain(frame.iter().copied());
        let mut dibits: Vec<_> = repeat_n(0b00, self.lead_in_dibits)
            .chain(bytes.flat_map(|byte| [0, 2, 4, 6].map(|shift| byte >> shift & 0b11)))
            .chain(repeat_n(0b11, self.dribble_dibits))
            .map(|rxd| RmiiPins { rxd, crs_dv: true, rx_er: false })
            .collect();

        let data = &mut dibits[self.lead_in_dibits + (self.preamble_bytes + 1) * DIBITS_PER_BYTE..];
        if let Some(byte) = self.error_at_byte {
            assert!(byte < frame.len(), "the frame has no byte {byte}");
            data[byte * DIBITS_PER_BYTE].rx_er = true;
        }
        for nibble in data.chunks_exact_mut(2).rev().take(self.toggling_nibbles) {
            nibble[0].crs_dv = false;
        }
        dibits
    }

    fn cycles_per_dibit(&self) -> u64 {
        match self.speed {
            Speed::Mbit100 => 1,
            Speed::Mbit10 => 10,
        }
    }
}

/// When a frame was on the pins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlayedFrame {
    /// The first edge that sampled CRS_DV high.
    pub first_dibit: u64,
    /// The last edge that sampled the last dibit of the FCS. Dribble comes after it.
    pub last_dibit: u64,
}

struct Queued {
    dibits: Vec<RmiiPins>,
    wire: Wire,
}

#[derive(Default)]
pub(crate) struct RmiiPlayer {
    queue: VecDeque<Queued>,
    /// Cycles of the first queued frame that have been played.
    position: u64,
    gap_ends: u64,
    played: Vec<PlayedFrame>,
}

impl RmiiPlayer {
    pub fn push(&mut self, frame: &[u8], wire: Wire) {
        self.queue.push_back(Queued { dibits: wire.dibits(frame), wire });
    }

    pub fn pending(&self) -> usize {
        self.queue.len()
    }

    pub fn take_played(&mut self) -> Vec<PlayedFrame> {
        std::mem::take(&mut self.played)
    }

    /// The pins for `cycle`. Call it once for each cycle, in order.
    pub fn pins(&mut self, cycle: u64) -> RmiiPins {
        let Some(Queued { dibits, wire }) = self.queue.front().filter(|_| cycle >= self.gap_ends)
        else {
            return RmiiPins::default();
        };
        let hold = wire.cycles_per_dibit();
        let pins = dibits[(self.position / hold) as usize];
        self.position += 1;
        if self.position == dibits.len() as u64 * hold {
            self.played.push(PlayedFrame {
                first_dibit: cycle + 1 - self.position,
                last_dibit: cycle - wire.dribble_dibits as u64 * hold,
            });
            self.gap_ends = cycle + 1 + (wire.gap_bytes * DIBITS_PER_BYTE) as u64 * hold;
            self.position = 0;
            self.queue.pop_front();
        }
        pins
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn at_ten_megabits_each_dibit_and_the_gap_last_ten_times_longer() {
        let wire =
            Wire { preamble_bytes: 0, gap_bytes: 1, dribble_dibits: 1, ..Wire::at(Speed::Mbit10) };
        let mut player = RmiiPlayer::default();
        player.push(&[0b00_10_00_10], wire);
        let played: Vec<_> = (0..130).map(|cycle| player.pins(cycle).rxd).collect();
        let expected = [1, 1, 1, 3, 2, 0, 2, 0, 3, 0, 0, 0, 0].map(|rxd| [rxd; 10]);
        assert_eq!(played, expected.as_flattened());
        assert_eq!(player.take_played(), [PlayedFrame { first_dibit: 0, last_dibit: 79 }]);

        player.push(&[0], wire);
        assert!(player.pins(130).crs_dv);
    }
}
