//! Register: cell_command

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

// Instances of named component types
pub use _root::components::cell_action as action;

/// cell_command
///
/// Acts on one cell in one step. The write is answered once found is ready.
#[repr(transparent)]
#[derive(Copy, Clone, Eq, PartialEq)]
pub struct CellCommand(u32);

unsafe impl Send for CellCommand {}
unsafe impl Sync for CellCommand {}

impl core::default::Default for CellCommand {
    fn default() -> Self {
        Self(0x0)
    }
}

impl peakrdl_rust::reg::Register for CellCommand {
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

impl CellCommand {
    pub const INDEX_OFFSET: usize = 0;
    pub const INDEX_WIDTH: usize = 6;
    pub const INDEX_MASK: u32 = 0x3F;

    /// index
    #[inline(always)]
    pub fn set_index(&mut self, val: u8) {
        let val = val as u32;
        self.0 = (self.0 & !(Self::INDEX_MASK << Self::INDEX_OFFSET))
            | ((val & Self::INDEX_MASK) << Self::INDEX_OFFSET);
    }

    pub const TARGET_OFFSET: usize = 8;
    pub const TARGET_WIDTH: usize = 3;
    pub const TARGET_MASK: u32 = 0x7;

    /// target
    #[inline(always)]
    pub fn set_target(&mut self, val: u8) {
        let val = val as u32;
        self.0 = (self.0 & !(Self::TARGET_MASK << Self::TARGET_OFFSET))
            | ((val & Self::TARGET_MASK) << Self::TARGET_OFFSET);
    }

    pub const ACTION_OFFSET: usize = 16;
    pub const ACTION_WIDTH: usize = 3;
    pub const ACTION_MASK: u32 = 0x7;

    /// action
    #[inline(always)]
    pub fn set_action(&mut self, val: action::CellAction) {
        let val = val.bits() as u32;
        self.0 = (self.0 & !(Self::ACTION_MASK << Self::ACTION_OFFSET))
            | ((val & Self::ACTION_MASK) << Self::ACTION_OFFSET);
    }
}

impl core::fmt::Debug for CellCommand {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("CellCommand").finish()
    }
}
