//! The objects that a site's outstation uses.

use vigie_model::{Dnp3Object, Dnp3Type, PointId, PointKind};
use vigie_site::{Command, Dnp3Point, Point, Site};

/// The inputs of one type, by index.
pub fn inputs(site: &Site, input: Dnp3Type) -> Vec<(PointId, &Point, &Dnp3Point)> {
    let members = site.points().filter(|(_, point)| point.dnp3_type() == input);
    let mut points: Vec<_> =
        members.filter_map(|(id, point)| Some((id, point, point.dnp3.as_ref()?))).collect();
    points.sort_by_key(|(.., settings)| settings.index);
    points
}

fn is_timed(site: &Site) -> bool {
    site.dnp3.as_ref().is_some_and(|dnp3| dnp3.timed_events)
}

pub fn takes_time(site: &Site) -> bool {
    site.dnp3.iter().flat_map(|dnp3| &dnp3.masters).any(|master| master.may_set_clock)
}

/// What a point means, and how to read a measurement's integer.
pub fn describe(site: &Site, id: PointId) -> String {
    let (point, text) = (&site.points[id.0], site.signal(id).text);
    match &point.dnp3 {
        Some(settings) if point.kind() == PointKind::Analog => {
            let unit = if point.unit.is_empty() { "value" } else { &point.unit };
            format!("{text} ({unit} × {})", settings.scale)
        }
        _ => text,
    }
}

/// The binary outputs, by index.
pub fn outputs(site: &Site) -> Vec<(u16, &Command)> {
    let mut outputs: Vec<_> =
        site.commands.iter().filter_map(|it| Some((it.dnp3.as_ref()?.index, it))).collect();
    outputs.sort_by_key(|(index, _)| *index);
    outputs
}

/// The operations that an output takes, as the profile names them.
pub fn operations(command: &Command) -> Vec<&'static str> {
    let two_states = command.has_two_states();
    [
        ("SelectOperate", true),
        ("DirectOperate", !command.require_select),
        ("DirectOperateNoAck", !command.require_select),
        ("PulseOn", !two_states),
        ("LatchOn", true),
        ("LatchOff", two_states),
        ("Trip", two_states),
        ("Close", two_states),
    ]
    .into_iter()
    .filter_map(|(name, taken)| taken.then_some(name))
    .collect()
}

type Codes = &'static [u8];

/// A row of the implementation table: function codes, each with their qualifiers.
pub struct Implemented {
    pub group: u8,
    pub variation: u8,
    pub description: String,
    pub requests: Codes,
    pub asked: Codes,
    pub responses: Codes,
    pub answered: Codes,
}

pub fn implemented(site: &Site) -> Vec<Implemented> {
    type Use = (Codes, Codes);
    const NEVER: Use = (&[], &[]);
    const READ_RANGE: Use = (&[1], &[0x00, 0x01, 0x06]);
    const READ_COUNT: Use = (&[1], &[0x06, 0x07, 0x08]);
    const WRITE_ONE: Use = (&[2], &[0x07]);
    const INDEXED: Codes = &[0x17, 0x28];

    let mut table = Vec::new();
    let mut add = |(group, variation),
                   description: &str,
                   (requests, asked): Use,
                   (responses, answered): Use| {
        let description = description.to_owned();
        table.push(Implemented {
            group,
            variation,
            description,
            requests,
            asked,
            responses,
            answered,
        });
    };
    add((0, 254), "all device attributes", (&[1], &[0x00, 0x06]), NEVER);
    for input in Dnp3Type::ALL.into_iter().filter(|input| !inputs(site, *input).is_empty()) {
        let (name, Dnp3Object(group, variation)) = (input.name(), input.static_object());
        let event = site.dnp3_event_object(input);
        add((group, 0), &format!("{name}, any variation"), READ_RANGE, NEVER);
        add((group, variation), &format!("{name} with flags"), READ_RANGE, (&[129], &[0x01]));
        add((event.0, 0), &format!("{name} event, any variation"), READ_COUNT, NEVER);
        let time = if is_timed(site) { "with" } else { "without" };
        add(
            (event.0, event.1),
            &format!("{name} event {time} time"),
            READ_COUNT,
            (&[129, 130], &[0x28]),
        );
    }
    if !outputs(site).is_empty() {
        add((12, 1), "control relay output block", (&[3, 4, 5, 6], INDEXED), (&[129], INDEXED));
    }
    if takes_time(site) {
        add((50, 1), "absolute time", WRITE_ONE, NEVER);
        add((50, 3), "last recorded time", WRITE_ONE, NEVER);
        add((52, 2), "fine time delay", NEVER, (&[129], &[0x07]));
    }
    if is_timed(site) {
        add((51, 1), "common time, synchronised", NEVER, (&[129, 130], &[0x07]));
        add((51, 2), "common time, unsynchronised", NEVER, (&[129, 130], &[0x07]));
    }
    add((60, 1), "class 0", (&[1], &[0x06]), NEVER);
    for class in 1..=3 {
        add((60, class + 1), &format!("class {class}"), READ_COUNT, NEVER);
        add(
            (60, class + 1),
            &format!("class {class}, unsolicited on or off"),
            (&[20, 21], &[0x06]),
            NEVER,
        );
    }
    add((80, 1), "internal indications, index 7", (&[2], &[0x00]), NEVER);
    table.sort_by_key(|it| (it.group, it.variation));
    table
}
