//! Rules for load shedding and for the listener.

use std::net::Ipv4Addr;

use vigie_model::TargetId;

use super::{Checker, Path};
use crate::{Listener, Shedding, Source};

pub fn shedding(check: &mut Checker<'_>, shedding: &Shedding) {
    let at = Path::new("shedding");
    multicast(check, &at, shedding.group, shedding.port, shedding.interface);
    if ![10, 100].contains(&shedding.link_mbit) {
        check.fault(&at.key("link_mbit"), "the port has no such speed", "Give 100 or 10.");
    }
    check.range(&at.key("arming_timeout_s"), shedding.arming_timeout_s, 1..=43_200);
    check.range(&at.key("listener_period_s"), shedding.listener_period_s, 1..=900);
    check.range(&at.key("missed_tests"), shedding.missed_tests, 1..=10);
    if let Some(relay) = shedding.reduce_relay {
        check.relay(&at.key("reduce_relay"), relay);
    }
    for (index, load) in shedding.loads.iter().enumerate() {
        let at = at.key("load").item(index);
        if index == usize::from(TargetId::LOADS) {
            check.fault(&at, "this is a fifth load", "A unit sheds at most four.");
        }
        check.name(&at.key("name"), "load", &load.name);
        check.relay(&at.key("relay"), load.relay);
        check.ioa(&at.key("arm_ioa"), load.arm_ioa);
        check.status_point(&at.key("breaker"), load.breaker.as_deref());
    }
    if let Some(test) = &shedding.test {
        let at = at.key("test");
        check.relay(&at.key("relay"), test.relay);
        check.range(&at.key("duration_ms"), test.duration_ms, 10..=65_535);
        check.ioa(&at.key("arm_ioa"), test.arm_ioa);
        check.status_point(&at.key("feedback"), test.feedback.as_deref());
    }
    region(check);
}

pub fn listener(check: &mut Checker<'_>, listener: &Listener) {
    let at = Path::new("listener");
    multicast(check, &at, listener.group, listener.port, listener.interface);
    check.range(&at.key("ttl"), listener.ttl, 0..=255);
    check.range(&at.key("repeats"), listener.repeats, 0..=20);
    check.range(&at.key("repeat_interval_ms"), listener.repeat_interval_ms, 1..=1_000);
    check.range(&at.key("period_s"), listener.period_s, 1..=900);
    check.range(&at.key("max_age_ms"), listener.max_age_ms, 50..=10_000);
    if listener.signals.is_empty() {
        let remedy = "List the points to multicast, or remove `[listener]`.";
        check.fault(&at.key("signals"), "the listener has no signal", remedy);
    }
    for (index, name) in listener.signals.iter().enumerate() {
        let at = at.key("signals").item(index);
        check.claim(&at, format!("the signal `{name}`"));
        let Some(point) = check.status_point(&at, Some(name)) else {
            continue;
        };
        if !matches!(point.source, Source::Input(_)) {
            let remedy = "Name a point with `source.input`.";
            check.fault(&at, format!("`{name}` is not a single contact"), remedy);
        }
        if point.iec104.is_none() {
            let remedy = "Give the point `iec104 = { ioa = ... }`.";
            check.fault(&at, format!("`{name}` has no address to be sent under"), remedy);
        }
    }
    if check.site.shedding.is_none() {
        region(check);
    }
}

fn multicast(check: &mut Checker<'_>, at: &Path, group: Ipv4Addr, port: u16, interface: Ipv4Addr) {
    if !group.is_multicast() {
        let remedy = "Give an address from 224.0.0.0 to 239.255.255.255.";
        check.fault(&at.key("group"), format!("{group} is not a multicast group"), remedy);
    }
    check.range(&at.key("port"), port, 1..=65_535);
    if interface.is_unspecified() || interface.is_multicast() || interface.is_broadcast() {
        let remedy = "Give the unit's own address on the utility's port.";
        check.fault(&at.key("interface"), format!("{interface} names no port"), remedy);
    }
    if check.site.iec104.is_none() {
        check.fault(at, "load shedding works through IEC 104", "Add `[iec104]`.");
    }
}

/// The load-shedding profile reserves two region codes.
fn region(check: &mut Checker<'_>) {
    let Some(iec104) = &check.site.iec104 else {
        return;
    };
    let [_, region] = iec104.common_address.0.to_le_bytes();
    if region == 0 || region == 240 {
        check.fault(
            &Path::new("iec104").key("common_address"),
            format!("load shedding does not allow region {region}"),
            "Give the station number plus 256 times a region other than 0 and 240.",
        );
    }
}
