//! Rules for the alarm lists, and for each point's place in them.

use super::{Checker, Path};
use crate::fault::suggest;
use crate::{Alarms, Point, PointAlarm};

pub fn lists(check: &mut Checker<'_>, alarms: &Alarms) {
    let at = Path::new("alarms");
    if !(1..=16).contains(&alarms.stacks.len()) {
        check.fault(&at.key("stacks"), "this many stacks cannot be", "Give from 1 to 16.");
    }
    for (index, stack) in alarms.stacks.iter().enumerate() {
        check.name(&at.key("stacks").item(index), "stack", stack);
    }
    if let Some(problem) = alarms.retention.fault() {
        check.fault(&at.key("retention"), problem, "Correct it.");
    }
}

pub fn point(check: &mut Checker<'_>, at: &Path, alarm: &PointAlarm, point: &Point) {
    let known = &check.site.alarms.stacks;
    for stack in alarm.stacks.iter().flatten().filter(|stack| !known.contains(stack)) {
        let remedy = suggest(stack, known.iter().map(String::as_str));
        check.fault(&at.key("stacks"), format!("there is no stack `{stack}`"), remedy);
    }
    if point.kind().is_status() {
        check.only_for(&at.key("limits"), "a measurement");
    } else {
        check.only_for(&at.key("states"), "a status point");
        check.only_for(&at.key("alarm_when"), "a status point");
    }
    if let Some(problem) = alarm.limits.fault() {
        check.fault(&at.key("limits"), problem, "Correct them.");
    }
}
