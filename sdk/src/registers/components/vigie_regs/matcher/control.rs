//! Register: control

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

/// control
#[repr(transparent)]
#[derive(Copy, Clone, Eq, PartialEq)]
pub struct Control(u32);

unsafe impl Send for Control {}
unsafe impl Sync for Control {}

impl core::default::Default for Control {
    fn default() -> Self {
        Self(0x0)
    }
}

impl peakrdl_rust::reg::Register for Control {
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

impl Control {
    pub const UDP_PORT_OFFSET: usize = 0;
    pub const UDP_PORT_WIDTH: usize = 16;
    pub const UDP_PORT_MASK: u32 = 0xFFFF;

    /// udp_port
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn udp_port(&self) -> u16 {
        let val = (self.0 >> Self::UDP_PORT_OFFSET) & Self::UDP_PORT_MASK;
        val as u16
    }

    /// udp_port
    #[inline(always)]
    pub fn set_udp_port(&mut self, val: u16) {
        let val = val as u32;
        self.0 = (self.0 & !(Self::UDP_PORT_MASK << Self::UDP_PORT_OFFSET))
            | ((val & Self::UDP_PORT_MASK) << Self::UDP_PORT_OFFSET);
    }

    pub const ENABLED_OFFSET: usize = 16;
    pub const ENABLED_WIDTH: usize = 1;
    pub const ENABLED_MASK: u32 = 0x1;

    /// enabled
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn enabled(&self) -> bool {
        let val = (self.0 >> Self::ENABLED_OFFSET) & Self::ENABLED_MASK;
        val != 0
    }

    /// enabled
    #[inline(always)]
    pub fn set_enabled(&mut self, val: bool) {
        let val = val as u32;
        self.0 = (self.0 & !(Self::ENABLED_MASK << Self::ENABLED_OFFSET))
            | ((val & Self::ENABLED_MASK) << Self::ENABLED_OFFSET);
    }

    pub const TEN_MBIT_OFFSET: usize = 17;
    pub const TEN_MBIT_WIDTH: usize = 1;
    pub const TEN_MBIT_MASK: u32 = 0x1;

    /// ten_mbit
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn ten_mbit(&self) -> bool {
        let val = (self.0 >> Self::TEN_MBIT_OFFSET) & Self::TEN_MBIT_MASK;
        val != 0
    }

    /// ten_mbit
    #[inline(always)]
    pub fn set_ten_mbit(&mut self, val: bool) {
        let val = val as u32;
        self.0 = (self.0 & !(Self::TEN_MBIT_MASK << Self::TEN_MBIT_OFFSET))
            | ((val & Self::TEN_MBIT_MASK) << Self::TEN_MBIT_OFFSET);
    }

    pub const ACCEPT_TYPE_0_OFFSET: usize = 18;
    pub const ACCEPT_TYPE_0_WIDTH: usize = 1;
    pub const ACCEPT_TYPE_0_MASK: u32 = 0x1;

    /// accept_type_0
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn accept_type_0(&self) -> bool {
        let val = (self.0 >> Self::ACCEPT_TYPE_0_OFFSET) & Self::ACCEPT_TYPE_0_MASK;
        val != 0
    }

    /// accept_type_0
    #[inline(always)]
    pub fn set_accept_type_0(&mut self, val: bool) {
        let val = val as u32;
        self.0 = (self.0 & !(Self::ACCEPT_TYPE_0_MASK << Self::ACCEPT_TYPE_0_OFFSET))
            | ((val & Self::ACCEPT_TYPE_0_MASK) << Self::ACCEPT_TYPE_0_OFFSET);
    }
}

impl core::fmt::Debug for Control {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Control")
            .field("udp_port", &self.udp_port())
            .field("enabled", &self.enabled())
            .field("ten_mbit", &self.ten_mbit())
            .field("accept_type_0", &self.accept_type_0())
            .finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn test_default() {
        let reg = Control::default();
        assert_eq!(reg.udp_port(), 0);
        assert_eq!(reg.enabled(), false);
        assert_eq!(reg.ten_mbit(), false);
        assert_eq!(reg.accept_type_0(), false);
    }
}
