//! Field Enum: cause

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

#[repr(u8)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RelayCause {
    /// A keyed command.
    Host = 0,
    /// An armed cell matched.
    Trip = 1,
    /// A pulse ran out.
    PulseEnd = 2,
    /// The host's watchdog lapsed.
    Watchdog = 3,
}

impl RelayCause {
    /// Decode a bit pattern into an encoded enum variant.
    ///
    /// # Errors
    /// Returns an error if the bit pattern does not match any encoded variants.
    pub const fn from_bits(bits: u8) -> Result<Self, peakrdl_rust::encode::UnknownVariant<u8>> {
        match bits {
            0 => Ok(Self::Host),
            1 => Ok(Self::Trip),
            2 => Ok(Self::PulseEnd),
            3 => Ok(Self::Watchdog),
            bits => Err(peakrdl_rust::encode::UnknownVariant::new(bits)),
        }
    }

    /// The bit pattern of the variant
    #[must_use]
    pub const fn bits(&self) -> u8 {
        *self as u8
    }
}
