//! The site's addresses, arranged once for every session.

use std::collections::HashMap;
use std::sync::Arc;

use vigie_model::{CommandId, Ioa, PointId, TargetId};
use vigie_site::{Format, Iec104, Site};

/// How one point is sent.
#[derive(Clone, Copy, Debug)]
pub struct Mapping {
    pub point: PointId,
    pub ioa: Ioa,
    pub format: Format,
    /// What the value is multiplied by.
    pub factor: f64,
    pub time_tag: bool,
    pub cyclic: bool,
    pub group: Option<u8>,
}

impl Mapping {
    pub fn is_status(&self) -> bool {
        matches!(self.format, Format::Single | Format::Double)
    }

    pub fn is_counter(&self) -> bool {
        self.format == Format::Counter
    }
}

/// What stands at an address.
#[derive(Clone, Copy, Debug)]
pub(super) enum Addressee {
    /// A point that may be read. The standard has no cause 5 for counters.
    Point,
    Command {
        command: CommandId,
        double: bool,
    },
    Target(TargetId),
}

/// The station's settings and addresses.
#[derive(Debug)]
pub struct Directory {
    pub(super) settings: Iec104,
    pub(super) reverse_elements: bool,
    /// By format and then by address, which is the order that packs best.
    pub(super) mappings: Vec<Mapping>,
    /// Each point's place in `mappings`.
    places: Vec<Option<usize>>,
    /// The addresses that may be read, in order.
    readable: Vec<Ioa>,
    addressees: HashMap<Ioa, Addressee>,
}

impl Directory {
    /// The directory of a site, if it has an IEC 104 server.
    pub fn new(site: &Site) -> Option<Arc<Self>> {
        let settings = site.iec104.clone()?;
        let mut mappings: Vec<Mapping> =
            site.points().filter_map(|(id, point)| mapping(id, point)).collect();
        mappings.sort_by_key(|mapping| (mapping.format, mapping.ioa));
        let mut places = vec![None; site.points.len()];
        for (place, mapping) in mappings.iter().enumerate() {
            places[mapping.point.0] = Some(place);
        }
        let points = mappings.iter().filter(|mapping| !mapping.is_counter());
        let mut readable = Vec::from_iter(points.map(|mapping| mapping.ioa));
        readable.sort_unstable();
        let commands = site.commands().filter_map(|(command, settings)| {
            let iec104 = settings.iec104.as_ref()?;
            Some((iec104.ioa, Addressee::Command { command, double: iec104.double }))
        });
        let targets = site.targets().map(|target| (target.arm_ioa, Addressee::Target(target.id)));
        let addressees = commands.chain(targets).collect();
        let reverse_elements =
            site.shedding.as_ref().is_some_and(|shedding| shedding.reverse_elements);
        Some(Arc::new(Self { settings, reverse_elements, mappings, places, readable, addressees }))
    }

    /// The server's settings.
    pub fn settings(&self) -> &Iec104 {
        &self.settings
    }

    /// How a point is sent, if it is.
    pub fn mapping(&self, point: PointId) -> Option<&Mapping> {
        self.places[point.0].map(|place| &self.mappings[place])
    }

    pub(super) fn addressee(&self, ioa: Ioa) -> Option<Addressee> {
        let point = || self.readable.binary_search(&ioa).is_ok().then_some(Addressee::Point);
        self.addressees.get(&ioa).copied().or_else(point)
    }

    pub(super) fn asdu_octets(&self) -> usize {
        self.settings.asdu_octets.into()
    }
}

fn mapping(id: PointId, point: &vigie_site::Point) -> Option<Mapping> {
    let iec104 = point.iec104.as_ref()?;
    let format = point.iec104_format();
    let factor = match format {
        Format::Normalised => f64::from(i16::MAX) / point.full_scale(),
        Format::Scaled => iec104.scale,
        _ => 1.0,
    };
    Some(Mapping {
        point: id,
        ioa: iec104.ioa,
        format,
        factor,
        time_tag: iec104.time_tag.unwrap_or(format == Format::Single),
        cyclic: iec104.cyclic,
        group: iec104.group,
    })
}
