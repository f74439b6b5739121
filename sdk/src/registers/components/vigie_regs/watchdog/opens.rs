//! Register: opens

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

/// opens
///
/// Relays that open on a lapse if the host closed them. The others hold.
#[repr(transparent)]
#[derive(Copy, Clone, Eq, PartialEq)]
pub struct Opens(u32);

unsafe impl Send for Opens {}
unsafe impl Sync for Opens {}

impl core::default::Default for Opens {
    fn default() -> Self {
        Self(0x0)
    }
}

impl peakrdl_rust::reg::Register for Opens {
    type Regwidth = u32;
    type Accesswidth = u32;
    type Access = peakrdl_rust::access::RW;
    type ByteEndian = peakrdl_rust::endian::LittleEndian;
    type WordEndian = peakrdl_rust::endian::LittleEndian;

    unsafe fn from_raw(val: Self::Regwidth) -> Self {
        Self(val)
    }

    fn to_raw(self) -> Self::Regwidth {
        self.0
    }
}

impl Opens {
    pub const RELAYS_OFFSET: usize = 0;
    pub const RELAYS_WIDTH: usize = 16;
    pub const RELAYS_MASK: u32 = 0xFFFF;

    /// relays
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn relays(&self) -> u16 {
        let val = (self.0 >> Self::RELAYS_OFFSET) & Self::RELAYS_MASK;
        val as u16
    }

    /// relays
    #[inline(always)]
    pub fn set_relays(&mut self, val: u16) {
        let val = val as u32;
        self.0 = (self.0 & !(Self::RELAYS_MASK << Self::RELAYS_OFFSET))
            | ((val & Self::RELAYS_MASK) << Self::RELAYS_OFFSET);
    }
}

impl core::fmt::Debug for Opens {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Opens").field("relays", &self.relays()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn test_default() {
        let reg = Opens::default();
        assert_eq!(reg.relays(), 0);
    }
}
