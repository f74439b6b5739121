//! Register: detail

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

// Instances of named component types
pub use _root::components::record_kind as kind;
pub use _root::components::relay_cause as cause;

/// detail
#[repr(transparent)]
#[derive(Copy, Clone, Eq, PartialEq)]
pub struct Detail(u32);

unsafe impl Send for Detail {}
unsafe impl Sync for Detail {}

impl core::default::Default for Detail {
    fn default() -> Self {
        Self(0x0)
    }
}

impl peakrdl_rust::reg::Register for Detail {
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

impl Detail {
    pub const INDEX_OFFSET: usize = 0;
    pub const INDEX_WIDTH: usize = 5;
    pub const INDEX_MASK: u32 = 0x1F;

    /// index
    ///
    /// The input or relay.
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn index(&self) -> u8 {
        let val = (self.0 >> Self::INDEX_OFFSET) & Self::INDEX_MASK;
        val as u8
    }

    pub const HIGH_OFFSET: usize = 5;
    pub const HIGH_WIDTH: usize = 1;
    pub const HIGH_MASK: u32 = 0x1;

    /// high
    ///
    /// The input is high, or the relay closed.
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn high(&self) -> bool {
        let val = (self.0 >> Self::HIGH_OFFSET) & Self::HIGH_MASK;
        val != 0
    }

    pub const KIND_OFFSET: usize = 6;
    pub const KIND_WIDTH: usize = 2;
    pub const KIND_MASK: u32 = 0x3;

    /// kind
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn kind(&self) -> kind::RecordKind {
        let val = (self.0 >> Self::KIND_OFFSET) & Self::KIND_MASK;
        kind::RecordKind::from_bits(val as u8)
            .expect("All possible field values represented by enum")
    }

    pub const CAUSE_OFFSET: usize = 8;
    pub const CAUSE_WIDTH: usize = 2;
    pub const CAUSE_MASK: u32 = 0x3;

    /// cause
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn cause(&self) -> cause::RelayCause {
        let val = (self.0 >> Self::CAUSE_OFFSET) & Self::CAUSE_MASK;
        cause::RelayCause::from_bits(val as u8)
            .expect("All possible field values represented by enum")
    }

    pub const AFTER_LOSS_OFFSET: usize = 10;
    pub const AFTER_LOSS_WIDTH: usize = 1;
    pub const AFTER_LOSS_MASK: u32 = 0x1;

    /// after_loss
    ///
    /// Records were lost just before this one.
    #[inline(always)]
    #[allow(clippy::missing_panics_doc)]
    #[must_use]
    pub fn after_loss(&self) -> bool {
        let val = (self.0 >> Self::AFTER_LOSS_OFFSET) & Self::AFTER_LOSS_MASK;
        val != 0
    }
}

impl core::fmt::Debug for Detail {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Detail")
            .field("index", &self.index())
            .field("high", &self.high())
            .field("kind", &self.kind())
            .field("cause", &self.cause())
            .field("after_loss", &self.after_loss())
            .finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn test_default() {
        let reg = Detail::default();
        assert_eq!(reg.index(), 0);
        assert_eq!(reg.high(), false);
        assert_eq!(reg.kind(), kind::RecordKind::InputChange);
        assert_eq!(reg.cause(), cause::RelayCause::Host);
        assert_eq!(reg.after_loss(), false);
    }
}
