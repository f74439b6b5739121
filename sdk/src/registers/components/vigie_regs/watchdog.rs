//! Regfile: watchdog

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

// Anonymous component instances
pub mod feed;
pub mod opens;
pub mod timeout_ms;

/// watchdog
///
/// The host's watchdog.
#[derive(Eq, PartialEq)]
pub struct Watchdog<'io, IO = peakrdl_rust::io::PtrIO> {
    ptr: *mut u8,
    io: &'io IO,
}

unsafe impl<IO: Sync> Send for Watchdog<'_, IO> {}
unsafe impl<IO: Sync> Sync for Watchdog<'_, IO> {}

// manually implement Copy to ease generic bounds
// (IO does not need to be Copy)
impl<IO> Copy for Watchdog<'_, IO> {}

// manually implement Clone to ease generic bounds
// (IO does not need to be Clone)
impl<IO> Clone for Watchdog<'_, IO> {
    fn clone(&self) -> Self {
        *self
    }
}

impl Watchdog<'static> {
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

impl<'io, IO> Watchdog<'io, IO> {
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

impl<'io, IO: peakrdl_rust::io::RegisterIO> Watchdog<'io, IO> {
    /// timeout_ms
    ///
    /// Zero turns the watchdog off.
    #[inline(always)]
    #[must_use]
    pub const fn timeout_ms(&self) -> peakrdl_rust::reg::Reg<'io, timeout_ms::TimeoutMs, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x0).cast(), self.io)
        }
    }

    /// opens
    ///
    /// Relays that open on a lapse if the host closed them. The others hold.
    #[inline(always)]
    #[must_use]
    pub const fn opens(&self) -> peakrdl_rust::reg::Reg<'io, opens::Opens, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x4).cast(), self.io)
        }
    }

    /// feed
    ///
    /// Write 1 to restart the time-out and end a lapse.
    #[inline(always)]
    #[must_use]
    pub const fn feed(&self) -> peakrdl_rust::reg::Reg<'io, feed::Feed, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x8).cast(), self.io)
        }
    }
}
