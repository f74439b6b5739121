//! What the trip matcher listens to, what it drives, and what became of each frame.
//! Arming is in [`cells`](crate::cells).

use core::net::SocketAddrV4;
use core::num::{NonZeroU16, NonZeroU32};
use core::ops::Index;

use crate::access::{Live, copy};
use crate::bus::Bus;
use crate::registers::components::outcome::Outcome as Code;
use crate::{Error, Relay, Target};

/// The bit rate of the utility port's link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkSpeed {
    /// 100 Mbit/s.
    Mbit100,
    /// 10 Mbit/s.
    Mbit10,
}

/// The matcher's settings. After reset it is off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MatcherSettings {
    /// While off it hears no frame, so nothing trips, and armed cells still run out.
    pub enabled: bool,
    /// The multicast group and its UDP port.
    pub group: SocketAddrV4,
    /// It must be the speed that the PHY negotiated.
    pub speed: LinkSpeed,
    /// Treat ASDU type 0 like type 1.
    pub accept_type_0: bool,
    /// A cell ends when its listener has sent no valid frame for this long, counted from the
    /// arming at the earliest. `None` turns the supervision off.
    pub listener_silence_ms: Option<NonZeroU32>,
}

/// What a target's trip does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TargetSettings {
    /// The relay that closes.
    pub relay: Relay,
    /// How long it stays closed. `None` latches it until the host opens it.
    pub pulse_ms: Option<NonZeroU16>,
}

macro_rules! outcomes {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// What became of a frame: the first of these that applies. From [`Outcome::KeepAlive`] on,
        /// the frame shows that its sender is alive.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(u8)]
        pub enum Outcome {
            $($(#[$doc])* $name = Code::$name as u8,)*
        }

        impl Outcome {
            /// Every outcome, in order.
            pub const ALL: [Self; 16] = [$(Self::$name,)*];
        }
    };
}

outcomes! {
    /// The matcher is off.
    Disabled,
    /// The PHY flagged an error, or the preamble was broken.
    ReceiveError,
    /// Under 64 octets.
    Runt,
    /// Wrong frame check sequence.
    BadFcs,
    /// Not UDP over IPv4 to the group and port. This is the port's ordinary traffic.
    OtherTraffic,
    /// Wrong IP version, header length or header checksum.
    BadIpHeader,
    /// Part of a fragmented datagram.
    Fragment,
    /// The frame, IP and UDP lengths disagree, or the frame is over 1,522 octets.
    BadLength,
    /// Wrong UDP checksum.
    BadUdpSum,
    /// Not exactly one well-formed APDU.
    BadApdu,
    /// A U or S frame, such as TESTFR.
    KeepAlive,
    /// An ASDU of another type.
    OtherType,
    /// The cause is neither 2 nor 3, or is marked test or negative.
    OtherCause,
    /// No object is ON without a quality flag.
    NotOn,
    /// A good signal that matches no armed cell, such as the repeat of one that tripped.
    NotArmed,
    /// At least one cell tripped.
    Tripped,
}

/// Frames since the fabric's reset, indexed by [`Outcome`]. Each count wraps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FrameCounts([u32; Outcome::ALL.len()]);

impl Index<Outcome> for FrameCounts {
    type Output = u32;

    fn index(&self, outcome: Outcome) -> &u32 {
        &self.0[outcome as usize]
    }
}

/// The matcher's driver, from [`Fabric::matcher`](crate::Fabric::matcher).
pub struct Matcher<'a, B>(pub(crate) &'a Live<B>);

impl<B: Bus> Matcher<'_, B> {
    /// Applies the settings without pausing the matcher or touching a cell.
    pub fn configure(&self, settings: MatcherSettings) -> Result<(), Error<B::Error>> {
        let group = *settings.group.ip();
        if settings.enabled && !group.is_multicast() {
            return Err(Error::NotMulticast(group));
        }
        let matcher = self.0.map().matcher();
        let silence_ms = settings.listener_silence_ms.map_or(0, NonZeroU32::get);
        matcher.group().try_write(|word| word.set_value(group.to_bits()))?;
        matcher.silence_ms().try_write(|word| word.set_value(silence_ms))?;
        matcher.control().try_write(|word| {
            word.set_udp_port(settings.group.port());
            word.set_ten_mbit(settings.speed == LinkSpeed::Mbit10);
            word.set_accept_type_0(settings.accept_type_0);
            word.set_enabled(settings.enabled);
        })
    }

    /// Wires a target to a relay, at once and for cells already armed too. With `None`, as after
    /// reset, the target never trips and cannot be armed.
    pub fn set_target(
        &self,
        target: Target,
        settings: Option<TargetSettings>,
    ) -> Result<(), Error<B::Error>> {
        self.0.map().matcher().target()[target.index()].try_write(|word| {
            if let Some(TargetSettings { relay, pulse_ms }) = settings {
                word.set_wired(true);
                word.set_relay(relay.0);
                word.set_pulse_ms(pulse_ms.map_or(0, NonZeroU16::get));
            }
        })
    }

    /// Reads a target's wiring back.
    pub fn target(&self, target: Target) -> Result<Option<TargetSettings>, Error<B::Error>> {
        let word = self.0.map().matcher().target()[target.index()].try_read()?;
        Ok(word.wired().then(|| TargetSettings {
            relay: Relay(word.relay()),
            pulse_ms: NonZeroU16::new(word.pulse_ms()),
        }))
    }

    /// How many frames met each outcome.
    pub fn counts(&self) -> Result<FrameCounts, Error<B::Error>> {
        let block = copy!(self.0, frames, Frames)?;
        Ok(FrameCounts(block.map().frames().count().map(|count| count.read().value())))
    }
}
