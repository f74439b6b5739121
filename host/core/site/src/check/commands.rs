//! Rules for commands.

use super::{Checker, Path};
use crate::{Action, Command};

pub fn command(check: &mut Checker<'_>, at: &Path, command: &Command) {
    check.name(&at.key("name"), "command", &command.name);
    action(check, &at.key("action"), &command.action);
    check.status_point(&at.key("blocked_by"), command.blocked_by.as_deref());
    check.status_point(&at.key("feedback"), command.feedback.as_deref());
    let has_own_feedback =
        matches!(command.action, Action::OpenAndBlock(_) | Action::Unblock(_) | Action::Test);
    if has_own_feedback && command.feedback.is_some() {
        let remedy = "Remove it: the load's `breaker` or the test relay's `feedback` serves.";
        check.fault(&at.key("feedback"), "this action takes no `feedback`", remedy);
    }
    if let Some(dnp3) = &command.dnp3 {
        check.claim(&at.key("dnp3").key("index"), format!("DNP3 binary output {}", dnp3.index));
    }
    if let Some(iec104) = &command.iec104 {
        check.ioa(&at.key("iec104").key("ioa"), iec104.ioa);
    }
}

fn action(check: &mut Checker<'_>, at: &Path, action: &Action) {
    let shedding = check.site.shedding.as_ref();
    match action {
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
