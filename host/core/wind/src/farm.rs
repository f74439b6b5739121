//! The quantities of the farm as a whole, from its turbines' states and its switches.

use vigie_model::{PointId, Quality, Sample};
use vigie_site::{Codes, FarmQuantity, Site, StatusTable};

use crate::substation::Substation;

/// Gives a point's present state.
pub(crate) type Read<'a> = &'a dyn Fn(PointId) -> Sample;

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

/// A site's turbines and substation, with their names resolved.
pub struct Farm {
    turbines: Vec<Turbine>,
    substation: Substation,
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
        Self {
            turbines: site.turbines.iter().filter_map(turbine).collect(),
            substation: Substation::new(site, &id),
        }
    }

    /// A quantity's present value and quality.
    pub fn evaluate(&self, quantity: FarmQuantity, read: Read<'_>) -> (f64, Quality) {
        use FarmQuantity::*;
        match quantity {
            Producing => self.producing(read),
            Available => self.available(read, |_| 1.0),
            TurbinesAvailablePower => self.available(read, |turbine| turbine.rated_mw),
            // Whatever else fails with the grid, this much is certain.
            SubstationAvailablePower | FarmAvailablePower if self.substation.is_cut_off(read) => {
                (0.0, Quality::GOOD)
            }
            SubstationAvailablePower => self.substation.available_mw(read),
            FarmAvailablePower => {
                let turbines = self.evaluate(TurbinesAvailablePower, read);
                let substation = self.substation.available_mw(read);
                (turbines.0.min(substation.0), turbines.1 | substation.1)
            }
            StoppedLowWind | StoppedHighWind | StoppedCold | StoppedHeat | StoppedIce => {
                self.stopped(quantity, read)
            }
        }
    }

    fn quality_of_statuses(&self, read: Read<'_>) -> Quality {
        Quality::derived_from(self.turbines.iter().map(|turbine| read(turbine.status)))
    }

    /// A status that is not good counts with its last value, and makes the count doubtful (A.1.2).
    fn producing(&self, read: Read<'_>) -> (f64, Quality) {
        let counted = self.turbines.iter().filter(|it| it.is_in(&it.producing, read));
        (sum(counted.map(|_| 1.0)), self.quality_of_statuses(read))
    }

    /// A turbine that cannot be read is unavailable, as with code 1200 of table 5. When none can,
    /// the fault is in the acquisition, and nothing is known of the farm.
    fn available(&self, read: Read<'_>, worth: impl Fn(&Turbine) -> f64) -> (f64, Quality) {
        let mut readable =
            self.turbines.iter().filter(|it| read(it.status).quality.is_good()).peekable();
        if readable.peek().is_none() {
            return (0.0, self.quality_of_statuses(read));
        }
        (sum(readable.filter(|it| it.is_in(&it.available, read)).map(worth)), Quality::GOOD)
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
pub(crate) fn sum(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, |sum, value| sum + value)
}
