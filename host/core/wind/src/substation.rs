//! How much power the substation can pass to the grid, by HQ-0230-01 B.3.2.

use vigie_model::{PointId, Quality};
use vigie_site::Site;

use crate::farm::{Read, sum};

/// A feeder or a transformer, which carries its rating while its switches are all closed.
struct Branch {
    switches: Vec<PointId>,
    rated_mw: f64,
}

pub(crate) struct Substation {
    feeders: Vec<Branch>,
    transformers: Vec<Branch>,
    grid_switches: Vec<PointId>,
    power_limit: Option<PointId>,
}

impl Substation {
    pub fn new(site: &Site, id: impl Fn(&str) -> Option<PointId>) -> Self {
        let wind = site.wind.clone().unwrap_or_default();
        let ids = |names: &[String]| Vec::from_iter(names.iter().filter_map(|name| id(name)));
        let feeder = |feeder: &vigie_site::Feeder| Branch {
            switches: ids(&feeder.switches),
            rated_mw: (site.turbines.iter())
                .filter(|turbine| turbine.feeder.as_ref() == Some(&feeder.name))
                .map(|turbine| turbine.rated_kw / 1000.0)
                .sum(),
        };
        let transformer = |transformer: &vigie_site::Transformer| Branch {
            switches: ids(&transformer.switches),
            rated_mw: transformer.rated_mw,
        };
        Self {
            feeders: wind.feeders.iter().map(feeder).collect(),
            transformers: wind.transformers.iter().map(transformer).collect(),
            grid_switches: ids(&wind.grid_switches),
            power_limit: wind.power_limit.as_deref().and_then(&id),
        }
    }

    /// Whether a switch that all the power passes is known to be open.
    pub fn is_cut_off(&self, read: Read<'_>) -> bool {
        let mut switches = self.grid_switches.iter().copied().map(read);
        switches.any(|switch| switch.quality.is_good() && switch.value.position() == Some(false))
    }

    pub fn available_mw(&self, read: Read<'_>) -> (f64, Quality) {
        let all_closed = |switches: &[PointId]| {
            switches.iter().all(|switch| read(*switch).value.position() == Some(true))
        };
        let carried = |branches: &[Branch]| {
            let in_service = branches.iter().filter(|branch| all_closed(&branch.switches));
            sum(in_service.map(|branch| branch.rated_mw))
        };
        let limit = self.power_limit.map(read);
        let limits = [
            (!all_closed(&self.grid_switches)).then_some(0.0),
            (!self.transformers.is_empty()).then(|| carried(&self.transformers)),
            limit.and_then(|limit| limit.value.number()).map(|mw| mw.max(0.0)),
        ];
        let available_mw = limits.into_iter().flatten().fold(carried(&self.feeders), f64::min);

        let branches = self.feeders.iter().chain(&self.transformers);
        let switches = branches.flat_map(|branch| &branch.switches).chain(&self.grid_switches);
        (available_mw, Quality::derived_from(switches.copied().map(read).chain(limit)))
    }
}
