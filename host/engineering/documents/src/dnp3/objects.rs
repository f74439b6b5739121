//! The objects that a site's outstation uses.

use vigie_model::{PointId, PointKind};
use vigie_site::{Action, Command, Dnp3Point, Point, Site};

/// A type of input, with its groups and variations.
#[derive(Clone, Copy, PartialEq)]
pub struct Family {
    /// What it is called.
    pub name: &'static str,
    /// The group and the variation of its static value.
    pub(crate) fixed: (u8, u8),
    event_group: u8,
    timed_variation: u8,
}

impl Family {
    /// Single and double points.
    pub const BINARY: Self =
        Self { name: "binary input", fixed: (1, 2), event_group: 2, timed_variation: 3 };
    /// Counters.
    pub const COUNTER: Self =
        Self { name: "counter", fixed: (20, 1), event_group: 22, timed_variation: 5 };
    /// Measurements.
    pub const ANALOG: Self =
        Self { name: "analog input", fixed: (30, 1), event_group: 32, timed_variation: 3 };
    pub(crate) const ALL: [Self; 3] = [Self::BINARY, Self::COUNTER, Self::ANALOG];

    pub(crate) fn of(point: &Point) -> Self {
        match point.kind() {
            PointKind::Single | PointKind::Double => Self::BINARY,
            PointKind::Analog => Self::ANALOG,
            PointKind::Counter => Self::COUNTER,
        }
    }

    /// The group and the variation of its events.
    pub(crate) fn event(self, site: &Site) -> (u8, u8) {
        (self.event_group, if is_timed(site) { self.timed_variation } else { 1 })
    }

    /// The object of its static value, like `g1v2`.
    pub fn static_object(self) -> String {
        object(self.fixed)
    }

    /// The object of its events.
    pub fn event_object(self, site: &Site) -> String {
        object(self.event(site))
    }

    /// Its points, by index.
    pub(crate) fn points(self, site: &Site) -> Vec<(PointId, &Point, &Dnp3Point)> {
        let members = site.points().filter(|(_, point)| Self::of(point) == self);
        let mut points: Vec<_> =
            members.filter_map(|(id, point)| Some((id, point, point.dnp3.as_ref()?))).collect();
        points.sort_by_key(|(.., settings)| settings.index);
        points
    }
}

pub fn object((group, variation): (u8, u8)) -> String {
    format!("g{group}v{variation}")
}

/// The flags that a master may see on a point.
pub fn possible_flags(point: &Point) -> String {
    let filtered = point.source.contacts().iter().any(|contact| contact.chatter.is_some());
    let may_chatter = filtered || point.source.device().is_some();
    let own = match point.kind() {
        PointKind::Single | PointKind::Double if may_chatter => ", CHATTER_FILTER",
        PointKind::Single | PointKind::Double => "",
        PointKind::Analog => ", OVER_RANGE, REFERENCE_ERR",
        PointKind::Counter => ", DISCONTINUITY",
    };
    format!("ONLINE, RESTART, COMM_LOST, REMOTE_FORCED, LOCAL_FORCED{own}")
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
    let two_states = match command.action {
        Action::Latch(_) => true,
        Action::Pulse(pulse) => pulse.off_relay.is_some(),
        _ => false,
    };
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
    for family in Family::ALL.into_iter().filter(|family| !family.points(site).is_empty()) {
        let (name, event) = (family.name, family.event(site));
        add((family.fixed.0, 0), &format!("{name}, any variation"), READ_RANGE, NEVER);
        add(family.fixed, &format!("{name} with flags"), READ_RANGE, (&[129], &[0x01]));
        add((event.0, 0), &format!("{name} event, any variation"), READ_COUNT, NEVER);
        let time = if is_timed(site) { "with" } else { "without" };
        add(event, &format!("{name} event {time} time"), READ_COUNT, (&[129, 130], &[0x28]));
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
