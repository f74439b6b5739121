//! Regfile: found

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

// Anonymous component instances
pub mod common_address;
pub mod ioa;
pub mod listener;
pub mod remaining_ms;
pub mod summary;
pub mod trip_high;
pub mod trip_low;

/// found
///
/// The cell as the last cell_command found it, before acting.
#[derive(Eq, PartialEq)]
pub struct Found<'io, IO = peakrdl_rust::io::PtrIO> {
    ptr: *mut u8,
    io: &'io IO,
}

unsafe impl<IO: Sync> Send for Found<'_, IO> {}
unsafe impl<IO: Sync> Sync for Found<'_, IO> {}

// manually implement Copy to ease generic bounds
// (IO does not need to be Copy)
impl<IO> Copy for Found<'_, IO> {}

// manually implement Clone to ease generic bounds
// (IO does not need to be Clone)
impl<IO> Clone for Found<'_, IO> {
    fn clone(&self) -> Self {
        *self
    }
}

impl Found<'static> {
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

impl<'io, IO> Found<'io, IO> {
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

impl<'io, IO: peakrdl_rust::io::RegisterIO> Found<'io, IO> {
    /// summary
    #[inline(always)]
    #[must_use]
    pub const fn summary(&self) -> peakrdl_rust::reg::Reg<'io, summary::Summary, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x0).cast(), self.io)
        }
    }

    /// listener
    #[inline(always)]
    #[must_use]
    pub const fn listener(&self) -> peakrdl_rust::reg::Reg<'io, listener::Listener, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x4).cast(), self.io)
        }
    }

    /// common_address
    #[inline(always)]
    #[must_use]
    pub const fn common_address(
        &self,
    ) -> peakrdl_rust::reg::Reg<'io, common_address::CommonAddress, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x8).cast(), self.io)
        }
    }

    /// ioa
    #[inline(always)]
    #[must_use]
    pub const fn ioa(&self) -> peakrdl_rust::reg::Reg<'io, ioa::Ioa, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0xC).cast(), self.io)
        }
    }

    /// remaining_ms
    ///
    /// Of an armed cell.
    #[inline(always)]
    #[must_use]
    pub const fn remaining_ms(&self) -> peakrdl_rust::reg::Reg<'io, remaining_ms::RemainingMs, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x10).cast(), self.io)
        }
    }

    /// trip_low
    ///
    /// Of a tripped cell: the counter at its target's first trip since that target last
    /// had no tripped cell.
    #[inline(always)]
    #[must_use]
    pub const fn trip_low(&self) -> peakrdl_rust::reg::Reg<'io, trip_low::TripLow, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x14).cast(), self.io)
        }
    }

    /// trip_high
    #[inline(always)]
    #[must_use]
    pub const fn trip_high(&self) -> peakrdl_rust::reg::Reg<'io, trip_high::TripHigh, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x18).cast(), self.io)
        }
    }
}
