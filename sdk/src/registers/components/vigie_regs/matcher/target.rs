//! Register: target

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

/// target
///
/// Loads 1 to 4, then the test relay.
#[repr(transparent)]
#[derive(Copy, Clone, Eq, PartialEq)]
pub struct Target(u32);

unsafe impl Send for Target {}
unsafe impl Sync for Target {}

impl core::default::Default for Target {
    fn default() -> Self {
        Self(0x0)
    }
}

impl peakrdl_rust::reg::Register for Target {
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

impl Target {
    pub const PULSE_MS_OFFSET: usize = 0;
    pub const PULSE_MS_WIDTH: usize = 16;
    pub const PULSE_MS_MASK: u32 = 0xFFFF;

    /// pulse_ms
    ///
    /// Zero latches.
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn pulse_ms(&self) -> u16 {
        let val = (self.0 >> Self::PULSE_MS_OFFSET) & Self::PULSE_MS_MASK;
        val as u16
    }

    /// pulse_ms
    ///
    /// Zero latches.
    #[inline(always)]
    pub fn set_pulse_ms(&mut self, val: u16) {
        let val = val as u32;
        self.0 = (self.0 & !(Self::PULSE_MS_MASK << Self::PULSE_MS_OFFSET))
            | ((val & Self::PULSE_MS_MASK) << Self::PULSE_MS_OFFSET);
    }

    pub const RELAY_OFFSET: usize = 16;
    pub const RELAY_WIDTH: usize = 4;
    pub const RELAY_MASK: u32 = 0xF;

    /// relay
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn relay(&self) -> u8 {
        let val = (self.0 >> Self::RELAY_OFFSET) & Self::RELAY_MASK;
        val as u8
    }

    /// relay
    #[inline(always)]
    pub fn set_relay(&mut self, val: u8) {
        let val = val as u32;
        self.0 = (self.0 & !(Self::RELAY_MASK << Self::RELAY_OFFSET))
            | ((val & Self::RELAY_MASK) << Self::RELAY_OFFSET);
    }

    pub const WIRED_OFFSET: usize = 20;
    pub const WIRED_WIDTH: usize = 1;
    pub const WIRED_MASK: u32 = 0x1;

    /// wired
    ///
    /// A target that is not wired cannot be armed and never trips.
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn wired(&self) -> bool {
        let val = (self.0 >> Self::WIRED_OFFSET) & Self::WIRED_MASK;
        val != 0
    }

    /// wired
    ///
    /// A target that is not wired cannot be armed and never trips.
    #[inline(always)]
    pub fn set_wired(&mut self, val: bool) {
        let val = val as u32;
        self.0 = (self.0 & !(Self::WIRED_MASK << Self::WIRED_OFFSET))
            | ((val & Self::WIRED_MASK) << Self::WIRED_OFFSET);
    }
}

impl core::fmt::Debug for Target {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Target")
            .field("pulse_ms", &self.pulse_ms())
            .field("relay", &self.relay())
            .field("wired", &self.wired())
            .finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn test_default() {
        let reg = Target::default();
        assert_eq!(reg.pulse_ms(), 0);
        assert_eq!(reg.relay(), 0);
        assert_eq!(reg.wired(), false);
    }
}
