//! The objects that a site's outstation uses.

use vigie_model::{Dnp3Type, PointId, PointKind};
use vigie_site::{Command, Dnp3Point, Point, Site};

/// The inputs of one type, by index.
pub fn inputs(site: &Site, input: Dnp3Type) -> Vec<(PointId, &Point, &Dnp3Point)> {
    let members = site.points().filter(|(_, point)| point.dnp3_type() == input);
    let mut points: Vec<_> =
        members.filter_map(|(id, point)| Some((id, point, point.dnp3.as_ref()?))).collect();
    points.sort_by_key(|(.., settings)| settings.index);
    points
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

/// What a command does, and how to write a set point.
pub fn describe_output(command: &Command) -> String {
    match (command.range, &command.dnp3) {
        (Some([low, high]), Some(settings)) => {
            format!("{} ({low} to {high}, × {})", command.description, settings.scale)
        }
        _ => command.description.clone(),
    }
}

/// The analog or the binary outputs, by index.
pub fn outputs(site: &Site, analog: bool) -> Vec<(u16, &Command)> {
    let members = site.commands.iter().filter(|command| command.is_set_point() == analog);
    let mut outputs: Vec<_> =
        members.filter_map(|it| Some((it.dnp3.as_ref()?.index, it))).collect();
    outputs.sort_by_key(|(index, _)| *index);
    outputs
}

/// The operations that an output takes, as the profile names them.
pub fn operations(command: &Command) -> Vec<&'static str> {
    let (is_binary, two_states) = (!command.is_set_point(), command.has_two_states());
    [
        ("SelectOperate", true),
        ("DirectOperate", !command.require_select),
        ("DirectOperateNoAck", !command.require_select),
        ("PulseOn", is_binary && !two_states),
        ("LatchOn", is_binary),
        ("LatchOff", two_states),
        ("Trip", two_states),
        ("Close", two_states),
    ]
    .into_iter()
    .filter_map(|(name, taken)| taken.then_some(name))
    .collect()
}
