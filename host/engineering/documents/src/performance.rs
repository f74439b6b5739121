//! Each signal's message type in IEC 61850-5, clause 13, which NTI-TEL-S-019 asks for in section 13.

use std::collections::BTreeSet;

use vigie_model::{PointId, PointKind};
use vigie_site::{Dependencies, Point, Site, Source};

use crate::page::Section;
use crate::row;

/// A message type with its performance class, and the transfer time that the standard allows it.
type Class = (&'static str, &'static str);

const TRIP: Class = ("Type 1A, trip, P1", "10 ms");
const MEDIUM: Class = ("Type 2, medium speed", "100 ms");
const LOW: Class = ("Type 3, low speed", "500 ms");
const COMMAND: Class = ("Type 7, command with access control", "500 ms");

pub fn section(site: &Site) -> Section {
    let dependencies = Dependencies::of(site);
    let reach = |names: Vec<&String>| -> BTreeSet<PointId> {
        let points = names.into_iter().filter_map(|name| site.point_id(name));
        points.flat_map(|point| dependencies.closure(point)).collect()
    };
    let trips = reach(site.listener.iter().flat_map(|listener| &listener.signals).collect());
    let guards = site.commands.iter().flat_map(|it| it.blocked_by.iter().chain(&it.feedback));
    let guards =
        reach(guards.chain(&site.gate.local_point).chain(&site.gate.authority_point).collect());
    let inputs = site.points().map(|(id, point)| {
        let is_position = point.kind() == PointKind::Double;
        let (class, allowed) = match (trips.contains(&id), is_position || guards.contains(&id)) {
            (true, _) => TRIP,
            (false, true) => MEDIUM,
            (false, false) => LOW,
        };
        let direction = if point.kind().has_position() { "binary input" } else { "analog input" };
        row![point.name, direction, class, allowed, acquisition(site, point)]
    });
    let commands = site.commands.iter().map(|command| {
        let direction = if command.is_set_point() { "analog output" } else { "binary output" };
        let expiry = format!("expires after {} ms", site.gate.command_timeout_ms);
        row![command.name, direction, COMMAND.0, COMMAND.1, expiry]
    });
    let relays =
        site.targets().map(|it| row![it.name, "binary output", TRIP.0, TRIP.1, "by the fabric"]);
    let headings = &["Name", "Nature", "Class in IEC 61850-5", "Transfer time allowed", "As set"];
    Section::new("Performance classes", headings, inputs.chain(commands).chain(relays)).noting(
        "A class follows from what the site uses the signal for, and is a requirement, not a \
         measurement. Trip signals are of type 1A; double points, interlocks and feedbacks of type 2; \
         other events and measurements of type 3.",
    )
}

/// How soon a change is seen, and whose time it has.
fn acquisition(site: &Site, point: &Point) -> String {
    let device = site.devices.iter().find(|device| point.source.device() == Some(&device.name));
    match (&point.source, device, point.source.contacts().first()) {
        (.., Some(contact)) => {
            format!("debounced for {} ms, stamped by the fabric", contact.debounce_ms)
        }
        (Source::Modbus(_), Some(device), _) => {
            format!("polled every {} ms, stamped on arrival", device.poll_ms)
        }
        (_, Some(_), _) => "reported by its device, with the device's time if it gives one".into(),
        (Source::Transducer(_) | Source::MasterLink(_), ..) => "sampled every 100 ms".into(),
        (Source::Group(group), ..) => {
            format!("delayed by {} ms, with its member's time", group.delay_ms)
        }
        _ => "computed at each change".into(),
    }
}
