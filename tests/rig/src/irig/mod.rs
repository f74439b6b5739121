//! Level-shift IRIG-B: frames as cells, and cells as a waveform.
//!
//! ```
//! use jiff::civil::date;
//! use vigie_rig::{Clock, Rig, irig::{Cell, Frame}};
//!
//! let rig = Rig::new(Clock::Live);
//! rig.irig().set_oscillator_ppm(100.0);
//! let mut cells = Frame::at(date(2024, 12, 31).at(23, 59, 59, 0)).cells();
//! cells[19] = Cell::Zero; // A missing marker.
//!
//! rig.play_irig(&[Cell::Marker]);
//! let on_time = rig.play_irig(&cells);
//! rig.finish_irig();
//! assert_eq!(rig.cycle(), (on_time + 250_025.0).ceil() as u64);
//! ```

mod frame;
mod player;

pub use frame::{Format, Frame, Parity};
pub use player::IrigPlayer;

/// One pulse and the pause after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell {
    /// High for 2 ms of 10.
    Zero,
    /// High for 5 ms of 10.
    One,
    /// High for 8 ms of 10.
    Marker,
    /// Any other shape: a glitch, a wrong width, silence or a stuck line.
    Pulse {
        /// How long the line is high, in microseconds.
        high_us: u32,
        /// How long it is then low.
        low_us: u32,
    },
}

impl Cell {
    /// The time high and the time low, in microseconds.
    fn shape(self) -> (u32, u32) {
        match self {
            Self::Zero => (2_000, 8_000),
            Self::One => (5_000, 5_000),
            Self::Marker => (8_000, 2_000),
            Self::Pulse { high_us, low_us } => (high_us, low_us),
        }
    }
}

impl From<bool> for Cell {
    fn from(bit: bool) -> Self {
        if bit { Self::One } else { Self::Zero }
    }
}
