//! Regfile: irig_line

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

// Anonymous component instances
pub mod activity;
pub mod bad_markers;
pub mod bad_periods;
pub mod bad_widths;

/// irig_line
///
/// The health of the IRIG-B line. The counters wrap.
#[derive(Eq, PartialEq)]
pub struct IrigLine<'io, IO = peakrdl_rust::io::PtrIO> {
    ptr: *mut u8,
    io: &'io IO,
}

unsafe impl<IO: Sync> Send for IrigLine<'_, IO> {}
unsafe impl<IO: Sync> Sync for IrigLine<'_, IO> {}

// manually implement Copy to ease generic bounds
// (IO does not need to be Copy)
impl<IO> Copy for IrigLine<'_, IO> {}

// manually implement Clone to ease generic bounds
// (IO does not need to be Clone)
impl<IO> Clone for IrigLine<'_, IO> {
    fn clone(&self) -> Self {
        *self
    }
}

impl IrigLine<'static> {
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

impl<'io, IO> IrigLine<'io, IO> {
    /// Size in bytes of the underlying memory
    pub const SIZE: usize = 0x10;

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

impl<'io, IO: peakrdl_rust::io::RegisterIO> IrigLine<'io, IO> {
    /// activity
    #[inline(always)]
    #[must_use]
    pub const fn activity(&self) -> peakrdl_rust::reg::Reg<'io, activity::Activity, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x0).cast(), self.io)
        }
    }

    /// bad_widths
    ///
    /// Pulses not within 1 ms of 2, 5 or 8 ms.
    #[inline(always)]
    #[must_use]
    pub const fn bad_widths(&self) -> peakrdl_rust::reg::Reg<'io, bad_widths::BadWidths, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x4).cast(), self.io)
        }
    }

    /// bad_periods
    ///
    /// Rising edges not within 0.5 ms of 10 ms after the one before.
    #[inline(always)]
    #[must_use]
    pub const fn bad_periods(&self) -> peakrdl_rust::reg::Reg<'io, bad_periods::BadPeriods, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x8).cast(), self.io)
        }
    }

    /// bad_markers
    ///
    /// Markers missing or out of place in a frame.
    #[inline(always)]
    #[must_use]
    pub const fn bad_markers(&self) -> peakrdl_rust::reg::Reg<'io, bad_markers::BadMarkers, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0xC).cast(), self.io)
        }
    }
}
