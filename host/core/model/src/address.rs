//! IEC 60870-5 addresses. Load shedding uses them outside the protocol too.

use std::fmt;
use std::net::Ipv4Addr;

use serde::{Deserialize, Serialize};

/// An information object address: 24 bits.
#[derive(Clone, Copy, Debug, Deserialize, Eq, Hash, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(try_from = "u32", into = "u32")]
pub struct Ioa(u32);

impl Ioa {
    /// The address of requests to the station as a whole.
    pub const STATION: Self = Self(0);

    /// The address in its order on the wire, low octet first.
    pub const fn from_octets([low, middle, high]: [u8; 3]) -> Self {
        Self(u32::from_le_bytes([low, middle, high, 0]))
    }

    /// The inverse of [`Ioa::from_octets`].
    pub const fn octets(self) -> [u8; 3] {
        let [low, middle, high, _] = self.0.to_le_bytes();
        [low, middle, high]
    }

    /// The address `count` places on, if it still fits in 24 bits.
    pub fn plus(self, count: usize) -> Option<Self> {
        let sum = self.0.checked_add(u32::try_from(count).ok()?)?;
        Self::try_from(sum).ok()
    }
}

impl TryFrom<u32> for Ioa {
    type Error = String;

    fn try_from(address: u32) -> Result<Self, String> {
        if address > 0xFF_FFFF {
            return Err(format!("the object address {address:#X} is above 0xFFFFFF"));
        }
        Ok(Self(address))
    }
}

impl From<Ioa> for u32 {
    fn from(ioa: Ioa) -> Self {
        ioa.0
    }
}

impl fmt::Display for Ioa {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "0x{:06X}", self.0)
    }
}

/// The common address of a station.
#[derive(Clone, Copy, Debug, Deserialize, Eq, Hash, Ord, PartialEq, PartialOrd, Serialize)]
pub struct CommonAddress(pub u16);

impl CommonAddress {
    /// Addresses every station at once.
    pub const BROADCAST: Self = Self(u16::MAX);
}

impl fmt::Display for CommonAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The multicast signal that an arming waits for.
#[derive(Clone, Copy, Debug, Deserialize, Eq, Hash, PartialEq, Serialize)]
pub struct Trigger {
    /// The source address of the listener's datagrams.
    pub listener: Ipv4Addr,
    /// The listener's common address.
    pub common_address: CommonAddress,
    /// The signal's address at the listener.
    pub ioa: Ioa,
}

impl fmt::Display for Trigger {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}/{}", self.listener, self.common_address, self.ioa)
    }
}
