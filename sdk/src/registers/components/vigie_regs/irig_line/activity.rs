//! Register: activity

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

/// activity
#[repr(transparent)]
#[derive(Copy, Clone, Eq, PartialEq)]
pub struct Activity(u32);

unsafe impl Send for Activity {}
unsafe impl Sync for Activity {}

impl core::default::Default for Activity {
    fn default() -> Self {
        Self(0x0)
    }
}

impl peakrdl_rust::reg::Register for Activity {
    type Regwidth = u32;
    type Accesswidth = u32;
    type Access = peakrdl_rust::access::R;
    type ByteEndian = peakrdl_rust::endian::LittleEndian;
    type WordEndian = peakrdl_rust::endian::LittleEndian;

    unsafe fn from_raw(val: Self::Regwidth) -> Self {
        Self(val)
    }

    fn to_raw(self) -> Self::Regwidth {
        self.0
    }
}

impl Activity {
    pub const RISES_OFFSET: usize = 0;
    pub const RISES_WIDTH: usize = 16;
    pub const RISES_MASK: u32 = 0xFFFF;

    /// rises
    ///
    /// Rising edges in the last whole second. Saturates.
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn rises(&self) -> u16 {
        let val = (self.0 >> Self::RISES_OFFSET) & Self::RISES_MASK;
        val as u16
    }

    pub const HIGH_MS_OFFSET: usize = 16;
    pub const HIGH_MS_WIDTH: usize = 10;
    pub const HIGH_MS_MASK: u32 = 0x3FF;

    /// high_ms
    ///
    /// Time spent high in the last whole second.
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn high_ms(&self) -> u16 {
        let val = (self.0 >> Self::HIGH_MS_OFFSET) & Self::HIGH_MS_MASK;
        val as u16
    }

    pub const HIGH_OFFSET: usize = 26;
    pub const HIGH_WIDTH: usize = 1;
    pub const HIGH_MASK: u32 = 0x1;

    /// high
    ///
    /// The level now.
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn high(&self) -> bool {
        let val = (self.0 >> Self::HIGH_OFFSET) & Self::HIGH_MASK;
        val != 0
    }
}

impl core::fmt::Debug for Activity {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Activity")
            .field("rises", &self.rises())
            .field("high_ms", &self.high_ms())
            .field("high", &self.high())
            .finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn test_default() {
        let reg = Activity::default();
        assert_eq!(reg.rises(), 0);
        assert_eq!(reg.high_ms(), 0);
        assert_eq!(reg.high(), false);
    }
}
