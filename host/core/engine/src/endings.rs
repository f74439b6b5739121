//! How selections and commands end: NTI-TEL-S-019, annex 8, rows 356, 361 and 363.

use std::time::{Duration, Instant};

use vigie_model::{CommandId, CommandValue, Ending, Entry, Origin, Request};

use crate::{Effect, Engine, Now};

/// An accepted select or execute, on a site that follows the standard.
pub(crate) struct Open {
    origin: Origin,
    command: CommandId,
    value: CommandValue,
    stage: Stage,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Selected {
        until: Instant,
    },
    Accepted(Effect),
    /// Its relay has moved, or its device has confirmed it. The next turn sets the deadline.
    Done {
        until: Option<Instant>,
    },
}

impl Engine {
    /// Takes a request that the gate has accepted.
    pub(crate) fn begin(
        &mut self,
        origin: &Origin,
        request: Request,
        effect: Option<Effect>,
        now: Now,
    ) {
        let (command, next) = match (request, effect) {
            _ if !self.site.alarms.follow_standard => return,
            (Request::Select(command, value), _) => {
                let timeout = Duration::from_secs(self.site.gate.select_timeout_s.into());
                (command, Some((value, Stage::Selected { until: now.monotonic + timeout })))
            }
            (Request::Execute(command, value), Some(effect)) => {
                (command, Some((value, Stage::Accepted(effect))))
            }
            (Request::Deselect(command), _) => (command, None),
            _ => return,
        };
        self.open.retain(|open| {
            let is_selected = matches!(open.stage, Stage::Selected { .. });
            !(is_selected && open.command == command && open.origin == *origin)
        });
        let open = |(value, stage)| Open { origin: origin.clone(), command, value, stage };
        self.open.extend(next.map(open));
    }

    /// The effects that `is_it` picks have been carried out, or else they never will be, and their
    /// refusal is their end.
    pub(crate) fn settle(&mut self, is_it: impl Fn(CommandId, Effect) -> bool, done: bool) {
        self.open.retain_mut(|open| match open.stage {
            Stage::Accepted(effect) if is_it(open.command, effect) => {
                open.stage = Stage::Done { until: None };
                done
            }
            _ => true,
        });
    }

    /// Journals the selections and the commands that have ended.
    pub(crate) fn note_endings(&mut self, now: Now) {
        for mut open in std::mem::take(&mut self.open) {
            let Some(ending) = self.ending(&mut open, now.monotonic) else {
                self.open.push(open);
                continue;
            };
            let request = self.describe(match open.stage {
                Stage::Selected { .. } => Request::Select(open.command, open.value),
                _ => Request::Execute(open.command, open.value),
            });
            let entry = Entry::Ended { origin: open.origin.to_string(), request, ending };
            self.points.entries.push((self.time.now(now), entry));
        }
    }

    fn ending(&self, open: &mut Open, now: Instant) -> Option<Ending> {
        match &mut open.stage {
            Stage::Selected { until } if now >= *until => Some(Ending::TimedOut),
            Stage::Selected { .. } => {
                (!self.selections.is_held(&open.origin, open.command)).then_some(Ending::Cancelled)
            }
            Stage::Accepted(_) => None,
            Stage::Done { until } => {
                let timeout = Duration::from_millis(self.site.gate.feedback_timeout_ms.into());
                let until = *until.get_or_insert(now + timeout);
                let feedback = self.site.commands[open.command.0].feedback.as_ref();
                match (feedback.and_then(|name| self.points.id(name)), open.value) {
                    (Some(point), CommandValue::State(on))
                        if self.points.actual(point).value.kind().has_position()
                            && !self.points.is_surely(point, on) =>
                    {
                        (now >= until).then_some(Ending::TimedOut)
                    }
                    _ => Some(Ending::Completed),
                }
            }
        }
    }
}
