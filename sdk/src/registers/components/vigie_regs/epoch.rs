//! Regfile: epoch

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

// Anonymous component instances
pub mod high;
pub mod low;
pub mod next_low;

/// epoch
///
/// 64 bits for the host, zero after reset. Write next_low, then high: both halves
/// change with the second write.
#[derive(Eq, PartialEq)]
pub struct Epoch<'io, IO = peakrdl_rust::io::PtrIO> {
    ptr: *mut u8,
    io: &'io IO,
}

unsafe impl<IO: Sync> Send for Epoch<'_, IO> {}
unsafe impl<IO: Sync> Sync for Epoch<'_, IO> {}

// manually implement Copy to ease generic bounds
// (IO does not need to be Copy)
impl<IO> Copy for Epoch<'_, IO> {}

// manually implement Clone to ease generic bounds
// (IO does not need to be Clone)
impl<IO> Clone for Epoch<'_, IO> {
    fn clone(&self) -> Self {
        *self
    }
}

impl Epoch<'static> {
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

impl<'io, IO> Epoch<'io, IO> {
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

impl<'io, IO: peakrdl_rust::io::RegisterIO> Epoch<'io, IO> {
    /// low
    #[inline(always)]
    #[must_use]
    pub const fn low(&self) -> peakrdl_rust::reg::Reg<'io, low::Low, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x0).cast(), self.io)
        }
    }

    /// high
    #[inline(always)]
    #[must_use]
    pub const fn high(&self) -> peakrdl_rust::reg::Reg<'io, high::High, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x4).cast(), self.io)
        }
    }

    /// next_low
    #[inline(always)]
    #[must_use]
    pub const fn next_low(&self) -> peakrdl_rust::reg::Reg<'io, next_low::NextLow, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x8).cast(), self.io)
        }
    }
}
