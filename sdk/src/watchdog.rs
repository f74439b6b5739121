//! The fabric's watch on the host. A lapse never closes a relay and never undoes a trip.

use core::num::NonZeroU32;

use crate::access::Live;
use crate::bus::Bus;
use crate::{Error, RelaySet};

/// The watchdog's settings. The default, which is also the state after reset, is off.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct WatchdogSettings {
    /// How long it may go unfed. `None` turns it off.
    pub timeout_ms: Option<NonZeroU32>,
    /// The relays that open on a lapse, if the host closed them. The others hold.
    pub opens: RelaySet,
}

/// The watchdog's driver, from [`Fabric::watchdog`](crate::Fabric::watchdog).
pub struct Watchdog<'a, B>(pub(crate) &'a Live<B>);

impl<B: Bus> Watchdog<'_, B> {
    /// Applies the settings. This does not feed it; turning it on starts the time-out.
    pub fn configure(&self, settings: WatchdogSettings) -> Result<(), Error<B::Error>> {
        let watchdog = self.0.map().watchdog();
        let timeout_ms = settings.timeout_ms.map_or(0, NonZeroU32::get);
        watchdog.opens().try_write(|word| word.set_relays(settings.opens.0))?;
        watchdog.timeout_ms().try_write(|word| word.set_value(timeout_ms))
    }

    /// Restarts the time-out and ends a lapse. Relays that it opened stay open.
    pub fn feed(&self) -> Result<(), Error<B::Error>> {
        self.0.map().watchdog().feed().try_write(|word| word.set_now(true))
    }

    /// Whether it has lapsed since it was last fed.
    pub fn lapsed(&self) -> Result<bool, Error<B::Error>> {
        Ok(self.0.map().relays().state().try_read()?.watchdog_lapsed())
    }
}
