//! The settings, as the file gives them.
//!
//! Their comments are the text of `docs/site/settings.md` and of the schema, which `settings.mk` rewrites.

mod alarms;
mod command;
mod console;
mod derived;
mod device;
mod device_action;
mod device_source;
mod dnp3;
mod iec104;
mod peer;
mod point;
mod point_list;
mod shedding;
mod source;
mod time;
mod tls;
mod turbine_status;
mod unit;
mod wind;

use std::net::IpAddr;

use schemars::JsonSchema;
pub use vigie_model::Fingerprint;
pub use vigie_model::network::*;
use vigie_model::{CommandId, DeviceId, Dnp3Object, Dnp3Type, PointId};

pub use self::alarms::*;
pub use self::command::*;
pub use self::console::*;
pub use self::derived::*;
pub use self::device::*;
pub use self::device_action::*;
pub use self::device_source::*;
pub use self::dnp3::*;
pub use self::iec104::*;
pub use self::peer::*;
pub use self::point::*;
pub use self::point_list::*;
pub use self::shedding::*;
pub use self::source::*;
pub use self::time::*;
pub use self::tls::*;
pub use self::turbine_status::*;
pub use self::unit::*;
pub use self::wind::*;

/// Everything that one unit is set to do.
#[derive(Clone, Debug, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct Site {
    /// What people call the site.
    pub name: String,
    /// The fabric's own settings.
    #[schemars(default)]
    pub fabric: Fabric,
    /// How much the journal keeps.
    #[schemars(default)]
    pub journal: Journal,
    /// What every command must pass.
    #[schemars(default)]
    pub gate: Gate,
    /// Where the time comes from.
    #[schemars(default)]
    pub time: Time,
    /// The three Ethernet ports, if they are to be kept apart.
    pub network: Option<Network>,
    /// The DNP3 outstation, if there is one.
    pub dnp3: Option<Dnp3>,
    /// The IEC 104 server, if there is one.
    pub iec104: Option<Iec104>,
    /// The loads that a multicast signal may shed.
    pub shedding: Option<Shedding>,
    /// The signals that this unit multicasts.
    pub listener: Option<Listener>,
    /// The web console, if there is one.
    pub console: Option<Console>,
    /// The alarm lists.
    #[schemars(default)]
    pub alarms: Alarms,
    /// The header and the annotations of the point list.
    #[schemars(default)]
    pub point_list: PointList,
    /// The wind farm's own settings.
    pub wind: Option<Wind>,
    /// The wind farm's turbines.
    #[schemars(default, rename = "turbine")]
    pub turbines: Vec<Turbine>,
    /// The plant's devices, in the order of [`DeviceId`].
    #[schemars(default, rename = "device", description = "The plant's devices.")]
    pub devices: Vec<Device>,
    /// Every point, in the order of [`PointId`].
    #[schemars(default, rename = "point", description = "What the unit reads or computes.")]
    pub points: Vec<Point>,
    /// Every command, in the order of [`CommandId`].
    #[schemars(default, rename = "command", description = "What masters may order.")]
    pub commands: Vec<Command>,
}

impl Site {
    /// The points with their ids.
    pub fn points(&self) -> impl Iterator<Item = (PointId, &Point)> {
        self.points.iter().enumerate().map(|(index, point)| (PointId(index), point))
    }

    /// The commands with their ids.
    pub fn commands(&self) -> impl Iterator<Item = (CommandId, &Command)> {
        self.commands.iter().enumerate().map(|(index, command)| (CommandId(index), command))
    }

    /// The devices with their ids.
    pub fn devices(&self) -> impl Iterator<Item = (DeviceId, &Device)> {
        self.devices.iter().enumerate().map(|(index, device)| (DeviceId(index), device))
    }

    /// The point of that name.
    pub fn point_id(&self, name: &str) -> Option<PointId> {
        self.points.iter().position(|point| point.name == name).map(PointId)
    }

    /// The rows of the arming matrix that the site uses.
    pub fn targets(&self) -> impl Iterator<Item = Target<'_>> {
        self.shedding.iter().flat_map(Shedding::targets)
    }

    /// The interface to which a socket of `port` is bound, if it uses `address`. There is none
    /// without `[network]`, nor on loopback.
    pub fn interface(&self, port: EthernetPort, address: IpAddr) -> Option<&Interface> {
        let network = self.network.as_ref().filter(|_| !address.to_canonical().is_loopback())?;
        Some(network.interface(port))
    }

    /// The object in which DNP3 events of a type are sent.
    pub fn dnp3_event_object(&self, input: Dnp3Type) -> Dnp3Object {
        input.event_object(self.dnp3.as_ref().is_some_and(|dnp3| dnp3.timed_events))
    }

    /// The index of the frozen counter event that tells a DNP3 master of lost events: the lowest
    /// that no counter has.
    pub fn dnp3_loss_index(&self) -> u16 {
        let counters = self.points.iter().filter(|point| point.dnp3_type() == Dnp3Type::Counter);
        let taken: std::collections::BTreeSet<_> =
            counters.filter_map(|point| Some(point.dnp3.as_ref()?.index)).collect();
        (0..=u16::MAX).find(|index| !taken.contains(index)).unwrap_or(u16::MAX)
    }

    /// The masters of both protocols.
    pub fn masters(&self) -> impl Iterator<Item = Master<'_>> {
        let dnp3 = self.dnp3.iter().flat_map(|dnp3| &dnp3.masters);
        let iec104 = self.iec104.iter().flat_map(|iec104| &iec104.masters);
        dnp3.map(Dnp3Master::summary).chain(iec104.map(Iec104Master::summary))
    }
}

/// The default of a setting that is on unless the file says otherwise.
fn yes() -> bool {
    true
}

/// The default of a numeric setting.
fn number<T: From<u16>, const N: u16>() -> T {
    N.into()
}
