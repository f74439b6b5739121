//! Register: chatter

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

/// chatter
///
/// More than limit changes in window_ms start chatter. A window without a
/// change ends it.
#[repr(transparent)]
#[derive(Copy, Clone, Eq, PartialEq)]
pub struct Chatter(u32);

unsafe impl Send for Chatter {}
unsafe impl Sync for Chatter {}

impl core::default::Default for Chatter {
    fn default() -> Self {
        Self(0x0)
    }
}

impl peakrdl_rust::reg::Register for Chatter {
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

impl Chatter {
    pub const WINDOW_MS_OFFSET: usize = 0;
    pub const WINDOW_MS_WIDTH: usize = 16;
    pub const WINDOW_MS_MASK: u32 = 0xFFFF;

    /// window_ms
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn window_ms(&self) -> u16 {
        let val = (self.0 >> Self::WINDOW_MS_OFFSET) & Self::WINDOW_MS_MASK;
        val as u16
    }

    /// window_ms
    #[inline(always)]
    pub fn set_window_ms(&mut self, val: u16) {
        let val = val as u32;
        self.0 = (self.0 & !(Self::WINDOW_MS_MASK << Self::WINDOW_MS_OFFSET))
            | ((val & Self::WINDOW_MS_MASK) << Self::WINDOW_MS_OFFSET);
    }

    pub const LIMIT_OFFSET: usize = 16;
    pub const LIMIT_WIDTH: usize = 8;
    pub const LIMIT_MASK: u32 = 0xFF;

    /// limit
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn limit(&self) -> u8 {
        let val = (self.0 >> Self::LIMIT_OFFSET) & Self::LIMIT_MASK;
        val as u8
    }

    /// limit
    #[inline(always)]
    pub fn set_limit(&mut self, val: u8) {
        let val = val as u32;
        self.0 = (self.0 & !(Self::LIMIT_MASK << Self::LIMIT_OFFSET))
            | ((val & Self::LIMIT_MASK) << Self::LIMIT_OFFSET);
    }

    pub const ENABLED_OFFSET: usize = 24;
    pub const ENABLED_WIDTH: usize = 1;
    pub const ENABLED_MASK: u32 = 0x1;

    /// enabled
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn enabled(&self) -> bool {
        let val = (self.0 >> Self::ENABLED_OFFSET) & Self::ENABLED_MASK;
        val != 0
    }

    /// enabled
    #[inline(always)]
    pub fn set_enabled(&mut self, val: bool) {
        let val = val as u32;
        self.0 = (self.0 & !(Self::ENABLED_MASK << Self::ENABLED_OFFSET))
            | ((val & Self::ENABLED_MASK) << Self::ENABLED_OFFSET);
    }
}

impl core::fmt::Debug for Chatter {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Chatter")
            .field("window_ms", &self.window_ms())
            .field("limit", &self.limit())
            .field("enabled", &self.enabled())
            .finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn test_default() {
        let reg = Chatter::default();
        assert_eq!(reg.window_ms(), 0);
        assert_eq!(reg.limit(), 0);
        assert_eq!(reg.enabled(), false);
    }
}
