//! Register: capacity

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

/// capacity
///
/// How many there are of each.
#[repr(transparent)]
#[derive(Copy, Clone, Eq, PartialEq)]
pub struct Capacity(u32);

unsafe impl Send for Capacity {}
unsafe impl Sync for Capacity {}

impl core::default::Default for Capacity {
    fn default() -> Self {
        Self(0x0)
    }
}

impl peakrdl_rust::reg::Register for Capacity {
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

impl Capacity {
    pub const INPUTS_OFFSET: usize = 0;
    pub const INPUTS_WIDTH: usize = 8;
    pub const INPUTS_MASK: u32 = 0xFF;

    /// inputs
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn inputs(&self) -> u8 {
        let val = (self.0 >> Self::INPUTS_OFFSET) & Self::INPUTS_MASK;
        val as u8
    }

    pub const RELAYS_OFFSET: usize = 8;
    pub const RELAYS_WIDTH: usize = 8;
    pub const RELAYS_MASK: u32 = 0xFF;

    /// relays
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn relays(&self) -> u8 {
        let val = (self.0 >> Self::RELAYS_OFFSET) & Self::RELAYS_MASK;
        val as u8
    }

    pub const TARGETS_OFFSET: usize = 16;
    pub const TARGETS_WIDTH: usize = 8;
    pub const TARGETS_MASK: u32 = 0xFF;

    /// targets
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn targets(&self) -> u8 {
        let val = (self.0 >> Self::TARGETS_OFFSET) & Self::TARGETS_MASK;
        val as u8
    }

    pub const CELLS_PER_TARGET_OFFSET: usize = 24;
    pub const CELLS_PER_TARGET_WIDTH: usize = 8;
    pub const CELLS_PER_TARGET_MASK: u32 = 0xFF;

    /// cells_per_target
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn cells_per_target(&self) -> u8 {
        let val = (self.0 >> Self::CELLS_PER_TARGET_OFFSET) & Self::CELLS_PER_TARGET_MASK;
        val as u8
    }
}

impl core::fmt::Debug for Capacity {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Capacity")
            .field("inputs", &self.inputs())
            .field("relays", &self.relays())
            .field("targets", &self.targets())
            .field("cells_per_target", &self.cells_per_target())
            .finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn test_default() {
        let reg = Capacity::default();
        assert_eq!(reg.inputs(), 0);
        assert_eq!(reg.relays(), 0);
        assert_eq!(reg.targets(), 0);
        assert_eq!(reg.cells_per_target(), 0);
    }
}
