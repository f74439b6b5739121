//! The rules that types alone cannot hold: ranges, references and double uses.

mod alarms;
mod checker;
mod commands;
mod console;
mod derived;
mod device_actions;
mod device_sources;
mod devices;
mod dnp3;
mod iec104;
mod interlocks;
mod network;
mod point_list;
mod points;
mod shedding;
mod standard;
mod time;
mod tls;
mod wind;

use self::checker::{Checker, Path};
use crate::document::Document;
use crate::{Fault, Master, Site};

/// Every fault of a site whose tables were each read well.
pub(crate) fn site(site: &Site, document: &Document<'_>) -> Vec<Fault> {
    let mut check = Checker::new(site, document);
    unit(&mut check, site);
    time::time(&mut check, &site.time);
    if let Some(settings) = &site.dnp3 {
        dnp3::outstation(&mut check, settings);
    }
    if let Some(settings) = &site.iec104 {
        iec104::server(&mut check, settings);
    }
    if let Some(settings) = &site.shedding {
        shedding::shedding(&mut check, settings);
    }
    if let Some(settings) = &site.listener {
        shedding::listener(&mut check, settings);
    }
    if let Some(settings) = &site.console {
        console::console(&mut check, settings);
    }
    if let Some(settings) = &site.network {
        network::network(&mut check, settings);
    }
    alarms::lists(&mut check, &site.alarms);
    point_list::point_list(&mut check, &site.point_list);
    wind::farm(&mut check);
    derived::dependencies(&mut check);
    for (index, device) in site.devices.iter().enumerate() {
        devices::device(&mut check, &Path::new("device").item(index), device);
    }
    for (index, point) in site.points.iter().enumerate() {
        points::point(&mut check, &Path::new("point").item(index), point);
    }
    for (index, command) in site.commands.iter().enumerate() {
        commands::command(&mut check, &Path::new("command").item(index), command);
    }
    check.finish()
}

/// The warnings of a site that has no fault.
pub(crate) fn warnings(site: &Site, document: &Document<'_>) -> Vec<Fault> {
    let mut check = Checker::new(site, document);
    interlocks::delayed_groups(&mut check);
    for (id, point) in site.points().filter(|_| site.alarms.follow_standard) {
        standard::point(&mut check, &Path::new("point").item(id.0), point, &site.signal(id));
    }
    let mut warnings = check.finish();
    warnings.sort_by_key(|warning| warning.span.start);
    warnings
}

fn unit(check: &mut Checker<'_>, site: &Site) {
    if site.name.trim().is_empty() {
        let remedy = "Put `name = \"...\"` before the first table.";
        check.fault(&Path::new("name"), "the site has no name", remedy);
    }
    check.range(&Path::new("fabric").key("watchdog_ms"), site.fabric.watchdog_ms, 1_000..=65_000);
    let max_events = site.journal.max_events;
    check.range(&Path::new("journal").key("max_events"), max_events, 1_000..=100_000_000);
    let commit_ms = site.journal.commit_timeout_ms;
    check.range(&Path::new("journal").key("commit_timeout_ms"), commit_ms, 50..=10_000);
    let gate = Path::new("gate");
    check.range(&gate.key("select_timeout_s"), site.gate.select_timeout_s, 1..=600);
    let command_ms = site.gate.command_timeout_ms;
    check.range(&gate.key("command_timeout_ms"), command_ms, 100..=60_000);
    if command_ms < commit_ms.saturating_mul(2) {
        let problem = "a command could expire while it waits for two commits";
        let remedy = "Make `command_timeout_ms` at least twice `[journal]`'s `commit_timeout_ms`.";
        check.fault(&gate.key("command_timeout_ms"), problem, remedy);
    }
    check.range(&gate.key("feedback_timeout_ms"), site.gate.feedback_timeout_ms, 100..=600_000);
    check.status_point(&gate.key("local_point"), site.gate.local_point.as_deref());
    if check
        .status_point(&gate.key("authority_point"), site.gate.authority_point.as_deref())
        .is_none()
    {
        check.only_for(&gate.key("multi_level"), "a gate with an `authority_point`");
    }
}

/// A peer's address alone tells which master it is, so no two masters may share one.
fn masters(check: &mut Checker<'_>, list: &Path, masters: &[Master<'_>]) {
    const MOST: usize = 16;
    if !(1..=MOST).contains(&masters.len()) {
        let problem = format!("there are {} masters", masters.len());
        return check.fault(list, problem, format!("Give from 1 to {MOST}."));
    }
    for (index, master) in masters.iter().enumerate() {
        let at = list.item(index);
        check.name(&at.key("name"), "master", master.name);
        if master.allow.is_empty() && !check.is_given(&at.key("serial")) {
            check.fault(&at.key("allow"), "no address is allowed", "List the master's addresses.");
        }
        if master.protocol == crate::Protocol::Iec104
            && let Some(name) = master.allow.iter().find_map(crate::Allowed::name)
        {
            let problem = format!("`{name}` is a DNS name, which only a DNP3 master may have");
            check.fault(&at.key("allow"), problem, "Give an IP address or a subnet.");
        }
        for earlier in &masters[..index] {
            let shared = |allowed: &&crate::Allowed| {
                earlier.allow.iter().any(|other| other.overlaps(allowed))
            };
            if let Some(allowed) = master.allow.iter().find(shared) {
                let problem = format!("{allowed} overlaps the addresses of `{}`", earlier.name);
                check.fault(&at.key("allow"), problem, "Give each master addresses of its own.");
            }
        }
    }
}
