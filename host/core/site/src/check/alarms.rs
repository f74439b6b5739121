//! Rules for the alarm lists, and for each point's place in them.

use super::{Checker, Path};
use crate::fault::suggest;
use crate::standard::variables;
use crate::{Alarms, Cell, Point, PointAlarm, StandardSignal};

pub fn lists(check: &mut Checker<'_>, alarms: &Alarms) {
    let at = Path::new("alarms");
    if !(1..=16).contains(&alarms.stacks.len()) {
        check.fault(&at.key("stacks"), "this many stacks cannot be", "Give from 1 to 16.");
    }
    for (index, stack) in alarms.stacks.iter().enumerate() {
        check.name(&at.key("stacks").item(index), "stack", stack);
    }
    for (stack, consoles) in &alarms.consoles {
        if !alarms.stacks.contains(stack) {
            let remedy = suggest(stack, alarms.stacks.iter().map(String::as_str));
            check.fault(&at.key("consoles"), format!("there is no stack `{stack}`"), remedy);
        }
        if let Some(problem) = Alarms::consoles_fault(consoles) {
            check.fault(&at.key("consoles"), problem, "Correct the list.");
        }
    }
    if alarms.session_alarms && !alarms.follow_standard {
        check.only_for(&at.key("session_alarms"), "a site with `follow_standard`");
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
    if point.kind().has_position() {
        check.only_for(&at.key("limits"), "a measurement");
    } else {
        check.only_for(&at.key("states"), "a status point");
        check.only_for(&at.key("alarm_when"), "a status point");
    }
    if let Some(problem) = alarm.limits.fault() {
        check.fault(&at.key("limits"), problem, "Correct them.");
    }
    match (&alarm.standard, alarm.row()) {
        (Some(key), None) => return unknown_key(check, &at.key("standard"), key),
        (_, Some(row)) if point.kind().has_position() && alarm.states.is_none() => {
            states(check, &at.key("standard"), row);
        }
        _ => {}
    }
    text_variables(check, &at.key("variables"), alarm);
}

fn unknown_key(check: &mut Checker<'_>, at: &Path, key: &str) {
    if !check.is_told(at) {
        let nearest = StandardSignal::nearest(key).key;
        let remedy = format!("Did you mean `{nearest}`? `vigie signals WORDS` searches them.");
        check.fault(at, format!("there is no standard signal `{key}`"), remedy);
    }
}

fn states(check: &mut Checker<'_>, at: &Path, row: &StandardSignal) {
    if row.states().is_none() {
        let problem = if [row.inactive, row.active].contains(&Cell::Unreadable) {
            format!("a state word of `{}` is unreadable in row {} of annex 8", row.key, row.number)
        } else {
            format!("annex 8 gives `{}` no pair of state words", row.key)
        };
        check.fault(at, problem, "Give the words for OFF and for ON in `alarm.states`.");
    }
}

fn text_variables(check: &mut Checker<'_>, at: &Path, alarm: &PointAlarm) {
    let text = alarm.text().unwrap_or_default();
    for name in alarm.variables.keys() {
        if variables::names(text).all(|used| used != name) {
            let remedy = match variables::names(text).next() {
                Some(_) => suggest(name, variables::names(text)),
                None => format!("Remove `{name}`."),
            };
            check.fault(at, format!("the signal's text has no variable `{name}`"), remedy);
        }
    }
    // Angle brackets in a site's own text may be mere text.
    if alarm.signal.is_none() {
        for name in variables::names(text).filter(|name| !alarm.variables.contains_key(*name)) {
            let remedy = format!("Add `variables.{name}` to the point's `alarm`.");
            check.fault(at, format!("`{text}` needs a value for `{name}`"), remedy);
        }
    }
}
