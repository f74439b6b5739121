//! The site file, as the fabric's settings. Writing the same again disturbs nothing.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::num::{NonZeroU16, NonZeroU32};

use vigie_sdk::bus::Bus;
use vigie_sdk::inputs::{Chatter, InputSettings};
use vigie_sdk::interrupts::Causes;
use vigie_sdk::matcher::{LinkSpeed, MatcherSettings, TargetSettings};
use vigie_sdk::watchdog::WatchdogSettings;
use vigie_sdk::{Error, Fabric, Input, Relay, Target};
use vigie_site::{Action, Contact, SafeState, Shedding, Site};

pub fn configure<B: Bus>(fabric: &Fabric<B>, site: &Site) -> Result<(), Error<B::Error>> {
    let contacts: Vec<Contact> =
        site.points.iter().flat_map(|point| point.source.contacts()).collect();
    for input in Input::all() {
        let contact = contacts.iter().find(|contact| usize::from(contact.pin) == input.index());
        fabric.inputs().configure(input, input_settings(contact))?;
    }
    for target in Target::all() {
        let used = site.targets().find(|used| usize::from(used.id.0) == target.index());
        let settings = used.and_then(|used| {
            let pulse_ms = used.pulse_ms.and_then(NonZeroU16::new);
            Some(TargetSettings { relay: Relay::new(used.relay.into())?, pulse_ms })
        });
        fabric.matcher().set_target(target, settings)?;
    }
    fabric.matcher().configure(matcher_settings(site.shedding.as_ref()))?;
    fabric.watchdog().feed()?;
    fabric.watchdog().configure(watchdog_settings(site))?;
    fabric.interrupts().enable(Causes::ALL)
}

fn input_settings(contact: Option<&Contact>) -> InputSettings {
    // An input that nothing is wired to may pick up noise, which must not fill the ring.
    let Some(contact) = contact else {
        return InputSettings { debounce_ms: u16::MAX, chatter: None };
    };
    let chatter = contact
        .chatter
        .map(|chatter| Chatter { limit: chatter.changes, window_ms: chatter.window_ms });
    InputSettings { debounce_ms: contact.debounce_ms, chatter }
}

fn matcher_settings(shedding: Option<&Shedding>) -> MatcherSettings {
    let nowhere = SocketAddrV4::new(Ipv4Addr::UNSPECIFIED, 0);
    let slow = shedding.is_some_and(|shedding| shedding.link_mbit == 10);
    MatcherSettings {
        enabled: shedding.is_some(),
        group: shedding
            .map_or(nowhere, |shedding| SocketAddrV4::new(shedding.group, shedding.port)),
        speed: if slow { LinkSpeed::Mbit10 } else { LinkSpeed::Mbit100 },
        accept_type_0: shedding.is_some_and(|shedding| shedding.accept_type_0),
        listener_silence_ms: shedding.and_then(|shedding| {
            NonZeroU32::new(shedding.listener_silence().as_millis().try_into().ok()?)
        }),
    }
}

fn watchdog_settings(site: &Site) -> WatchdogSettings {
    let opens = site.commands.iter().filter_map(|command| match command.action {
        Action::Latch(latch) if latch.on_host_loss == SafeState::Open => {
            Relay::new(latch.relay.into())
        }
        _ => None,
    });
    WatchdogSettings {
        timeout_ms: NonZeroU32::new(site.fabric.watchdog_ms),
        opens: opens.collect(),
    }
}
