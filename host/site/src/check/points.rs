//! Rules for points and their sources.

use vigie_model::PointKind;

use super::{Checker, Path, dnp3, iec104};
use crate::{Contact, Fabric, Point, Source, Transducer};

pub fn point(check: &mut Checker<'_>, at: &Path, point: &Point) {
    check.name(&at.key("name"), "point", &point.name);
    source(check, &at.key("source"), &point.source);
    if point.kind() == PointKind::Analog {
        measurement(check, at, point);
    } else {
        check.only_for(&at.key("deadband_percent"), "a measurement");
        check.only_for(&at.key("full_scale"), "a measurement");
        check.only_for(&at.key("dnp3").key("scale"), "a measurement");
    }
    if point.kind().is_status() {
        check.only_for(&at.key("unit"), "a measurement or a counter");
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
}

fn source(check: &mut Checker<'_>, at: &Path, source: &Source) {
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
