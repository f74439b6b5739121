//! How the drivers reach the fabric's registers.
//!
//! With the `std` feature there are two buses: `UioBus` on the board and `SimBus` on the
//! simulator. Both fail with `std::io::Error`, so a program can choose one at run time as a
//! `Box<dyn Bus<Error = std::io::Error>>`.

#[cfg(feature = "std")]
pub mod protocol;
#[cfg(feature = "std")]
mod sim;
#[cfg(feature = "std")]
mod uio;

#[cfg(feature = "std")]
pub use self::{
    sim::{SimBus, SimInterrupt},
    uio::{UioBus, UioInterrupt},
};

/// Access to the fabric's 32-bit registers, by byte offset.
///
/// Methods take `&self` so that drivers and pins can share one bus.
pub trait Bus {
    /// Why an access failed.
    type Error: core::error::Error + 'static;

    /// Reads one register.
    fn read(&self, offset: u32) -> Result<u32, Self::Error>;

    /// Writes one register.
    fn write(&self, offset: u32, value: u32) -> Result<(), Self::Error>;

    /// Reads consecutive registers in ascending order. A remote bus does it in one exchange.
    fn read_block(&self, offset: u32, words: &mut [u32]) -> Result<(), Self::Error> {
        for (word, offset) in words.iter_mut().zip((offset..).step_by(4)) {
            *word = self.read(offset)?;
        }
        Ok(())
    }
}

/// A pointer to a bus is a bus.
macro_rules! forward_bus {
    ($pointer:ty) => {
        impl<B: Bus + ?Sized> Bus for $pointer {
            type Error = B::Error;

            fn read(&self, offset: u32) -> Result<u32, Self::Error> {
                (**self).read(offset)
            }

            fn write(&self, offset: u32, value: u32) -> Result<(), Self::Error> {
                (**self).write(offset, value)
            }

            fn read_block(&self, offset: u32, words: &mut [u32]) -> Result<(), Self::Error> {
                (**self).read_block(offset, words)
            }
        }
    };
}

forward_bus!(&B);
#[cfg(feature = "std")]
forward_bus!(Box<B>);
#[cfg(feature = "std")]
forward_bus!(std::rc::Rc<B>);
#[cfg(feature = "std")]
forward_bus!(std::sync::Arc<B>);

/// The fabric's level interrupt.
#[cfg(feature = "std")]
pub trait Interrupt {
    /// Unmasks the interrupt, then blocks until it is high (true) or `timeout` has passed (false).
    ///
    /// It returns true at once for as long as the cause remains in the fabric.
    fn wait(&mut self, timeout: std::time::Duration) -> std::io::Result<bool>;
}

/// Refuses an access that is misaligned or leaves a window of `size` bytes.
#[cfg(feature = "std")]
fn check_span(offset: u32, words: usize, size: usize) -> std::io::Result<()> {
    let problem = if !offset.is_multiple_of(4) {
        format!("offset {offset:#x} is not a multiple of 4")
    } else if size.checked_sub(offset as usize).is_none_or(|room| words > room / 4) {
        format!("{words} word(s) at {offset:#x} do not fit the fabric's {size:#x} bytes")
    } else {
        return Ok(());
    };
    Err(std::io::Error::new(std::io::ErrorKind::InvalidInput, problem))
}
