//! The station's settings and address map, from the site.

use std::sync::Arc;
use std::time::Duration;

use vigie_iec60870::station::{AddressMap, Addressee, ClockSync, Config, Format, Mapping};
use vigie_iec60870::{Flags, Parameters, TypeId};
use vigie_model::PointId;
use vigie_site::{Iec104CommandKind, Point, Site};

/// The station of a site, if it has an IEC 104 server.
pub fn station_config(site: &Site) -> Option<Arc<Config>> {
    let settings = site.iec104.as_ref()?;
    let seconds = |count: u32| Duration::from_secs(count.into());
    let [t0, t1, t2, t3] =
        [settings.t0_s, settings.t1_s, settings.t2_s, settings.t3_s].map(seconds);
    let flags = if settings.detailed_quality { Flags::all() } else { Flags::IV | Flags::OV };
    Some(Arc::new(Config {
        common_address: settings.common_address,
        addresses: address_map(site, flags),
        link: Parameters { t0, t1, t2, t3, k: settings.k, w: settings.w },
        asdu_octets: settings.asdu_octets.into(),
        asdu_objects: settings.asdu_objects.try_into().unwrap_or(u8::MAX),
        cycle: seconds(settings.cycle_s),
        background_scan: seconds(settings.background_scan_s),
        command_age: seconds(settings.command_age_s),
        command_termination: settings.command_termination,
        double_command_termination: settings.double_command_termination,
        clock_sync: match settings.clock_sync {
            vigie_site::ClockSync::Single => ClockSync::Single,
            vigie_site::ClockSync::Double => ClockSync::Double,
            vigie_site::ClockSync::Off => ClockSync::Off,
        },
        time_zone: settings.time_zone.0.clone(),
        reverse_elements: site.shedding.as_ref().is_some_and(|it| it.reverse_elements),
    }))
}

fn address_map(site: &Site, flags: Flags) -> AddressMap {
    let mappings = site.points().filter_map(|(id, point)| mapping(id, point, flags));
    let commands = site.commands().filter_map(|(command, settings)| {
        let iec104 = settings.iec104.as_ref()?;
        let (type_id, factor) = match settings.iec104_kind()? {
            Iec104CommandKind::Single => (TypeId::C_SC_NA_1, 1.0),
            Iec104CommandKind::Double => (TypeId::C_DC_NA_1, 1.0),
            Iec104CommandKind::Step => (TypeId::C_RC_NA_1, 1.0),
            Iec104CommandKind::Normalised => (TypeId::C_SE_NA_1, 32_768.0 / settings.full_scale()),
            Iec104CommandKind::Scaled => (TypeId::C_SE_NB_1, iec104.scale),
            Iec104CommandKind::Analog => (TypeId::C_SE_NC_1, 1.0),
        };
        Some((iec104.ioa, Addressee::Command { command, type_id, factor }))
    });
    let targets = site.targets().map(|target| (target.arm_ioa, Addressee::Target(target.id)));
    AddressMap::new(mappings.collect(), commands.chain(targets).collect())
}

fn mapping(id: PointId, point: &Point, flags: Flags) -> Option<Mapping> {
    let iec104 = point.iec104.as_ref()?;
    let (format, factor) = match point.iec104_format() {
        vigie_site::Format::Single => (Format::Single, 1.0),
        vigie_site::Format::Double => (Format::Double, 1.0),
        vigie_site::Format::Normalised => {
            (Format::Normalised, f64::from(i16::MAX) / point.full_scale())
        }
        vigie_site::Format::Scaled => (Format::Scaled, iec104.scale),
        vigie_site::Format::Float => (Format::Float, 1.0),
        vigie_site::Format::Counter => (Format::Counter, 1.0),
        vigie_site::Format::Step => (Format::Step, 1.0),
        vigie_site::Format::Bitstring => (Format::Bitstring, 1.0),
    };
    Some(Mapping {
        point: id,
        ioa: iec104.ioa,
        format,
        factor,
        time_tag: iec104
            .time_tag
            .unwrap_or(matches!(format, Format::Single | Format::Step | Format::Bitstring)),
        flags,
        cyclic: iec104.cyclic,
        group: iec104.group,
    })
}
