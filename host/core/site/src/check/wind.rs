//! Rules for the wind farm.

use super::{Checker, Path, derived};
use crate::fault::suggest;
use crate::{Codes, FarmQuantity, Source, Statistic, StatusTable, Turbine, Wind};

/// This bounds the 30 days of mast samples to about 3 GB.
const MOST_MAST_SAMPLES_PER_S: usize = 256;

pub fn farm(check: &mut Checker<'_>) {
    let site = check.site;
    if let Some(wind) = &site.wind {
        let at = Path::new("wind");
        sampling(check, &at, wind);
        substation(check, &at, wind);
        mast(check, &at.key("mast_channels"), wind);
        wind.tables.iter().for_each(|(name, own)| table(check, &at.key("table"), name, own));
    }
    for (index, settings) in site.turbines.iter().enumerate() {
        turbine(check, &Path::new("turbine").item(index), settings);
    }
}

fn sampling(check: &mut Checker<'_>, at: &Path, wind: &Wind) {
    check.range(&at.key("sample_ms"), wind.sample_ms, 100..=5_000);
    let interval_ms = u64::from(wind.interval_s) * 1000;
    if !86_400_u32.is_multiple_of(wind.interval_s) {
        let problem = format!("intervals of {} s do not fill a day", wind.interval_s);
        check.fault(&at.key("interval_s"), problem, "Give a divisor of 86400, such as 600.");
    } else if !interval_ms.is_multiple_of(wind.sample_ms.into()) {
        let remedy = "Give a `sample_ms` that divides `interval_s`.";
        check.fault(&at.key("sample_ms"), "the samples do not fill an interval", remedy);
    } else if interval_ms < 10 * u64::from(wind.sample_ms) {
        let problem = "an interval never has the 10 samples that make it valid";
        check.fault(&at.key("interval_s"), problem, "Lengthen it, or shorten `sample_ms`.");
    }
}

fn substation(check: &mut Checker<'_>, at: &Path, wind: &Wind) {
    if let Some(name) = &wind.power_limit {
        check.measurement(&at.key("power_limit"), name);
    }
    for (index, feeder) in wind.feeders.iter().enumerate() {
        let at = at.key("feeder").item(index);
        check.name(&at.key("name"), "feeder", &feeder.name);
        switches(check, &at.key("switches"), &feeder.switches);
    }
    for (index, transformer) in wind.transformers.iter().enumerate() {
        let at = at.key("transformer").item(index);
        check.range(&at.key("rated_mw"), transformer.rated_mw, 0.1..=2_000.0);
        switches(check, &at.key("switches"), &transformer.switches);
    }
    if !wind.grid_switches.is_empty() {
        switches(check, &at.key("grid_switches"), &wind.grid_switches);
    }
}

fn switches(check: &mut Checker<'_>, at: &Path, names: &[String]) {
    derived::members(check, at, names, |check, at, name| check.status_point(at, Some(name)));
}

fn mast(check: &mut Checker<'_>, at: &Path, wind: &Wind) {
    let channels = &wind.mast_channels;
    let most = MOST_MAST_SAMPLES_PER_S * wind.sample_ms.clamp(100, 5_000) as usize / 1000;
    if channels.len() > most {
        let problem = format!("there are {} mast channels", channels.len());
        return check.fault(at, problem, format!("Give at most {most}, or lengthen `sample_ms`."));
    }
    for (index, name) in channels.iter().enumerate() {
        check.measurement(&at.item(index), name);
        check.claim(&at.item(index), format!("the mast channel `{name}`"));
    }
}

fn table(check: &mut Checker<'_>, at: &Path, name: &str, table: &StatusTable) {
    let StatusTable { available, producing, low_wind, high_wind, cold, heat, ice } = table;
    let lists = [available, producing, low_wind, high_wind, cold, heat, ice];
    for codes in lists.into_iter().flatten().flatten() {
        if let Codes::Run { first, last } = *codes
            && first > last
        {
            let problem = format!("the table `{name}` has a run from {first} down to {last}");
            check.fault(at, problem, "Give the lower code as `first`.");
        }
    }
    // A misspelt name would leave the built-in codes in force without a word.
    let used = || check.site.turbines.iter().map(|turbine| turbine.table.as_str());
    if !used().chain(StatusTable::BUILT_IN).any(|used| used == name) {
        let remedy = suggest(name, StatusTable::BUILT_IN.into_iter().chain(used()));
        check.fault(at, format!("no turbine uses the table `{name}`"), remedy);
    }
}

fn turbine(check: &mut Checker<'_>, at: &Path, turbine: &Turbine) {
    let site = check.site;
    check.name(&at.key("name"), "turbine", &turbine.name);
    check.claim(&at.key("status"), format!("the turbine status `{}`", turbine.status));
    check.measurement(&at.key("status"), &turbine.status);
    check.range(&at.key("rated_kw"), turbine.rated_kw, 10.0..=50_000.0);
    if site.status_table(&turbine.table).is_none() {
        let own = site.wind.iter().flat_map(|wind| wind.tables.keys()).map(String::as_str);
        let remedy = suggest(&turbine.table, StatusTable::BUILT_IN.into_iter().chain(own));
        check.fault(&at.key("table"), format!("there is no table `{}`", turbine.table), remedy);
    }
    let feeders = site.wind.iter().flat_map(|wind| &wind.feeders).map(|feeder| &*feeder.name);
    if let Some(name) = &turbine.feeder
        && feeders.clone().all(|feeder| feeder != name)
    {
        check.fault(
            &at.key("feeder"),
            format!("there is no feeder `{name}`"),
            suggest(name, feeders),
        );
    }
    let speeds = [("cut_in_mps", turbine.cut_in_mps), ("cut_out_mps", turbine.cut_out_mps)];
    limits(check, at, ("wind_speed", &turbine.wind_speed), speeds);
    let degrees = [("cold_below_c", turbine.cold_below_c), ("hot_above_c", turbine.hot_above_c)];
    limits(check, at, ("temperature", &turbine.temperature), degrees);
}

/// A turbine's measurement, with its lower and its upper limit.
fn limits(
    check: &mut Checker<'_>,
    at: &Path,
    (key, point): (&'static str, &Option<String>),
    limits: [(&'static str, Option<f64>); 2],
) {
    if let Some(name) = point {
        check.measurement(&at.key(key), name);
    }
    for (limit_key, limit) in limits {
        let Some(limit) = limit else { continue };
        check.range(&at.key(limit_key), limit, -100.0..=100.0);
        if point.is_none() {
            check.only_for(&at.key(limit_key), &format!("a turbine with a `{key}`"));
        }
    }
    if let [(lower, Some(low)), (upper, Some(high))] = limits
        && low >= high
    {
        check.fault(&at.key(upper), format!("`{upper}` is not above `{lower}`"), "Correct one.");
    }
}

pub fn statistic(check: &mut Checker<'_>, at: &Path, statistic: &Statistic) {
    let of = check.measurement(&at.key("of"), &statistic.of);
    if of.is_some_and(|of| matches!(of.source, Source::Statistic(_))) {
        let problem = format!("`{}` is a statistic itself", statistic.of);
        check.fault(&at.key("of"), problem, "Name the real-time measurement.");
    }
}

pub fn quantity(check: &mut Checker<'_>, at: &Path, quantity: FarmQuantity) {
    let site = check.site;
    if site.turbines.is_empty() {
        return check.fault(at, "the farm has no turbines", "Add a `[[turbine]]` for each.");
    }
    let mut lacking = site.turbines.iter().filter_map(|turbine| {
        Some((&turbine.name, lack(quantity, turbine, &site.status_table(&turbine.table)?)?))
    });
    if let Some((name, remedy)) = lacking.next() {
        check.fault(at, format!("this cannot be told for the turbine `{name}`"), remedy);
    }
}

/// What must be added for a turbine to take part in a quantity. Heat and ice are told only by the
/// turbines that can.
fn lack(quantity: FarmQuantity, turbine: &Turbine, table: &StatusTable) -> Option<String> {
    use FarmQuantity::*;
    let codes = |key: &str| format!("Give the `{key}` codes in `[wind.table.{}]`", turbine.table);
    let either = |key, list: &Option<Vec<Codes>>, limit_key: &str, limit: Option<f64>| {
        (list.as_ref().is_none_or(Vec::is_empty) && limit.is_none())
            .then(|| format!("{}, or give the turbine `{limit_key}`.", codes(key)))
    };
    match quantity {
        Producing => table.producing.is_none().then(|| codes("producing") + "."),
        SubstationAvailablePower | FarmAvailablePower if turbine.feeder.is_none() => {
            Some("Give the turbine its `feeder`.".into())
        }
        SubstationAvailablePower => None,
        _ if table.available.is_none() => Some(codes("available") + "."),
        StoppedLowWind => either("low_wind", &table.low_wind, "cut_in_mps", turbine.cut_in_mps),
        StoppedHighWind => {
            either("high_wind", &table.high_wind, "cut_out_mps", turbine.cut_out_mps)
        }
        StoppedCold => either("cold", &table.cold, "cold_below_c", turbine.cold_below_c),
        _ => None,
    }
}
