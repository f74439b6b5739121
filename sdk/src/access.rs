//! Joins the generated accessors to a [`Bus`].
//!
//! The accessors deal in pointers. The map is based at zero, so each pointer is only an offset:
//! nothing here dereferences one.
#![allow(unsafe_code)]

use core::convert::Infallible;
use core::marker::PhantomData;
use core::ptr::null_mut;

use peakrdl_rust::io::RawRegisterIO;
use peakrdl_rust::reg::{RegInt, Register};

use crate::Error;
use crate::bus::Bus;
use crate::registers::VigieRegs;

/// The registers, reached over the bus.
#[derive(Debug)]
pub(crate) struct Live<B> {
    pub bus: B,
    not_sync: PhantomData<core::cell::Cell<()>>,
}

impl<B: Bus> Live<B> {
    pub fn new(bus: B) -> Self {
        Self { bus, not_sync: PhantomData }
    }

    pub fn map(&self) -> VigieRegs<'_, Self> {
        // SAFETY: see the module's comment.
        unsafe { VigieRegs::from_ptr_with(null_mut(), self) }
    }

    /// Reads `WORDS` registers from `start` in one exchange.
    pub fn copy<const WORDS: usize>(
        &self,
        start: *mut (),
    ) -> Result<Block<WORDS>, Error<B::Error>> {
        let mut words = [0; WORDS];
        self.bus.read_block(offset(start), &mut words).map_err(Error::Bus)?;
        Ok(Block { start: offset(start), words })
    }
}

impl<B: Bus> RawRegisterIO for Live<B> {
    type Error = Error<B::Error>;

    unsafe fn try_read<T: RegInt>(&self, pointer: *const T) -> Result<T, Self::Error> {
        self.bus.read(offset(pointer)).map(from_word).map_err(Error::Bus)
    }

    unsafe fn try_write<T: RegInt>(&self, pointer: *mut T, value: T) -> Result<(), Self::Error> {
        let word = value.to_u32().unwrap_or_default();
        self.bus.write(offset(pointer), word).map_err(Error::Bus)
    }
}

/// A copy of consecutive registers, to be decoded by the same accessors.
pub(crate) struct Block<const WORDS: usize> {
    start: u32,
    words: [u32; WORDS],
}

impl<const WORDS: usize> Block<WORDS> {
    pub fn map(&self) -> VigieRegs<'_, Self> {
        // SAFETY: see the module's comment.
        unsafe { VigieRegs::from_ptr_with(null_mut(), self) }
    }
}

impl<const WORDS: usize> RawRegisterIO for Block<WORDS> {
    type Error = Infallible;

    unsafe fn try_read<T: RegInt>(&self, pointer: *const T) -> Result<T, Infallible> {
        Ok(from_word(self.words[(offset(pointer) - self.start) as usize / 4]))
    }

    unsafe fn try_write<T: RegInt>(&self, _: *mut T, _: T) -> Result<(), Infallible> {
        unreachable!("the drivers never write to a copy")
    }
}

/// Reads a whole block of the map in one exchange: `copy!(live, ring, Ring)`.
macro_rules! copy {
    ($live:expr, $name:ident, $block:ident) => {{
        use $crate::registers::components::vigie_regs::$name::$block as Layout;
        $live.copy::<{ Layout::<()>::SIZE / 4 }>($live.map().$name().as_ptr())
    }};
}
pub(crate) use copy;

/// Gives a word the fields of a register.
pub(crate) fn decode<R: Register<Regwidth = u32>>(word: u32) -> R {
    // SAFETY: a register is a plain word, and its accessors check each encoding.
    unsafe { R::from_raw(word) }
}

pub(crate) fn offset<T>(pointer: *const T) -> u32 {
    pointer.addr() as u32
}

pub(crate) fn join(low: u32, high: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

/// The trait allows any width, but every register of the map has 32 bits.
fn from_word<T: RegInt>(word: u32) -> T {
    T::from(word).unwrap_or(T::ZERO)
}
