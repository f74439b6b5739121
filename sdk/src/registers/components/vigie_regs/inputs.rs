//! Regfile: inputs

#[allow(unused_imports)]
use super::_root; // alias to root module of generated code

// Anonymous component instances
pub mod chatter;
pub mod debounce;

/// inputs
///
/// Settings of each input.
#[derive(Eq, PartialEq)]
pub struct Inputs<'io, IO = peakrdl_rust::io::PtrIO> {
    ptr: *mut u8,
    io: &'io IO,
}

unsafe impl<IO: Sync> Send for Inputs<'_, IO> {}
unsafe impl<IO: Sync> Sync for Inputs<'_, IO> {}

// manually implement Copy to ease generic bounds
// (IO does not need to be Copy)
impl<IO> Copy for Inputs<'_, IO> {}

// manually implement Clone to ease generic bounds
// (IO does not need to be Clone)
impl<IO> Clone for Inputs<'_, IO> {
    fn clone(&self) -> Self {
        *self
    }
}

impl Inputs<'static> {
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

impl<'io, IO> Inputs<'io, IO> {
    /// Size in bytes of the underlying memory
    pub const SIZE: usize = 0x100;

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

impl<'io, IO: peakrdl_rust::io::RegisterIO> Inputs<'io, IO> {
    /// debounce
    #[inline(always)]
    #[must_use]
    pub const fn debounce(&self) -> [peakrdl_rust::reg::Reg<'io, debounce::Debounce, IO>; 32] {
        // SAFETY: We will initialize every element before using the array
        let mut array = [core::mem::MaybeUninit::uninit(); 32];

        let mut i0 = 0;
        while i0 < 32 {
            array[i0].write(unsafe {
                peakrdl_rust::reg::Reg::<'io, debounce::Debounce, IO>::from_ptr_with(
                    self.ptr.wrapping_byte_add(0x0 + i0 * 0x4).cast(),
                    self.io,
                )
            });
            i0 += 1;
        }

        // SAFETY: All elements have been initialized above
        unsafe { core::mem::transmute(array) }
    }

    /// chatter
    ///
    /// More than limit changes in window_ms start chatter. A window without a
    /// change ends it.
    #[inline(always)]
    #[must_use]
    pub const fn chatter(&self) -> [peakrdl_rust::reg::Reg<'io, chatter::Chatter, IO>; 32] {
        // SAFETY: We will initialize every element before using the array
        let mut array = [core::mem::MaybeUninit::uninit(); 32];

        let mut i0 = 0;
        while i0 < 32 {
            array[i0].write(unsafe {
                peakrdl_rust::reg::Reg::<'io, chatter::Chatter, IO>::from_ptr_with(
                    self.ptr.wrapping_byte_add(0x80 + i0 * 0x4).cast(),
                    self.io,
                )
            });
            i0 += 1;
        }

        // SAFETY: All elements have been initialized above
        unsafe { core::mem::transmute(array) }
    }
}
