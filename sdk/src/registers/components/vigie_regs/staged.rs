//! Regfile: staged

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

// Anonymous component instances
pub mod common_address;
pub mod ioa;
pub mod lifetime_ms;
pub mod listener;

/// staged
///
/// What cell_command arms a cell with. Writing here changes no cell.
#[derive(Eq, PartialEq)]
pub struct Staged<'io, IO = peakrdl_rust::io::PtrIO> {
    ptr: *mut u8,
    io: &'io IO,
}

unsafe impl<IO: Sync> Send for Staged<'_, IO> {}
unsafe impl<IO: Sync> Sync for Staged<'_, IO> {}

// manually implement Copy to ease generic bounds
// (IO does not need to be Copy)
impl<IO> Copy for Staged<'_, IO> {}

// manually implement Clone to ease generic bounds
// (IO does not need to be Clone)
impl<IO> Clone for Staged<'_, IO> {
    fn clone(&self) -> Self {
        *self
    }
}

impl Staged<'static> {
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

impl<'io, IO> Staged<'io, IO> {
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

impl<'io, IO: peakrdl_rust::io::RegisterIO> Staged<'io, IO> {
    /// listener
    ///
    /// IP address, first octet in the top bits.
    #[inline(always)]
    #[must_use]
    pub const fn listener(&self) -> peakrdl_rust::reg::Reg<'io, listener::Listener, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x0).cast(), self.io)
        }
    }

    /// common_address
    #[inline(always)]
    #[must_use]
    pub const fn common_address(
        &self,
    ) -> peakrdl_rust::reg::Reg<'io, common_address::CommonAddress, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x4).cast(), self.io)
        }
    }

    /// ioa
    #[inline(always)]
    #[must_use]
    pub const fn ioa(&self) -> peakrdl_rust::reg::Reg<'io, ioa::Ioa, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x8).cast(), self.io)
        }
    }

    /// lifetime_ms
    #[inline(always)]
    #[must_use]
    pub const fn lifetime_ms(&self) -> peakrdl_rust::reg::Reg<'io, lifetime_ms::LifetimeMs, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0xC).cast(), self.io)
        }
    }
}
