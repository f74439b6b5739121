//! Rules for commands.

use super::{Checker, Path, device_actions, interlocks};
use crate::{Action, Command, Iec104Command, Iec104CommandKind};

pub fn command(check: &mut Checker<'_>, at: &Path, command: &Command) {
    check.name(&at.key("name"), "command", &command.name);
    action(check, &at.key("action"), command);
    range(check, at, command);
    interlocks::conditions(check, &at.key("interlock"), command);
    check.status_point(&at.key("blocked_by"), command.blocked_by.as_deref());
    match command.feedback.as_deref() {
        Some(name) if command.is_set_point() => _ = check.measurement(&at.key("feedback"), name),
        name => _ = check.status_point(&at.key("feedback"), name),
    }
    let has_own_feedback =
        matches!(command.action, Action::OpenAndBlock(_) | Action::Unblock(_) | Action::Test);
    if has_own_feedback && command.feedback.is_some() {
        let remedy = "Remove it: the load's `breaker` or the test relay's `feedback` serves.";
        check.fault(&at.key("feedback"), "this action takes no `feedback`", remedy);
    }
    if let Some(dnp3) = &command.dnp3 {
        let output = if command.is_set_point() { "analog" } else { "binary" };
        check.claim(&at.key("dnp3").key("index"), format!("DNP3 {output} output {}", dnp3.index));
        if command.is_set_point() {
            check.factor(&at.key("dnp3").key("scale"), dnp3.scale);
        } else {
            check.only_for(&at.key("dnp3").key("scale"), "a set point");
        }
    }
    if let Some(settings) = &command.iec104 {
        iec104(check, &at.key("iec104"), settings, command);
    }
}

fn range(check: &mut Checker<'_>, at: &Path, command: &Command) {
    let takes_number = match &command.action {
        Action::Modbus(action) => !action.encoding.is_state() && action.on.is_none(),
        Action::Iec104(action) => action.kind.is_set_point(),
        Action::Dnp3(action) => action.kind.number().is_some(),
        _ => false,
    };
    match command.range {
        None if takes_number => {
            let remedy = match command.action {
                Action::Modbus(_) => {
                    "Add `range = [LOW, HIGH]`, or give the number that `on` writes."
                }
                _ => "Add `range = [LOW, HIGH]`.",
            };
            check.fault(at, "a set point needs its limits", remedy);
        }
        None => {}
        Some(_) if !takes_number => {
            check.only_for(&at.key("range"), "an action that takes a number")
        }
        Some([low, high]) if low.is_finite() && high.is_finite() && low < high => {}
        Some(_) => {
            let remedy = "Give two finite numbers, the lower first.";
            check.fault(&at.key("range"), "this is no range", remedy);
        }
    }
}

fn iec104(check: &mut Checker<'_>, at: &Path, settings: &Iec104Command, command: &Command) {
    check.ioa(&at.key("ioa"), settings.ioa);
    if settings.kind.is_some() || command.is_set_point() {
        check.only_for(&at.key("double"), "a command that has neither `kind` nor `range`");
    }
    if settings.kind.is_some_and(|kind| kind.is_set_point() != command.is_set_point()) {
        let remedy = "Give a set point `normalised`, `scaled` or `analog`, and any other command \
                      `single`, `double` or `step`.";
        check.fault(&at.key("kind"), "this type cannot carry the command's value", remedy);
    }
    match settings.kind {
        Some(Iec104CommandKind::Scaled) => check.factor(&at.key("scale"), settings.scale),
        _ => check.only_for(&at.key("scale"), "the kind `scaled`"),
    }
}

fn action(check: &mut Checker<'_>, at: &Path, command: &Command) {
    let shedding = check.site.shedding.as_ref();
    match &command.action {
        Action::Modbus(action) => device_actions::modbus(check, &at.key("modbus"), action),
        Action::Iec104(action) => device_actions::iec104(check, &at.key("iec104"), action),
        Action::Dnp3(action) => device_actions::dnp3(check, &at.key("dnp3"), action),
        Action::Pulse(pulse) => {
            let at = at.key("pulse");
            check.relay(&at.key("relay"), pulse.relay);
            if let Some(relay) = pulse.off_relay {
                check.relay(&at.key("off_relay"), relay);
            }
            check.range(&at.key("duration_ms"), pulse.duration_ms, 10..=65_535);
        }
        Action::Latch(latch) => check.relay(&at.key("latch").key("relay"), latch.relay),
        Action::OpenAndBlock(load) => check.load(&at.key("open_and_block"), load),
        Action::Unblock(load) => check.load(&at.key("unblock"), load),
        Action::Reduce | Action::Restore => {
            if shedding.and_then(|shedding| shedding.reduce_relay).is_none() {
                check.fault(at, "no relay reduces the load", "Set `reduce_relay` in `[shedding]`.");
            }
        }
        Action::Test => {
            if shedding.is_none_or(|shedding| shedding.test.is_none()) {
                check.fault(at, "there is no test relay", "Add `[shedding.test]`.");
            }
        }
    }
}
