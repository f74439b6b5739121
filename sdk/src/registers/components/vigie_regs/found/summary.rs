//! Register: summary

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

// Instances of named component types
pub use _root::components::cell_state as state;

/// summary
#[repr(transparent)]
#[derive(Copy, Clone, Eq, PartialEq)]
pub struct Summary(u32);

unsafe impl Send for Summary {}
unsafe impl Sync for Summary {}

impl core::default::Default for Summary {
    fn default() -> Self {
        Self(0x0)
    }
}

impl peakrdl_rust::reg::Register for Summary {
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

impl Summary {
    pub const STATE_OFFSET: usize = 0;
    pub const STATE_WIDTH: usize = 3;
    pub const STATE_MASK: u32 = 0x7;

    /// state
    #[inline(always)]
    #[allow(clippy::missing_errors_doc)]
    pub fn state(&self) -> Result<state::CellState, peakrdl_rust::encode::UnknownVariant<u8>> {
        let val = (self.0 >> Self::STATE_OFFSET) & Self::STATE_MASK;
        state::CellState::from_bits(val as u8)
    }

    pub const ACTED_OFFSET: usize = 3;
    pub const ACTED_WIDTH: usize = 1;
    pub const ACTED_MASK: u32 = 0x1;

    /// acted
    ///
    /// The command changed the cell.
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn acted(&self) -> bool {
        let val = (self.0 >> Self::ACTED_OFFSET) & Self::ACTED_MASK;
        val != 0
    }
}

impl core::fmt::Debug for Summary {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Summary")
            .field("state", &self.state())
            .field("acted", &self.acted())
            .finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn test_default() {
        let reg = Summary::default();
        assert_eq!(reg.state(), Ok(state::CellState::Free));
        assert_eq!(reg.acted(), false);
    }
}
