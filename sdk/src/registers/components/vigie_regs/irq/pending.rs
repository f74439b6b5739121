//! Register: pending

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

/// pending
///
/// Sticky causes. Write 1 to clear.
#[repr(transparent)]
#[derive(Copy, Clone, Eq, PartialEq)]
pub struct Pending(u32);

unsafe impl Send for Pending {}
unsafe impl Sync for Pending {}

impl core::default::Default for Pending {
    fn default() -> Self {
        Self(0x0)
    }
}

impl peakrdl_rust::reg::Register for Pending {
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

impl Pending {
    pub const RECORD_OFFSET: usize = 0;
    pub const RECORD_WIDTH: usize = 1;
    pub const RECORD_MASK: u32 = 0x1;

    /// record
    ///
    /// A record was stored or lost.
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn record(&self) -> bool {
        let val = (self.0 >> Self::RECORD_OFFSET) & Self::RECORD_MASK;
        val != 0
    }

    /// record
    ///
    /// A record was stored or lost.
    #[inline(always)]
    pub fn set_record(&mut self, val: bool) {
        let val = val as u32;
        self.0 = (self.0 & !(Self::RECORD_MASK << Self::RECORD_OFFSET))
            | ((val & Self::RECORD_MASK) << Self::RECORD_OFFSET);
    }

    pub const CELL_ENDED_OFFSET: usize = 1;
    pub const CELL_ENDED_WIDTH: usize = 1;
    pub const CELL_ENDED_MASK: u32 = 0x1;

    /// cell_ended
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn cell_ended(&self) -> bool {
        let val = (self.0 >> Self::CELL_ENDED_OFFSET) & Self::CELL_ENDED_MASK;
        val != 0
    }

    /// cell_ended
    #[inline(always)]
    pub fn set_cell_ended(&mut self, val: bool) {
        let val = val as u32;
        self.0 = (self.0 & !(Self::CELL_ENDED_MASK << Self::CELL_ENDED_OFFSET))
            | ((val & Self::CELL_ENDED_MASK) << Self::CELL_ENDED_OFFSET);
    }

    pub const IRIG_FRAME_OFFSET: usize = 2;
    pub const IRIG_FRAME_WIDTH: usize = 1;
    pub const IRIG_FRAME_MASK: u32 = 0x1;

    /// irig_frame
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn irig_frame(&self) -> bool {
        let val = (self.0 >> Self::IRIG_FRAME_OFFSET) & Self::IRIG_FRAME_MASK;
        val != 0
    }

    /// irig_frame
    #[inline(always)]
    pub fn set_irig_frame(&mut self, val: bool) {
        let val = val as u32;
        self.0 = (self.0 & !(Self::IRIG_FRAME_MASK << Self::IRIG_FRAME_OFFSET))
            | ((val & Self::IRIG_FRAME_MASK) << Self::IRIG_FRAME_OFFSET);
    }
}

impl core::fmt::Debug for Pending {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Pending")
            .field("record", &self.record())
            .field("cell_ended", &self.cell_ended())
            .field("irig_frame", &self.irig_frame())
            .finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn test_default() {
        let reg = Pending::default();
        assert_eq!(reg.record(), false);
        assert_eq!(reg.cell_ended(), false);
        assert_eq!(reg.irig_frame(), false);
    }
}
