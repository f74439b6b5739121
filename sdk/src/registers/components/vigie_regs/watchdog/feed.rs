//! Register: feed

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

/// feed
///
/// Write 1 to restart the time-out and end a lapse.
#[repr(transparent)]
#[derive(Copy, Clone, Eq, PartialEq)]
pub struct Feed(u32);

unsafe impl Send for Feed {}
unsafe impl Sync for Feed {}

impl core::default::Default for Feed {
    fn default() -> Self {
        Self(0x0)
    }
}

impl peakrdl_rust::reg::Register for Feed {
    type Regwidth = u32;
    type Accesswidth = u32;
    type Access = peakrdl_rust::access::W;
    type ByteEndian = peakrdl_rust::endian::LittleEndian;
    type WordEndian = peakrdl_rust::endian::LittleEndian;

    unsafe fn from_raw(val: Self::Regwidth) -> Self {
        Self(val)
    }

    fn to_raw(self) -> Self::Regwidth {
        self.0
    }
}

impl Feed {
    pub const NOW_OFFSET: usize = 0;
    pub const NOW_WIDTH: usize = 1;
    pub const NOW_MASK: u32 = 0x1;

    /// now
    #[inline(always)]
    pub fn set_now(&mut self, val: bool) {
        let val = val as u32;
        self.0 = (self.0 & !(Self::NOW_MASK << Self::NOW_OFFSET))
            | ((val & Self::NOW_MASK) << Self::NOW_OFFSET);
    }
}

impl core::fmt::Debug for Feed {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Feed").finish()
    }
}
