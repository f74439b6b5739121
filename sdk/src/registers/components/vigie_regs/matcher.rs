//! Regfile: matcher

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

// Anonymous component instances
pub mod control;
pub mod group;
pub mod silence_ms;
pub mod target;

/// matcher
///
/// What the trip matcher listens to, and what it drives.
#[derive(Eq, PartialEq)]
pub struct Matcher<'io, IO = peakrdl_rust::io::PtrIO> {
    ptr: *mut u8,
    io: &'io IO,
}

unsafe impl<IO: Sync> Send for Matcher<'_, IO> {}
unsafe impl<IO: Sync> Sync for Matcher<'_, IO> {}

// manually implement Copy to ease generic bounds
// (IO does not need to be Copy)
impl<IO> Copy for Matcher<'_, IO> {}

// manually implement Clone to ease generic bounds
// (IO does not need to be Clone)
impl<IO> Clone for Matcher<'_, IO> {
    fn clone(&self) -> Self {
        *self
    }
}

impl Matcher<'static> {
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

impl<'io, IO> Matcher<'io, IO> {
    /// Size in bytes of the underlying memory
    pub const SIZE: usize = 0x20;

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

impl<'io, IO: peakrdl_rust::io::RegisterIO> Matcher<'io, IO> {
    /// control
    #[inline(always)]
    #[must_use]
    pub const fn control(&self) -> peakrdl_rust::reg::Reg<'io, control::Control, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x0).cast(), self.io)
        }
    }

    /// group
    ///
    /// The multicast address, first octet in the top bits.
    #[inline(always)]
    #[must_use]
    pub const fn group(&self) -> peakrdl_rust::reg::Reg<'io, group::Group, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x4).cast(), self.io)
        }
    }

    /// silence_ms
    ///
    /// A cell ends when its listener is silent this long. Zero: never.
    #[inline(always)]
    #[must_use]
    pub const fn silence_ms(&self) -> peakrdl_rust::reg::Reg<'io, silence_ms::SilenceMs, IO> {
        unsafe {
            peakrdl_rust::reg::Reg::from_ptr_with(self.ptr.wrapping_byte_add(0x8).cast(), self.io)
        }
    }

    /// target
    ///
    /// Loads 1 to 4, then the test relay.
    #[inline(always)]
    #[must_use]
    pub const fn target(&self) -> [peakrdl_rust::reg::Reg<'io, target::Target, IO>; 5] {
        // SAFETY: We will initialize every element before using the array
        let mut array = [core::mem::MaybeUninit::uninit(); 5];

        let mut i0 = 0;
        while i0 < 5 {
            array[i0].write(unsafe {
                peakrdl_rust::reg::Reg::<'io, target::Target, IO>::from_ptr_with(
                    self.ptr.wrapping_byte_add(0xc + i0 * 0x4).cast(),
                    self.io,
                )
            });
            i0 += 1;
        }

        // SAFETY: All elements have been initialized above
        unsafe { core::mem::transmute(array) }
    }
}
