//! Field Enum: state

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

#[repr(u8)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CellState {
    /// Holds nothing.
    Free = 0,
    /// Trips on a match.
    Armed = 1,
    /// Ended by a match.
    Tripped = 2,
    /// Ended by its lifetime.
    TimedOut = 3,
    /// Ended by its listener's silence.
    Silent = 4,
}

impl CellState {
    /// Decode a bit pattern into an encoded enum variant.
    ///
    /// # Errors
    /// Returns an error if the bit pattern does not match any encoded variants.
    pub const fn from_bits(bits: u8) -> Result<Self, peakrdl_rust::encode::UnknownVariant<u8>> {
        match bits {
            0 => Ok(Self::Free),
            1 => Ok(Self::Armed),
            2 => Ok(Self::Tripped),
            3 => Ok(Self::TimedOut),
            4 => Ok(Self::Silent),
            bits => Err(peakrdl_rust::encode::UnknownVariant::new(bits)),
        }
    }

    /// The bit pattern of the variant
    #[must_use]
    pub const fn bits(&self) -> u8 {
        *self as u8
    }
}
