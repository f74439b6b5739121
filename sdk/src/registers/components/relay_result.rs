//! Field Enum: result

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

#[repr(u8)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RelayResult {
    /// The two writes did not agree, or the key was wrong.
    NotSelected = 0,
    /// Carried out.
    Done = 1,
    /// Not opened: a tripped cell points at the relay.
    HeldByTrip = 2,
    /// Not closed: the watchdog has lapsed and the safe state is open.
    Lapsed = 3,
}

impl RelayResult {
    /// Decode a bit pattern into an encoded enum variant.
    ///
    /// # Errors
    /// Returns an error if the bit pattern does not match any encoded variants.
    pub const fn from_bits(bits: u8) -> Result<Self, peakrdl_rust::encode::UnknownVariant<u8>> {
        match bits {
            0 => Ok(Self::NotSelected),
            1 => Ok(Self::Done),
            2 => Ok(Self::HeldByTrip),
            3 => Ok(Self::Lapsed),
            bits => Err(peakrdl_rust::encode::UnknownVariant::new(bits)),
        }
    }

    /// The bit pattern of the variant
    #[must_use]
    pub const fn bits(&self) -> u8 {
        *self as u8
    }
}
