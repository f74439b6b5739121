//! Regfile: identity

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

// Anonymous component instances
pub mod capacity;
pub mod clock_hz;
pub mod magic;
pub mod ring_depth;
pub mod version;

/// identity
///
/// What this bitstream is. The first two registers never move.
#[derive(Eq, PartialEq)]
pub struct Identity<'io, IO = peakrdl_rust::io::PtrIO> {
    ptr: *mut u8,
    io: &'io IO,
}

unsafe impl<IO: Sync> Send for Identity<'_, IO> {}
unsafe impl<IO: Sync> Sync for Identity<'_, IO> {}

// manually implement Copy to ease generic bounds
// (IO does not need to be Copy)
impl<IO> Copy for Identity<'_, IO> {}

// manually implement Clone to ease generic bounds
// (IO does not need to be Clone)
impl<IO> Clone for Identity<'_, IO> {
    fn clone(&self) -> Self {
        *self
    }
}

impl Identity<'static> {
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

impl<'io, IO> Identity<'io, IO> {
    /// Size in bytes of the underlying memory
    pub const SIZE: usize = 0x14;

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

impl<'io, IO: peakrdl_rust::io::RegisterIO> Identity<'io, IO> {
    /// magic
    ///
    /// The letters VIGI.
    #[inline(always)]
    #[must_use]
    pub const fn magic(&self) -> peakrdl_rust::reg::Reg<'io, magic::Magic, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x0).cast(), self.io)
        }
    }

    /// version
    ///
    /// The version of this map.
    #[inline(always)]
    #[must_use]
    pub const fn version(&self) -> peakrdl_rust::reg::Reg<'io, version::Version, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x4).cast(), self.io)
        }
    }

    /// capacity
    ///
    /// How many there are of each.
    #[inline(always)]
    #[must_use]
    pub const fn capacity(&self) -> peakrdl_rust::reg::Reg<'io, capacity::Capacity, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x8).cast(), self.io)
        }
    }

    /// ring_depth
    ///
    /// Records that the ring holds.
    #[inline(always)]
    #[must_use]
    pub const fn ring_depth(&self) -> peakrdl_rust::reg::Reg<'io, ring_depth::RingDepth, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0xC).cast(), self.io)
        }
    }

    /// clock_hz
    ///
    /// Counter ticks in a second.
    #[inline(always)]
    #[must_use]
    pub const fn clock_hz(&self) -> peakrdl_rust::reg::Reg<'io, clock_hz::ClockHz, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x10).cast(), self.io)
        }
    }
}
