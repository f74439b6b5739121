//! Field Enum: action

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

#[repr(u8)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CellAction {
    /// Change nothing.
    Inspect = 0,
    /// Give a free cell the staged key and lifetime.
    Arm = 1,
    /// Give an armed cell the staged lifetime, from now.
    Refresh = 2,
    /// Free an armed cell.
    Disarm = 3,
    /// Free an ended cell.
    Free = 4,
}

impl CellAction {
    /// Decode a bit pattern into an encoded enum variant.
    ///
    /// # Errors
    /// Returns an error if the bit pattern does not match any encoded variants.
    pub const fn from_bits(bits: u8) -> Result<Self, peakrdl_rust::encode::UnknownVariant<u8>> {
        match bits {
            0 => Ok(Self::Inspect),
            1 => Ok(Self::Arm),
            2 => Ok(Self::Refresh),
            3 => Ok(Self::Disarm),
            4 => Ok(Self::Free),
            bits => Err(peakrdl_rust::encode::UnknownVariant::new(bits)),
        }
    }

    /// The bit pattern of the variant
    #[must_use]
    pub const fn bits(&self) -> u8 {
        *self as u8
    }
}
