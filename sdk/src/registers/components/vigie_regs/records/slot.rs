//! Regfile: slot

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

// Anonymous component instances
pub mod detail;
pub mod stamp_high;
pub mod stamp_low;

/// slot
#[derive(Eq, PartialEq)]
pub struct Slot<'io, IO = peakrdl_rust::io::PtrIO> {
    ptr: *mut u8,
    io: &'io IO,
}

unsafe impl<IO: Sync> Send for Slot<'_, IO> {}
unsafe impl<IO: Sync> Sync for Slot<'_, IO> {}

// manually implement Copy to ease generic bounds
// (IO does not need to be Copy)
impl<IO> Copy for Slot<'_, IO> {}

// manually implement Clone to ease generic bounds
// (IO does not need to be Clone)
impl<IO> Clone for Slot<'_, IO> {
    fn clone(&self) -> Self {
        *self
    }
}

impl Slot<'static> {
    /// # Safety
    ///
    /// The caller must guarantee that the provided address points to a
    /// hardware register block implementing this interface.
    #[inline(always)]
    #[must_use]
    pub const unsafe fn from_ptr(ptr: *mut ()) -> Self {
        Self { ptr: ptr.cast::<u8>(), io: &peakrdl_rust::io::PtrIO }
    }
}

impl<'io, IO> Slot<'io, IO> {
    /// Size in bytes of the underlying memory
    pub const SIZE: usize = 0xC;

    /// # Safety
    ///
    /// The caller must guarantee that the provided address points to a
    /// hardware register block implementing this interface.
    #[inline(always)]
    #[must_use]
    pub const unsafe fn from_ptr_with(ptr: *mut (), io: &'io IO) -> Self {
        Self { ptr: ptr.cast::<u8>(), io }
    }

    #[inline(always)]
    #[must_use]
    pub const fn as_ptr(&self) -> *mut () {
        self.ptr.cast::<()>()
    }
}

impl<'io, IO: peakrdl_rust::io::RegisterIO> Slot<'io, IO> {
    /// stamp_low
    #[inline(always)]
    #[must_use]
    pub const fn stamp_low(&self) -> peakrdl_rust::reg::Reg<'io, stamp_low::StampLow, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x0).cast(), self.io)
        }
    }

    /// stamp_high
    #[inline(always)]
    #[must_use]
    pub const fn stamp_high(&self) -> peakrdl_rust::reg::Reg<'io, stamp_high::StampHigh, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x4).cast(), self.io)
        }
    }

    /// detail
    #[inline(always)]
    #[must_use]
    pub const fn detail(&self) -> peakrdl_rust::reg::Reg<'io, detail::Detail, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x8).cast(), self.io)
        }
    }
}
