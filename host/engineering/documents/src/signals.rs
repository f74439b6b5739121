//! The signal document of NTI-TEL-S-019, section 13.

use std::collections::BTreeMap;

use vigie_model::PointKind;
use vigie_site::{Device, DeviceLink, ModbusSource, Point, Signal, Site, Source};

use crate::page::{Section, joined, words};
use crate::row;
use crate::wire::{Wire, address};

pub fn sections(site: &Site) -> Vec<Section> {
    let wire = Wire::new(site);
    let mut tree: BTreeMap<String, Vec<&str>> = BTreeMap::new();
    let mut inputs = Vec::new();
    for (id, point) in site.points() {
        let signal = site.signal(id);
        inputs.push(row![
            point.name,
            format!("{}\n{}", signal.equipment, signal.text),
            words(point.kind()),
            origin(site, point),
            filtering(point),
            processing(point, &signal),
            wire.addresses(id).replace("; ", "\n"),
        ]);
        tree.entry(signal.equipment).or_default().push(&point.name);
    }
    let kept = site.alarms.retention;
    vec![
        Section::new("Inputs", &["Name", "Place and text", "Kind", "Origin", "Filtering", "Processing", "Addresses"], inputs)
            .noting("These are the site file's settings. An administrator may override priorities, limits and retention in the console."),
        Section::new(
            "Outputs",
            &["Name", "Description", "Action", "Takes", "Needs a select", "Blocked by", "Interlocks", "Feedback", "Addresses"],
            site.commands.iter().map(crate::commands::row),
        ),
        Section::new(
            "Relays that a trip signal closes",
            &["Target", "Relay", "Armed at"],
            site.targets().map(|it| row![it.name, it.relay, address(it.arm_ioa)]),
        ),
        crate::performance::section(site),
        Section::new(
            "Devices",
            &["Name", "Link", "Poll (ms)", "Timeout (ms)", "Stale after (ms)"],
            site.devices.iter().map(|it| row![it.name, link(it), it.poll_ms, it.timeout_ms, it.stale_ms]),
        ),
        Section::new(
            "Archiving",
            &["Store", "Events", "Days"],
            [
                row!["Journal", site.journal.max_events, "no limit"],
                row!["Event list", kept.list_events, kept.list_days],
                row!["Online archive", kept.archive_events, kept.archive_days],
            ],
        ),
        Section::new("Equipment tree", &["Place", "Signals"], tree.into_iter().map(|(place, names)| row![place, names.join(", ")])),
    ]
}

fn origin(site: &Site, point: &Point) -> String {
    let operands = point.source.operands().join(", ");
    match &point.source {
        Source::Input(contact) => format!("input {}", contact.pin),
        Source::Counter(contact) => format!("pulses on input {}", contact.pin),
        Source::Double(pair) => format!("inputs {} (off) and {} (on)", pair.off_pin, pair.on_pin),
        Source::Transducer(it) => {
            format!("channel {}: 4–20 mA is {} to {}", it.channel, it.at_4ma, it.at_20ma)
        }
        Source::Relay(relay) => format!("state of relay {relay}"),
        Source::Blocked(load) => format!("blocking of {load}"),
        Source::Diagnostic(which) => format!("diagnostic: {}", words(which)),
        Source::Modbus(it) => modbus_origin(it),
        Source::Iec104(it) => {
            let bit = it.bit.map(|bit| format!(", bit {bit}")).unwrap_or_default();
            let part = if it.elapsed { ", elapsed time" } else { &bit };
            format!("{}: IEC 104 {}{part}, × {}", it.device, address(it.ioa), it.scale)
        }
        Source::Dnp3(it) => format!("{}: DNP3 index {}, × {}", it.device, it.index, it.scale),
        Source::DeviceFailed(device) => format!("failure of {device}"),
        Source::MasterLink(master) => format!("link to {master}"),
        Source::Or(_) => format!("OR of {operands}"),
        Source::And(_) => format!("AND of {operands}"),
        Source::Not(_) => format!("NOT {operands}"),
        Source::Count(_) => format!("count of {operands}"),
        Source::Sum(_) => format!("sum of {operands}"),
        Source::Min(_) => format!("least of {operands}"),
        Source::Max(_) => format!("greatest of {operands}"),
        Source::Threshold(it) => {
            let limits = given([("above", it.above), ("below", it.below)]);
            format!("{operands} {}, hysteresis {}", limits.join(" or "), it.hysteresis)
        }
        Source::Group(group) => {
            let is_member =
                |it: &&Point| it.groups.iter().any(|at| at.group == group.number && at.order != 0);
            let members = site.points.iter().filter(is_member).map(|it| &it.name);
            format!("group {}: any alarm of {}", group.number, joined(members, ", "))
        }
        Source::LateEvents(group) => format!("late events of group {group}"),
        Source::Statistic(it) => format!("{} of {operands} over each interval", words(it.function)),
        Source::Farm(quantity) => format!("wind farm: {}", words(quantity)),
    }
}

fn modbus_origin(it: &ModbusSource) -> String {
    let (table, encoding) = (words(it.table), words(it.encoding));
    let place = format!("{}: Modbus {table} {}, {encoding}", it.device, it.address);
    let mut parts = vec![match it.encoding.is_state() {
        _ if it.table.holds_bits() => place,
        true => format!("{place}, at bit {}", it.bit),
        false => format!("{place} {}", words(it.order)),
    }];
    parts.extend(it.scale_register.map(|at| format!("× 10 to the power in {at}")));
    if it.kind() == PointKind::Analog || (it.scale, it.offset) != (1.0, 0.0) {
        parts.push(format!("× {} + {}", it.scale, it.offset));
    }
    for (state, numbers) in [("ON", &it.on), ("OFF", &it.off)] {
        parts.extend(
            (!numbers.is_empty()).then(|| format!("{state} at {}", joined(numbers, " or "))),
        );
    }
    let patterns = it.no_value.iter().filter_map(|pattern| pattern.within(it.width()));
    parts.extend(patterns.map(|bits| format!("no value at {bits:#X}")));
    parts.join(", ")
}

fn given<const N: usize>(limits: [(&str, Option<f64>); N]) -> Vec<String> {
    limits.into_iter().filter_map(|(name, limit)| Some(format!("{name} {}", limit?))).collect()
}

fn filtering(point: &Point) -> String {
    let mut lines = Vec::new();
    if let Some(contact) = point.source.contacts().first() {
        lines.push(format!("debounce {} ms", contact.debounce_ms));
        lines.extend(contact.invert.then(|| "inverted".to_owned()));
        lines.extend(
            contact
                .chatter
                .map(|it| format!("chatter past {} changes in {} ms", it.changes, it.window_ms)),
        );
    }
    match &point.source {
        Source::Double(pair) => lines.push(format!("travel {} ms", pair.travel_ms)),
        Source::Group(group) => lines.push(format!("delay {} ms", group.delay_ms)),
        Source::Modbus(it) if it.invert => lines.push("inverted".to_owned()),
        _ => {}
    }
    if point.kind() == PointKind::Analog && !point.is_stored() {
        lines.push(format!(
            "deadband {} % of {} {}",
            point.deadband_percent,
            point.full_scale(),
            point.unit
        ));
    }
    lines.join("\n")
}

fn processing(point: &Point, signal: &Signal) -> String {
    let mut lines = vec![format!("priority {}", words(signal.priority))];
    if point.kind().has_position() {
        let [off, on] = &signal.states;
        lines.push(format!("states {off} / {on}"));
        if signal.priority != vigie_site::Priority::Event {
            lines.push(format!("alarm when {}", if signal.alarm_when { on } else { off }));
        }
    }
    lines.push(format!(
        "acknowledge {}",
        signal.acknowledge.map_or("as its priority".to_owned(), words)
    ));
    let it = signal.limits;
    let limits = given([
        ("low alarm", it.low_alarm),
        ("low warning", it.low_warning),
        ("high warning", it.high_warning),
        ("high alarm", it.high_alarm),
    ]);
    if !limits.is_empty() {
        lines.push(format!("{}, hysteresis {}", limits.join(", "), it.hysteresis));
    }
    lines.extend(signal.stacks.as_ref().map(|stacks| format!("stacks {}", stacks.join(", "))));
    lines.extend(point.is_stored().then(|| "journaled".to_owned()));
    lines.join("\n")
}

fn link(device: &Device) -> String {
    match &device.link {
        DeviceLink::ModbusTcp(it) => format!("Modbus TCP {}, unit {}", it.address, it.unit),
        DeviceLink::ModbusRtu(it) => format!(
            "Modbus RTU {}, {} bit/s, unit {}",
            it.serial.port.display(),
            it.serial.baud,
            it.unit
        ),
        DeviceLink::Iec104(it) => format!("IEC 104 {}, station {}", it.address, it.common_address),
        DeviceLink::Dnp3(it) => format!("DNP3 {}, outstation {}", it.address, it.outstation),
    }
}
