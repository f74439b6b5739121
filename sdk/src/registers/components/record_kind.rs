//! Field Enum: kind

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

#[repr(u8)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RecordKind {
    /// An input settled at a new level.
    InputChange = 0,
    /// An input changed once too often; its changes are now suppressed.
    ChatterStart = 1,
    /// A chattering input is at rest.
    ChatterEnd = 2,
    /// A relay closed or opened.
    RelayChange = 3,
}

impl RecordKind {
    /// Decode a bit pattern into an encoded enum variant.
    ///
    /// # Errors
    /// Returns an error if the bit pattern does not match any encoded variants.
    pub const fn from_bits(bits: u8) -> Result<Self, peakrdl_rust::encode::UnknownVariant<u8>> {
        match bits {
            0 => Ok(Self::InputChange),
            1 => Ok(Self::ChatterStart),
            2 => Ok(Self::ChatterEnd),
            3 => Ok(Self::RelayChange),
            bits => Err(peakrdl_rust::encode::UnknownVariant::new(bits)),
        }
    }

    /// The bit pattern of the variant
    #[must_use]
    pub const fn bits(&self) -> u8 {
        *self as u8
    }
}
