//! Rules for the conditions and the points that guard commands.

use super::{Checker, Path};
use crate::{Command, Condition, Dependencies, Source};

pub fn conditions(check: &mut Checker<'_>, at: &Path, command: &Command) {
    for (key, state, texts) in command.interlock.lists() {
        // It would look like a guard, and guard nothing.
        if state.is_some() && !command.has_two_states() && !texts.is_empty() {
            let problem = "this command has no ON and OFF to tell apart";
            check.fault(&at.key(key), problem, "Give its conditions under `always`.");
        }
        for (index, text) in texts.iter().enumerate() {
            let at = at.key(key).item(index);
            let parsed = Condition::parse(text, &mut |name, is_number| match is_number {
                true => check.measurement(&at, name),
                false => check.status_point(&at, Some(name)),
            });
            if let Err(problem) = parsed {
                let remedy = "Write it like `earth is open and voltage < 5`, with backticks around \
                              a name that has spaces.";
                check.fault(&at, format!("this is no condition: {problem}"), remedy);
            }
        }
    }
}

/// Warns of each interlock that rests on a delayed group.
pub fn delayed_groups(check: &mut Checker<'_>) {
    let site = check.site;
    let local =
        site.gate.local_point.clone().map(|name| (Path::new("gate").key("local_point"), name));
    let mut guards = Vec::from_iter(local);
    for (id, command) in site.commands() {
        let at = Path::new("command").item(id.0);
        guards.extend(command.blocked_by.clone().map(|name| (at.key("blocked_by"), name)));
        for (key, _, texts) in command.interlock.lists() {
            for (index, text) in texts.iter().enumerate() {
                let at = at.key("interlock").key(key).item(index);
                let _ = Condition::parse(text, &mut |name, _| {
                    guards.push((at.clone(), name.to_owned()))
                });
            }
        }
    }
    let mut dependencies = None;
    for (at, name) in guards {
        let Some(id) = site.point_id(&name) else { continue };
        let inputs = dependencies.get_or_insert_with(|| Dependencies::of(site)).closure(id);
        let mut inputs = inputs.iter().map(|input| &site.points[input.0]);
        let delayed =
            inputs.find(|it| matches!(it.source, Source::Group(group) if group.delay_ms > 0));
        if let Some(group) = delayed {
            let problem = format!(
                "`{}` is a delayed group, which is no interlock: commands are refused whenever one \
                 of its members is not good, or has changed within the delay",
                group.name
            );
            check.fault(&at, problem, "Name an `or` of its members instead.");
        }
    }
}
