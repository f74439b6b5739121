//! The host's relay commands. Each is a keyed pair of writes, and is done when the call returns.

use core::num::NonZeroU16;

use embedded_hal::digital;
use peakrdl_rust::reg::Register;

use crate::access::Live;
use crate::bus::Bus;
use crate::registers::components::relay_action::RelayAction;
use crate::registers::components::relay_result::RelayResult;
use crate::registers::components::vigie_regs::relays::select::Select;
use crate::{Error, Relay, RelaySet};

const KEY: u8 = 0xA5;

/// The relays' driver, from [`Fabric::relays`](crate::Fabric::relays).
pub struct Relays<'a, B>(pub(crate) &'a Live<B>);

impl<'a, B: Bus> Relays<'a, B> {
    /// Closes a relay and leaves it closed. May fail with [`Error::WatchdogLapsed`].
    pub fn close(&self, relay: Relay) -> Result<(), Error<B::Error>> {
        self.command(relay, RelayAction::Close, 0)
    }

    /// Closes a relay, and has the fabric open it `ms` from now, or up to 1 ms later. That end does
    /// not undo a trip. May fail with [`Error::WatchdogLapsed`].
    pub fn pulse(&self, relay: Relay, ms: NonZeroU16) -> Result<(), Error<B::Error>> {
        self.command(relay, RelayAction::Pulse, ms.get())
    }

    /// Opens a relay, whatever closed it. Fails with [`Error::HeldByTrip`] while a tripped cell
    /// points at it, so that a trip cannot be undone before it has been noticed.
    pub fn open(&self, relay: Relay) -> Result<(), Error<B::Error>> {
        self.command(relay, RelayAction::Open, 0)
    }

    /// The relays whose pins are closed now.
    pub fn closed(&self) -> Result<RelaySet, Error<B::Error>> {
        Ok(RelaySet(self.0.map().relays().state().try_read()?.closed()))
    }

    /// One relay as an `embedded-hal` pin.
    pub fn pin(&self, relay: Relay) -> RelayPin<'a, B> {
        RelayPin { relays: Relays(self.0), relay }
    }

    fn command(&self, relay: Relay, action: RelayAction, ms: u16) -> Result<(), Error<B::Error>> {
        let mut select = Select::default();
        select.set_key(KEY);
        select.set_action(action);
        select.set_relay(relay.0);
        select.set_pulse_ms(ms);

        let relays = self.0.map().relays();
        relays.select().try_write_value(select)?;
        relays.execute().try_write(|word| word.set_value(!select.to_raw()))?;
        match relays.state().try_read()?.result() {
            RelayResult::Done => Ok(()),
            RelayResult::NotSelected => Err(Error::NotSelected(relay)),
            RelayResult::HeldByTrip => Err(Error::HeldByTrip(relay)),
            RelayResult::Lapsed => Err(Error::WatchdogLapsed(relay)),
        }
    }
}

/// A relay, where high is closed.
pub struct RelayPin<'a, B> {
    relays: Relays<'a, B>,
    relay: Relay,
}

impl<B: Bus> digital::ErrorType for RelayPin<'_, B> {
    type Error = Error<B::Error>;
}

impl<B: Bus> digital::OutputPin for RelayPin<'_, B> {
    fn set_low(&mut self) -> Result<(), Self::Error> {
        self.relays.open(self.relay)
    }

    fn set_high(&mut self) -> Result<(), Self::Error> {
        self.relays.close(self.relay)
    }
}

impl<B: Bus> digital::StatefulOutputPin for RelayPin<'_, B> {
    fn is_set_high(&mut self) -> Result<bool, Self::Error> {
        Ok(self.relays.closed()?.contains(self.relay))
    }

    fn is_set_low(&mut self) -> Result<bool, Self::Error> {
        self.is_set_high().map(|high| !high)
    }
}
