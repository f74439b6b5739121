//! Regfile: ring

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

// Anonymous component instances
pub mod chattering;
pub mod head;
pub mod levels;
pub mod lost;
pub mod relays;
pub mod tail;

/// ring
///
/// The ring's ends, and the state after every record so far, lost ones included.
/// Reading head latches levels, chattering, relays and lost.
#[derive(Eq, PartialEq)]
pub struct Ring<'io, IO = peakrdl_rust::io::PtrIO> {
    ptr: *mut u8,
    io: &'io IO,
}

unsafe impl<IO: Sync> Send for Ring<'_, IO> {}
unsafe impl<IO: Sync> Sync for Ring<'_, IO> {}

// manually implement Copy to ease generic bounds
// (IO does not need to be Copy)
impl<IO> Copy for Ring<'_, IO> {}

// manually implement Clone to ease generic bounds
// (IO does not need to be Clone)
impl<IO> Clone for Ring<'_, IO> {
    fn clone(&self) -> Self {
        *self
    }
}

impl Ring<'static> {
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

impl<'io, IO> Ring<'io, IO> {
    /// Size in bytes of the underlying memory
    pub const SIZE: usize = 0x18;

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

impl<'io, IO: peakrdl_rust::io::RegisterIO> Ring<'io, IO> {
    /// head
    ///
    /// Sequence number of the next record.
    #[inline(always)]
    #[must_use]
    pub const fn head(&self) -> peakrdl_rust::reg::Reg<'io, head::Head, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x0).cast(), self.io)
        }
    }

    /// tail
    ///
    /// Sequence number of the oldest record held.
    #[inline(always)]
    #[must_use]
    pub const fn tail(&self) -> peakrdl_rust::reg::Reg<'io, tail::Tail, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x4).cast(), self.io)
        }
    }

    /// levels
    ///
    /// Debounced level of each input.
    #[inline(always)]
    #[must_use]
    pub const fn levels(&self) -> peakrdl_rust::reg::Reg<'io, levels::Levels, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x8).cast(), self.io)
        }
    }

    /// chattering
    ///
    /// Inputs whose changes are suppressed.
    #[inline(always)]
    #[must_use]
    pub const fn chattering(&self) -> peakrdl_rust::reg::Reg<'io, chattering::Chattering, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0xC).cast(), self.io)
        }
    }

    /// relays
    ///
    /// Closed relays.
    #[inline(always)]
    #[must_use]
    pub const fn relays(&self) -> peakrdl_rust::reg::Reg<'io, relays::Relays, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x10).cast(), self.io)
        }
    }

    /// lost
    ///
    /// Records dropped by a full ring since reset. Wraps.
    #[inline(always)]
    #[must_use]
    pub const fn lost(&self) -> peakrdl_rust::reg::Reg<'io, lost::Lost, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x14).cast(), self.io)
        }
    }
}
