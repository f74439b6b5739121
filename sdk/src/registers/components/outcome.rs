//! Field Enum: value

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

#[repr(u8)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    /// The matcher is off.
    Disabled = 0,
    /// RX_ER, or a broken preamble.
    ReceiveError = 1,
    /// Under 64 octets.
    Runt = 2,
    /// Wrong frame check sequence.
    BadFcs = 3,
    /// Not UDP over IPv4 to the group and port.
    OtherTraffic = 4,
    /// Wrong IP version, header length or header checksum.
    BadIpHeader = 5,
    /// Part of a fragmented datagram.
    Fragment = 6,
    /// Frame, IP and UDP lengths disagree, or over 1,522 octets.
    BadLength = 7,
    /// Wrong UDP checksum.
    BadUdpSum = 8,
    /// Not exactly one well-formed APDU.
    BadApdu = 9,
    /// A U or S frame, such as TESTFR.
    KeepAlive = 10,
    /// An ASDU of another type.
    OtherType = 11,
    /// Cause neither 2 nor 3, or marked test or negative.
    OtherCause = 12,
    /// No object is ON without a quality flag.
    NotOn = 13,
    /// A good signal that matches no armed cell.
    NotArmed = 14,
    /// At least one cell tripped.
    Tripped = 15,
}

impl Outcome {
    /// Decode a bit pattern into an encoded enum variant.
    ///
    /// # Errors
    /// Returns an error if the bit pattern does not match any encoded variants.
    pub const fn from_bits(bits: u8) -> Result<Self, peakrdl_rust::encode::UnknownVariant<u8>> {
        match bits {
            0 => Ok(Self::Disabled),
            1 => Ok(Self::ReceiveError),
            2 => Ok(Self::Runt),
            3 => Ok(Self::BadFcs),
            4 => Ok(Self::OtherTraffic),
            5 => Ok(Self::BadIpHeader),
            6 => Ok(Self::Fragment),
            7 => Ok(Self::BadLength),
            8 => Ok(Self::BadUdpSum),
            9 => Ok(Self::BadApdu),
            10 => Ok(Self::KeepAlive),
            11 => Ok(Self::OtherType),
            12 => Ok(Self::OtherCause),
            13 => Ok(Self::NotOn),
            14 => Ok(Self::NotArmed),
            15 => Ok(Self::Tripped),
            bits => Err(peakrdl_rust::encode::UnknownVariant::new(bits)),
        }
    }

    /// The bit pattern of the variant
    #[must_use]
    pub const fn bits(&self) -> u8 {
        *self as u8
    }
}
