//! The cells that follow from where a point's value comes from: its devices and its range.

use std::collections::{BTreeSet, HashSet};

use vigie_model::{Dnp3Type, PointId, PointKind};
use vigie_site::{Dependencies, FarmQuantity, Function, Site, Source};

/// With names of 128 characters, more would not fit in a spreadsheet's cell.
const MOST_DEVICES: usize = 200;

/// Follows computed points back to what they are computed from.
pub struct Tracer<'a> {
    site: &'a Site,
    dependencies: Dependencies,
    /// The names of the points that tell of a turbine.
    of_turbines: HashSet<&'a str>,
}

impl<'a> Tracer<'a> {
    pub fn new(site: &'a Site) -> Self {
        let of_turbines = site.turbines.iter().flat_map(|turbine| {
            [&turbine.status].into_iter().chain(&turbine.wind_speed).chain(&turbine.temperature)
        });
        let of_turbines = of_turbines.map(String::as_str).collect();
        Self { site, dependencies: Dependencies::of(site), of_turbines }
    }

    /// The farm's quantities are computed together, but each from its own inputs (annex B.3).
    fn inputs(&self, id: PointId) -> impl Iterator<Item = PointId> {
        self.dependencies.inputs(id).iter().copied().filter(move |input| {
            let is_turbine = || self.of_turbines.contains(self.site.points[input.0].name.as_str());
            match self.site.points[id.0].source {
                Source::Farm(FarmQuantity::FarmAvailablePower) => true,
                Source::Farm(FarmQuantity::SubstationAvailablePower) => !is_turbine(),
                Source::Farm(_) => is_turbine(),
                _ => true,
            }
        })
    }

    /// The devices behind a point. The unit's own inputs go under its name.
    pub fn devices(&self, id: PointId) -> String {
        let (mut devices, mut seen, mut waiting) = (BTreeSet::new(), HashSet::new(), vec![id]);
        while let Some(id) = waiting.pop() {
            if self.inputs(id).next().is_none() {
                devices.insert(self.site.points[id.0].source.device().unwrap_or("Vigie"));
            }
            waiting.extend(self.inputs(id).filter(|input| seen.insert(*input)));
        }
        let others = devices.len().saturating_sub(MOST_DEVICES);
        let named = Vec::from_iter(devices.into_iter().take(MOST_DEVICES)).join(", ");
        if others == 0 { named } else { format!("{named} (+{others})") }
    }

    /// The least and the greatest value, within what DNP3's 32 bits carry.
    pub fn range(&self, id: PointId) -> Option<[f64; 2]> {
        let point = &self.site.points[id.0];
        match point.dnp3_type() {
            Dnp3Type::Binary => None,
            Dnp3Type::Counter => Some([0.0, u32::MAX.into()]),
            Dnp3Type::Analog => {
                let carried = point.dnp3.as_ref().map(|settings| {
                    // Step positions and bitstrings are sent unscaled.
                    let scale =
                        if point.kind() == PointKind::Analog { settings.scale } else { 1.0 };
                    ordered([i32::MIN, i32::MAX].map(|end| f64::from(end) / scale))
                });
                match (self.statistic_range(id).or(self.own_range(id)), carried) {
                    (Some(ends), Some([low, high])) => Some(ends.map(|it| it.max(low).min(high))),
                    (ends, carried) => ends.or(carried),
                }
            }
        }
    }

    fn own_range(&self, id: PointId) -> Option<[f64; 2]> {
        use FarmQuantity::*;
        let (point, turbines) = (&self.site.points[id.0], &self.site.turbines);
        match (&point.source, point.full_scale) {
            _ if point.kind() == PointKind::Step => Some([-64.0, 63.0]),
            (Source::Transducer(range), _) => Some(ordered([range.at_4ma, range.at_20ma])),
            (Source::Count(names), _) => Some([0.0, names.len() as f64]),
            (
                Source::Farm(
                    TurbinesAvailablePower | SubstationAvailablePower | FarmAvailablePower,
                ),
                _,
            ) => Some([0.0, turbines.iter().map(|it| it.rated_kw).sum::<f64>() / 1000.0]),
            (Source::Farm(_), _) => Some([0.0, turbines.len() as f64]),
            (_, full) => full.map(|full| [-full, full]),
        }
    }

    /// A statistic stays within the range of its samples, unless it has a full scale of its own.
    fn statistic_range(&self, id: PointId) -> Option<[f64; 2]> {
        let point = &self.site.points[id.0];
        let (Source::Statistic(statistic), None) = (&point.source, point.full_scale) else {
            return None;
        };
        let sampled = self.own_range(self.inputs(id).next()?);
        match (statistic.function, statistic.direction) {
            (Function::Mean, true) => Some([0.0, 360.0]),
            // The formula of annex B.1.1 gives at most 90° × 1.1547.
            (Function::Std, true) => Some([0.0, 104.0]),
            (Function::Std, false) => sampled.map(|[low, high]| [0.0, (high - low) / 2.0]),
            _ => sampled,
        }
    }
}

fn ordered([one, other]: [f64; 2]) -> [f64; 2] {
    [one.min(other), one.max(other)]
}
