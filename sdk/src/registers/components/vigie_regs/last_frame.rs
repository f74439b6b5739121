//! Register: last_frame

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

// Instances of named component types
pub use _root::components::outcome as value;

/// last_frame
///
/// The last frame's outcome: the first in the list that applies.
#[repr(transparent)]
#[derive(Copy, Clone, Eq, PartialEq)]
pub struct LastFrame(u32);

unsafe impl Send for LastFrame {}
unsafe impl Sync for LastFrame {}

impl core::default::Default for LastFrame {
    fn default() -> Self {
        Self(0x0)
    }
}

impl peakrdl_rust::reg::Register for LastFrame {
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

impl LastFrame {
    pub const VALUE_OFFSET: usize = 0;
    pub const VALUE_WIDTH: usize = 4;
    pub const VALUE_MASK: u32 = 0xF;

    /// value
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn value(&self) -> value::Outcome {
        let val = (self.0 >> Self::VALUE_OFFSET) & Self::VALUE_MASK;
        value::Outcome::from_bits(val as u8).expect("All possible field values represented by enum")
    }
}

impl core::fmt::Debug for LastFrame {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("LastFrame").field("value", &self.value()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn test_default() {
        let reg = LastFrame::default();
        assert_eq!(reg.value(), value::Outcome::Disabled);
    }
}
