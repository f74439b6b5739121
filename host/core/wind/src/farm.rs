//! The quantities of the farm as a whole, from its turbines' states and its switches.

use vigie_model::{PointId, Quality, Sample};
use vigie_site::{Codes, FarmQuantity, Site, StatusTable};

/// Gives a point's present state.
type Read<'a> = &'a dyn Fn(PointId) -> Sample;

/// How one cause of stopping is told.
enum Sign {
    Codes(Vec<Codes>),
    Below(PointId, f64),
    Above(PointId, f64),
}

struct Turbine {
    status: PointId,
    rated_mw: f64,
    available: Vec<Codes>,
    producing: Vec<Codes>,
    stops: Vec<(FarmQuantity, Sign)>,
}

struct Feeder {
    switches: Vec<PointId>,
    rated_mw: f64,
}

/// A site's turbines and feeders, with their names resolved.
pub struct Farm {
    turbines: Vec<Turbine>,
    feeders: Vec<Feeder>,
    power_limit: Option<PointId>,
}

impl Turbine {
    fn new(
        settings: &vigie_site::Turbine,
        table: StatusTable,
        id: impl Fn(&str) -> Option<PointId>,
    ) -> Option<Self> {
        use FarmQuantity::*;
        let speed = settings.wind_speed.as_deref().and_then(&id);
        let temperature = settings.temperature.as_deref().and_then(&id);
        let below = |point: Option<PointId>, limit: Option<f64>| Some(Sign::Below(point?, limit?));
        let above = |point: Option<PointId>, limit: Option<f64>| Some(Sign::Above(point?, limit?));
        let stops = [
            (StoppedLowWind, table.low_wind, below(speed, settings.cut_in_mps)),
            (StoppedHighWind, table.high_wind, above(speed, settings.cut_out_mps)),
            (StoppedCold, table.cold, below(temperature, settings.cold_below_c)),
            (StoppedHeat, table.heat, above(temperature, settings.hot_above_c)),
            (StoppedIce, table.ice, None),
        ];
        let stops = stops.into_iter().filter_map(|(cause, codes, threshold)| {
            let codes = codes.filter(|codes| !codes.is_empty());
            Some((cause, codes.map(Sign::Codes).or(threshold)?))
        });
        Some(Self {
            status: id(&settings.status)?,
            rated_mw: settings.rated_kw / 1000.0,
            available: table.available.unwrap_or_default(),
            producing: table.producing.unwrap_or_default(),
            stops: stops.collect(),
        })
    }

    fn is_in(&self, list: &[Codes], read: Read<'_>) -> bool {
        let status = read(self.status);
        // A status that was never read is 0, which several makes use for a sound turbine.
        let known = !status.quality.contains(Quality::NOT_INITIALISED);
        let code = status.value.number().filter(|_| known).map(|code| code.round() as i64);
        code.is_some_and(|code| list.iter().any(|codes| codes.contains(code)))
    }

    /// Whether it is available and stopped for a cause, if valid points tell.
    fn is_stopped(&self, cause: FarmQuantity, read: Read<'_>) -> Option<bool> {
        let valid = |point| {
            let sample = read(point);
            sample.value.number().filter(|_| sample.quality.is_good())
        };
        valid(self.status)?;
        let stopped = match &self.stops.iter().find(|(told, _)| *told == cause)?.1 {
            Sign::Codes(codes) => self.is_in(codes, read),
            Sign::Below(point, limit) => valid(*point)? < *limit,
            Sign::Above(point, limit) => valid(*point)? > *limit,
        };
        Some(stopped && self.is_in(&self.available, read))
    }
}

impl Farm {
    /// Reads a checked site. `id` finds a point by its name.
    pub fn new(site: &Site, id: impl Fn(&str) -> Option<PointId>) -> Self {
        let turbine = |settings: &vigie_site::Turbine| {
            Turbine::new(settings, site.status_table(&settings.table)?, &id)
        };
        let feeder = |feeder: &vigie_site::Feeder| Feeder {
            switches: feeder.switches.iter().filter_map(|name| id(name)).collect(),
            rated_mw: (site.turbines.iter())
                .filter(|turbine| turbine.feeder.as_ref() == Some(&feeder.name))
                .map(|turbine| turbine.rated_kw / 1000.0)
                .sum(),
        };
        Self {
            turbines: site.turbines.iter().filter_map(turbine).collect(),
            feeders: site.wind.iter().flat_map(|wind| &wind.feeders).map(feeder).collect(),
            power_limit: site.wind.as_ref().and_then(|wind| id(wind.power_limit.as_ref()?)),
        }
    }

    /// A quantity's present value and quality.
    pub fn evaluate(&self, quantity: FarmQuantity, read: Read<'_>) -> (f64, Quality) {
        use FarmQuantity::*;
        let available = |turbine: &Turbine| turbine.is_in(&turbine.available, read);
        let producing = |turbine: &Turbine| turbine.is_in(&turbine.producing, read);
        match quantity {
            Producing => self.total(read, producing, |_| 1.0),
            Available => self.total(read, available, |_| 1.0),
            TurbinesAvailablePower => self.total(read, available, |turbine| turbine.rated_mw),
            SubstationAvailablePower => self.substation_power(read),
            FarmAvailablePower => {
                let turbines = self.evaluate(TurbinesAvailablePower, read);
                let substation = self.substation_power(read);
                (turbines.0.min(substation.0), turbines.1 | substation.1)
            }
            StoppedLowWind | StoppedHighWind | StoppedCold | StoppedHeat | StoppedIce => {
                self.stopped(quantity, read)
            }
        }
    }

    /// A turbine whose status is not good counts with its last one, and makes the total doubtful.
    fn total(
        &self,
        read: Read<'_>,
        counts: impl Fn(&Turbine) -> bool,
        worth: impl Fn(&Turbine) -> f64,
    ) -> (f64, Quality) {
        let counted = self.turbines.iter().filter(|turbine| counts(turbine));
        let statuses = self.turbines.iter().map(|turbine| read(turbine.status));
        (sum(counted.map(worth)), Quality::derived_from(statuses))
    }

    fn substation_power(&self, read: Read<'_>) -> (f64, Quality) {
        let is_closed = |switch: &PointId| read(*switch).value.position() == Some(true);
        let connected = self.feeders.iter().filter(|feeder| feeder.switches.iter().all(is_closed));
        let rated_mw = sum(connected.map(|feeder| feeder.rated_mw));
        let limit = self.power_limit.map(read);
        let limit_mw = limit.and_then(|limit| limit.value.number()).unwrap_or(f64::INFINITY);
        let switches = self.feeders.iter().flat_map(|feeder| &feeder.switches).copied().map(read);
        (rated_mw.min(limit_mw.max(0.0)), Quality::derived_from(switches.chain(limit)))
    }

    /// The count is of the valid turbines only, so it is good while there is one.
    fn stopped(&self, cause: FarmQuantity, read: Read<'_>) -> (f64, Quality) {
        let told = self.turbines.iter().filter_map(|turbine| turbine.is_stopped(cause, read));
        match told.map(u32::from).reduce(|count, one| count + one) {
            Some(count) => (count.into(), Quality::GOOD),
            None => (0.0, Quality::DOUBTFUL),
        }
    }
}

/// The standard sum of nothing is -0, which would be shown with its sign.
fn sum(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, |sum, value| sum + value)
}
