//! Register: select

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

// Instances of named component types
pub use _root::components::relay_action as action;

/// select
#[repr(transparent)]
#[derive(Copy, Clone, Eq, PartialEq)]
pub struct Select(u32);

unsafe impl Send for Select {}
unsafe impl Sync for Select {}

impl core::default::Default for Select {
    fn default() -> Self {
        Self(0x0)
    }
}

impl peakrdl_rust::reg::Register for Select {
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

impl Select {
    pub const PULSE_MS_OFFSET: usize = 0;
    pub const PULSE_MS_WIDTH: usize = 16;
    pub const PULSE_MS_MASK: u32 = 0xFFFF;

    /// pulse_ms
    #[inline(always)]
    pub fn set_pulse_ms(&mut self, val: u16) {
        let val = val as u32;
        self.0 = (self.0 & !(Self::PULSE_MS_MASK << Self::PULSE_MS_OFFSET))
            | ((val & Self::PULSE_MS_MASK) << Self::PULSE_MS_OFFSET);
    }

    pub const RELAY_OFFSET: usize = 16;
    pub const RELAY_WIDTH: usize = 4;
    pub const RELAY_MASK: u32 = 0xF;

    /// relay
    #[inline(always)]
    pub fn set_relay(&mut self, val: u8) {
        let val = val as u32;
        self.0 = (self.0 & !(Self::RELAY_MASK << Self::RELAY_OFFSET))
            | ((val & Self::RELAY_MASK) << Self::RELAY_OFFSET);
    }

    pub const ACTION_OFFSET: usize = 20;
    pub const ACTION_WIDTH: usize = 2;
    pub const ACTION_MASK: u32 = 0x3;

    /// action
    #[inline(always)]
    pub fn set_action(&mut self, val: action::RelayAction) {
        let val = val.bits() as u32;
        self.0 = (self.0 & !(Self::ACTION_MASK << Self::ACTION_OFFSET))
            | ((val & Self::ACTION_MASK) << Self::ACTION_OFFSET);
    }

    pub const KEY_OFFSET: usize = 24;
    pub const KEY_WIDTH: usize = 8;
    pub const KEY_MASK: u32 = 0xFF;

    /// key
    ///
    /// 0xA5.
    #[inline(always)]
    pub fn set_key(&mut self, val: u8) {
        let val = val as u32;
        self.0 = (self.0 & !(Self::KEY_MASK << Self::KEY_OFFSET))
            | ((val & Self::KEY_MASK) << Self::KEY_OFFSET);
    }
}

impl core::fmt::Debug for Select {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Select").finish()
    }
}
