//! Register: state

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

// Instances of named component types
pub use _root::components::relay_result as result;

/// state
#[repr(transparent)]
#[derive(Copy, Clone, Eq, PartialEq)]
pub struct State(u32);

unsafe impl Send for State {}
unsafe impl Sync for State {}

impl core::default::Default for State {
    fn default() -> Self {
        Self(0x0)
    }
}

impl peakrdl_rust::reg::Register for State {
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

impl State {
    pub const CLOSED_OFFSET: usize = 0;
    pub const CLOSED_WIDTH: usize = 16;
    pub const CLOSED_MASK: u32 = 0xFFFF;

    /// closed
    ///
    /// The relay pins.
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn closed(&self) -> u16 {
        let val = (self.0 >> Self::CLOSED_OFFSET) & Self::CLOSED_MASK;
        val as u16
    }

    pub const RESULT_OFFSET: usize = 16;
    pub const RESULT_WIDTH: usize = 2;
    pub const RESULT_MASK: u32 = 0x3;

    /// result
    ///
    /// What the last write to execute did.
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn result(&self) -> result::RelayResult {
        let val = (self.0 >> Self::RESULT_OFFSET) & Self::RESULT_MASK;
        result::RelayResult::from_bits(val as u8)
            .expect("All possible field values represented by enum")
    }

    pub const WATCHDOG_LAPSED_OFFSET: usize = 18;
    pub const WATCHDOG_LAPSED_WIDTH: usize = 1;
    pub const WATCHDOG_LAPSED_MASK: u32 = 0x1;

    /// watchdog_lapsed
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn watchdog_lapsed(&self) -> bool {
        let val = (self.0 >> Self::WATCHDOG_LAPSED_OFFSET) & Self::WATCHDOG_LAPSED_MASK;
        val != 0
    }
}

impl core::fmt::Debug for State {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("State")
            .field("closed", &self.closed())
            .field("result", &self.result())
            .field("watchdog_lapsed", &self.watchdog_lapsed())
            .finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn test_default() {
        let reg = State::default();
        assert_eq!(reg.closed(), 0);
        assert_eq!(reg.result(), result::RelayResult::NotSelected);
        assert_eq!(reg.watchdog_lapsed(), false);
    }
}
