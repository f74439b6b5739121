//! Register: debounce

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

/// debounce
#[repr(transparent)]
#[derive(Copy, Clone, Eq, PartialEq)]
pub struct Debounce(u32);

unsafe impl Send for Debounce {}
unsafe impl Sync for Debounce {}

impl core::default::Default for Debounce {
    fn default() -> Self {
        Self(0x0)
    }
}

impl peakrdl_rust::reg::Register for Debounce {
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

impl Debounce {
    pub const MS_OFFSET: usize = 0;
    pub const MS_WIDTH: usize = 16;
    pub const MS_MASK: u32 = 0xFFFF;

    /// ms
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn ms(&self) -> u16 {
        let val = (self.0 >> Self::MS_OFFSET) & Self::MS_MASK;
        val as u16
    }

    /// ms
    #[inline(always)]
    pub fn set_ms(&mut self, val: u16) {
        let val = val as u32;
        self.0 = (self.0 & !(Self::MS_MASK << Self::MS_OFFSET))
            | ((val & Self::MS_MASK) << Self::MS_OFFSET);
    }
}

impl core::fmt::Debug for Debounce {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Debounce").field("ms", &self.ms()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn test_default() {
        let reg = Debounce::default();
        assert_eq!(reg.ms(), 0);
    }
}
