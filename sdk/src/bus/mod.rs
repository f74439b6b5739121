//! How the drivers reach the fabric's registers.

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
