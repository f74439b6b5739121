//! Regfile: irig_frame

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

// Anonymous component instances
pub mod cells0;
pub mod cells1;
pub mod cells2;
pub mod cells3;
pub mod count;
pub mod stamp_high;
pub mod stamp_low;

/// irig_frame
///
/// The latest good IRIG-B frame. Reading count latches the rest.
#[derive(Eq, PartialEq)]
pub struct IrigFrame<'io, IO = peakrdl_rust::io::PtrIO> {
    ptr: *mut u8,
    io: &'io IO,
}

unsafe impl<IO: Sync> Send for IrigFrame<'_, IO> {}
unsafe impl<IO: Sync> Sync for IrigFrame<'_, IO> {}

// manually implement Copy to ease generic bounds
// (IO does not need to be Copy)
impl<IO> Copy for IrigFrame<'_, IO> {}

// manually implement Clone to ease generic bounds
// (IO does not need to be Clone)
impl<IO> Clone for IrigFrame<'_, IO> {
    fn clone(&self) -> Self {
        *self
    }
}

impl IrigFrame<'static> {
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

impl<'io, IO> IrigFrame<'io, IO> {
    /// Size in bytes of the underlying memory
    pub const SIZE: usize = 0x1C;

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

impl<'io, IO: peakrdl_rust::io::RegisterIO> IrigFrame<'io, IO> {
    /// count
    ///
    /// Good frames since reset.
    #[inline(always)]
    #[must_use]
    pub const fn count(&self) -> peakrdl_rust::reg::Reg<'io, count::Count, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x0).cast(), self.io)
        }
    }

    /// stamp_low
    ///
    /// The counter at the leading edge of cell 0.
    #[inline(always)]
    #[must_use]
    pub const fn stamp_low(&self) -> peakrdl_rust::reg::Reg<'io, stamp_low::StampLow, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x4).cast(), self.io)
        }
    }

    /// stamp_high
    #[inline(always)]
    #[must_use]
    pub const fn stamp_high(&self) -> peakrdl_rust::reg::Reg<'io, stamp_high::StampHigh, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x8).cast(), self.io)
        }
    }

    /// cells0
    ///
    /// Cells 0 to 31, from bit 0. The next words go on to cell 99. Markers read 0.
    #[inline(always)]
    #[must_use]
    pub const fn cells0(&self) -> peakrdl_rust::reg::Reg<'io, cells0::Cells0, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0xC).cast(), self.io)
        }
    }

    /// cells1
    #[inline(always)]
    #[must_use]
    pub const fn cells1(&self) -> peakrdl_rust::reg::Reg<'io, cells1::Cells1, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x10).cast(), self.io)
        }
    }

    /// cells2
    #[inline(always)]
    #[must_use]
    pub const fn cells2(&self) -> peakrdl_rust::reg::Reg<'io, cells2::Cells2, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x14).cast(), self.io)
        }
    }

    /// cells3
    #[inline(always)]
    #[must_use]
    pub const fn cells3(&self) -> peakrdl_rust::reg::Reg<'io, cells3::Cells3, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x18).cast(), self.io)
        }
    }
}
