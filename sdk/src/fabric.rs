//! The handle on the fabric: its identity, its counter and its drivers.

use core::time::Duration;

use crate::access::{Live, copy, join};
use crate::bus::Bus;
use crate::cells::Cells;
use crate::inputs::Inputs;
use crate::interrupts::Interrupts;
use crate::irig::Irig;
use crate::matcher::Matcher;
use crate::registers::components::vigie_regs::identity::{magic::Magic, version::Version};
use crate::relays::Relays;
use crate::ring::{self, Ring};
use crate::watchdog::Watchdog;
use crate::{Cell, Error, Input, Relay, Target, Ticks};

/// What a fabric says of itself. Its capacities are those of [`Input`], [`Relay`], [`Target`],
/// [`Cell`] and [`ring::DEPTH`], or it is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Identity {
    /// The version of its register map.
    pub map_version: u32,
    /// [`Ticks`] in a second, nominally. Never zero.
    pub clock_hz: u32,
}

/// A fabric whose register map is known.
///
/// It is `Send` but not `Sync`: many calls take several accesses, which two threads must not
/// interleave. For the same reason only one program may use a fabric at a time.
#[derive(Debug)]
pub struct Fabric<B> {
    live: Live<B>,
    identity: Identity,
}

impl<B: Bus> Fabric<B> {
    /// Checks the fabric's identity. Writes nothing.
    pub fn new(bus: B) -> Result<Self, Error<B::Error>> {
        let live = Live::new(bus);
        let identity = identify(&live)?;
        Ok(Self { live, identity })
    }

    /// What [`Fabric::new`] found.
    pub fn identity(&self) -> Identity {
        self.identity
    }

    /// The bus.
    pub fn bus(&self) -> &B {
        &self.live.bus
    }

    /// The counter, both halves from one instant.
    pub fn now(&self) -> Result<Ticks, Error<B::Error>> {
        let block = copy!(self.live, clock, Clock)?;
        let clock = block.map().clock();
        Ok(Ticks(join(clock.low().read().value(), clock.high().read().value())))
    }

    /// The nominal time from `earlier` to `later`, or zero if they are the other way round.
    pub fn between(&self, earlier: Ticks, later: Ticks) -> Duration {
        let (ticks, hz) = (later.0.saturating_sub(earlier.0), self.identity.clock_hz);
        Duration::from_secs(ticks / u64::from(hz)) + Duration::from_secs(ticks % u64::from(hz)) / hz
    }

    /// The value of the last [`Fabric::set_epoch`], or 0 if the fabric has been reset since.
    pub fn epoch(&self) -> Result<u64, Error<B::Error>> {
        let block = copy!(self.live, epoch, Epoch)?;
        let epoch = block.map().epoch();
        Ok(join(epoch.low().read().value(), epoch.high().read().value()))
    }

    /// Marks this run of the fabric. Both halves change together.
    pub fn set_epoch(&self, value: u64) -> Result<(), Error<B::Error>> {
        let epoch = self.live.map().epoch();
        epoch.next_low().try_write(|low| low.set_value(value as u32))?;
        epoch.high().try_write(|high| high.set_value((value >> 32) as u32))
    }

    /// The contact inputs.
    pub fn inputs(&self) -> Inputs<'_, B> {
        Inputs(&self.live)
    }

    /// The event ring.
    pub fn ring(&self) -> Ring<'_, B> {
        Ring(&self.live)
    }

    /// The relays.
    pub fn relays(&self) -> Relays<'_, B> {
        Relays(&self.live)
    }

    /// The host's watchdog.
    pub fn watchdog(&self) -> Watchdog<'_, B> {
        Watchdog(&self.live)
    }

    /// The trip matcher's settings and counters.
    pub fn matcher(&self) -> Matcher<'_, B> {
        Matcher(&self.live)
    }

    /// The arming matrix.
    pub fn cells(&self) -> Cells<'_, B> {
        Cells(&self.live)
    }

    /// The IRIG-B decoder.
    pub fn irig(&self) -> Irig<'_, B> {
        Irig(&self.live)
    }

    /// The interrupt's causes.
    pub fn interrupts(&self) -> Interrupts<'_, B> {
        Interrupts(&self.live)
    }
}

fn identify<B: Bus>(live: &Live<B>) -> Result<Identity, Error<B::Error>> {
    // One register at a time: on another map the next address may not exist.
    let identity = live.map().identity();
    let magic = identity.magic().try_read()?.value();
    if magic != Magic::default().value() {
        return Err(Error::NotVigie { magic });
    }
    let (version, known) = (identity.version().try_read()?.value(), Version::default().value());
    if version != known {
        return Err(Error::UnknownMap { version, known });
    }

    let capacity = identity.capacity().try_read()?;
    for (what, found, needed) in [
        ("inputs", capacity.inputs().into(), Input::COUNT),
        ("relays", capacity.relays().into(), Relay::COUNT),
        ("trip targets", capacity.targets().into(), Target::COUNT),
        ("cells for each target", capacity.cells_per_target().into(), Cell::PER_TARGET),
        ("ring slots", identity.ring_depth().try_read()?.value(), ring::DEPTH),
    ] {
        let needed = needed as u32;
        if found != needed {
            return Err(Error::Capacity { what, found, needed });
        }
    }
    match identity.clock_hz().try_read()?.value() {
        0 => Err(Error::Garbled("clock rate")),
        clock_hz => Ok(Identity { map_version: version, clock_hz }),
    }
}
