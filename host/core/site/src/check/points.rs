//! Rules for points and their sources.

use vigie_model::PointKind;

use super::{Checker, Path, alarms, derived, device_sources, dnp3, iec104, wind};
use crate::fault::suggest;
use crate::{Contact, Fabric, Format, Point, Source, Transducer};

pub fn point(check: &mut Checker<'_>, at: &Path, point: &Point) {
    check.name(&at.key("name"), "point", &point.name);
    source(check, &at.key("source"), &point.source);
    derived::places(check, &at.key("groups"), point);
    if point.kind() == PointKind::Analog {
        measurement(check, at, point);
    } else {
        check.only_for(&at.key("deadband_percent"), "a measurement");
        check.only_for(&at.key("full_scale"), "a measurement");
        check.only_for(&at.key("journaled"), "a measurement");
        check.only_for(&at.key("dnp3").key("scale"), "a measurement");
    }
    if point.kind().has_position() {
        check.only_for(&at.key("unit"), "a measurement or a counter");
    }
    if let Some(alarm) = &point.alarm {
        alarms::point(check, &at.key("alarm"), alarm, point);
    }
    if let Some(settings) = &point.dnp3 {
        dnp3::point(check, &at.key("dnp3"), settings, point.kind());
    }
    if let Some(settings) = &point.iec104 {
        iec104::point(check, &at.key("iec104"), settings, point);
    }
}

fn measurement(check: &mut Checker<'_>, at: &Path, point: &Point) {
    check.range(&at.key("deadband_percent"), point.deadband_percent, 0.0..=100.0);
    if point.full_scale.is_some_and(|value| !(value.is_normal() && value > 0.0)) {
        check.fault(&at.key("full_scale"), "this cannot be a full scale", "Give a number above 0.");
    }
    if point.is_statistic() {
        check.only_for(&at.key("deadband_percent"), "a measurement that is not a statistic");
    }
    if point.is_statistic() || matches!(point.source, Source::Transducer(_)) {
        // The noise of a transducer would make ten events a second.
        check.only_for(
            &at.key("journaled"),
            "a measurement that is neither a statistic nor a transducer's",
        );
    } else if point.journaled {
        check.only_for(&at.key("deadband_percent"), "a measurement that is not journaled");
        check.only_for(&at.key("iec104").key("cyclic"), "a measurement that is not journaled");
    }
    let normalised = point.iec104.is_some() && point.iec104_format() == Format::Normalised;
    let served = point.dnp3.is_some() || point.iec104.is_some();
    let has_deadband = served && point.deadband_percent > 0.0 && !point.is_stored();
    if point.full_scale.is_none() && !matches!(point.source, Source::Transducer(_)) {
        if normalised {
            check.fault(at, "a normalised measurement needs its full scale", "Add `full_scale`.");
        } else if has_deadband {
            let remedy = "Add `full_scale`, or set `deadband_percent = 0`.";
            check.fault(at, "the deadband is a share of a full scale, and there is none", remedy);
        }
    }
}

fn source(check: &mut Checker<'_>, at: &Path, source: &Source) {
    let status = |check: &mut Checker<'_>, key, names| {
        derived::members(check, &at.key(key), names, |check, at, name| {
            check.status_point(at, Some(name))
        });
    };
    let numbers = |check: &mut Checker<'_>, key, names| {
        derived::members(check, &at.key(key), names, Checker::measurement);
    };
    match source {
        Source::Input(_) => contacts(check, &at.key("input"), &["pin"], source),
        Source::Counter(_) => contacts(check, &at.key("counter"), &["pin"], source),
        Source::Double(pair) => {
            let at = at.key("double");
            contacts(check, &at, &["off_pin", "on_pin"], source);
            check.range(&at.key("travel_ms"), pair.travel_ms, 0..=600_000);
        }
        Source::Transducer(range) => transducer(check, &at.key("transducer"), range),
        Source::Relay(relay) => check.range(&at.key("relay"), *relay, 0..=Fabric::RELAYS - 1),
        Source::Blocked(load) => check.load(&at.key("blocked"), load),
        Source::Diagnostic(_) => {}
        Source::Modbus(_) | Source::Iec104(_) | Source::Dnp3(_) => {
            device_sources::source(check, at, source)
        }
        Source::DeviceFailed(name) => _ = check.device(&at.key("device_failed"), name),
        Source::MasterLink(name) => master(check, &at.key("master_link"), name),
        Source::Or(names) => status(check, "or", names),
        Source::And(names) => status(check, "and", names),
        Source::Not(_) => status(check, "not", source.operands()),
        Source::Count(names) => status(check, "count", names),
        Source::Sum(names) => numbers(check, "sum", names),
        Source::Min(names) => numbers(check, "min", names),
        Source::Max(names) => numbers(check, "max", names),
        Source::Threshold(threshold) => derived::threshold(check, &at.key("threshold"), threshold),
        Source::Group(group) => derived::group(check, &at.key("group"), group),
        Source::LateEvents(number) => derived::group_number(check, &at.key("late_events"), *number),
        Source::Statistic(statistic) => wind::statistic(check, &at.key("statistic"), statistic),
        Source::Farm(quantity) => wind::quantity(check, &at.key("farm"), *quantity),
    }
}

fn master(check: &mut Checker<'_>, at: &Path, name: &str) {
    let site = check.site;
    if site.masters().all(|master| master.name != name) {
        let remedy = suggest(name, site.masters().map(|master| master.name));
        check.fault(at, format!("there is no master `{name}`"), remedy);
    }
}

fn contacts(check: &mut Checker<'_>, at: &Path, pin_keys: &[&'static str], source: &Source) {
    let contacts = source.contacts();
    for (key, Contact { pin, .. }) in pin_keys.iter().zip(&contacts) {
        check.range(&at.key(key), *pin, 0..=Fabric::INPUTS - 1);
        check.claim(&at.key(key), format!("input {pin}"));
    }
    if let Some(&Contact { chatter: Some(chatter), debounce_ms, .. }) = contacts.first() {
        let at = at.key("chatter");
        check.range(&at.key("changes"), chatter.changes, 2..=255);
        check.range(&at.key("window_ms"), chatter.window_ms, 1..=65_535);
        let needed_ms = u32::from(chatter.changes) * u32::from(debounce_ms);
        if (1..=needed_ms).contains(&chatter.window_ms.into()) {
            check.fault(
                &at.key("window_ms"),
                format!(
                    "the debounce never lets {} changes through in {} ms",
                    chatter.changes, chatter.window_ms
                ),
                format!("Give a window above {needed_ms} milliseconds, or fewer changes."),
            );
        }
    }
}

fn transducer(check: &mut Checker<'_>, at: &Path, range: &Transducer) {
    check.range(&at.key("channel"), range.channel, 0..=Fabric::CHANNELS - 1);
    if !(range.at_20ma - range.at_4ma).is_normal() {
        let remedy = "Give two different, finite values for 4 mA and 20 mA.";
        check.fault(&at.key("at_20ma"), "the transducer has no range", remedy);
    }
}
