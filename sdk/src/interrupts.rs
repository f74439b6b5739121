//! The causes of the fabric's one level interrupt.

use crate::Error;
use crate::access::Live;
use crate::bus::Bus;

/// A choice of causes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Causes {
    /// A record was stored or lost.
    pub record: bool,
    /// A cell tripped, timed out or lost its listener.
    pub cell_ended: bool,
    /// A good IRIG-B frame ended.
    pub irig_frame: bool,
}

impl Causes {
    /// No cause.
    pub const NONE: Self = Self { record: false, cell_ended: false, irig_frame: false };
    /// Every cause.
    pub const ALL: Self = Self { record: true, cell_ended: true, irig_frame: true };
}

/// The interrupt's driver, from [`Fabric::interrupts`](crate::Fabric::interrupts).
pub struct Interrupts<'a, B>(pub(crate) &'a Live<B>);

impl<B: Bus> Interrupts<'_, B> {
    /// Lets these causes, and no others, raise the interrupt. The others still become pending.
    pub fn enable(&self, causes: Causes) -> Result<(), Error<B::Error>> {
        self.0.map().irq().enabled().try_write(|word| {
            word.set_record(causes.record);
            word.set_cell_ended(causes.cell_ended);
            word.set_irig_frame(causes.irig_frame);
        })
    }

    /// Clears the pending causes and returns them.
    ///
    /// Call it before reading the blocks, so that whatever comes later raises the interrupt again.
    /// At start-up read every block anyway: the last host may have died after clearing.
    pub fn take(&self) -> Result<Causes, Error<B::Error>> {
        let register = self.0.map().irq().pending();
        let pending = register.try_read()?;
        let causes = Causes {
            record: pending.record(),
            cell_ended: pending.cell_ended(),
            irig_frame: pending.irig_frame(),
        };
        if causes != Causes::NONE {
            register.try_write_value(pending)?;
        }
        Ok(causes)
    }
}
