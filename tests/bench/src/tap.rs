//! A bus that a test can watch and cut, so that it needs to know no register's address.

use std::cell::{Cell, RefCell};

use vigie_rig::{BusError, Rig};
use vigie_sdk::Fabric;
use vigie_sdk::bus::Bus;

/// Why an access through a [`Tap`] failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TapError {
    /// The host is dead.
    #[error("the bus was cut")]
    Cut,
    /// The fabric refused.
    #[error(transparent)]
    Rig(#[from] BusError),
}

/// Passes accesses on to a rig.
pub struct Tap<'a> {
    rig: &'a Rig,
    allowance: Cell<usize>,
    withheld: RefCell<Option<Vec<(u32, u32)>>>,
}

/// A host that dies after `accesses` register accesses.
pub fn mortal_host(rig: &Rig, accesses: usize) -> Fabric<Tap<'_>> {
    let tap = Tap { rig, allowance: Cell::new(usize::MAX), withheld: RefCell::default() };
    let fabric = Fabric::new(tap).expect("the SDK knows the RTL's map");
    fabric.bus().allowance.set(accesses);
    fabric
}

/// The offsets and values that `call` would write. None of them reaches the fabric.
pub fn writes_of<T>(rig: &Rig, call: impl FnOnce(&Fabric<Tap<'_>>) -> T) -> Vec<(u32, u32)> {
    let fabric = mortal_host(rig, usize::MAX);
    fabric.bus().withheld.replace(Some(Vec::new()));
    call(&fabric);
    fabric.bus().withheld.take().unwrap_or_default()
}

impl Tap<'_> {
    fn spend(&self) -> Result<(), TapError> {
        self.allowance.set(self.allowance.get().checked_sub(1).ok_or(TapError::Cut)?);
        Ok(())
    }
}

impl Bus for Tap<'_> {
    type Error = TapError;

    fn read(&self, offset: u32) -> Result<u32, TapError> {
        self.spend()?;
        Ok(self.rig.read(offset)?)
    }

    fn write(&self, offset: u32, value: u32) -> Result<(), TapError> {
        self.spend()?;
        match self.withheld.borrow_mut().as_mut() {
            Some(writes) => writes.push((offset, value)),
            None => self.rig.write(offset, value)?,
        }
        Ok(())
    }
}
