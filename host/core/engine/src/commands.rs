//! What a command does once the gate lets it through, and how one that goes to a device ends.

use std::num::NonZeroU16;

use serde::{Deserialize, Serialize};
use vigie_model::{Cause, CommandId, CommandValue, Entry, Origin, Refusal, Request};
use vigie_site::{Action, Command};

use crate::gate::{Effect, require};
use crate::relays::relay;
use crate::{Engine, Now, Operation};

/// A command that may have reached its device. It is stored with its request, so that the journal
/// can tell of it if the host dies before the device answers.
#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub(crate) struct Unanswered {
    origin: String,
    request: String,
}

impl Engine {
    pub(crate) fn command(&self, command: CommandId) -> Result<&Command, Refusal> {
        self.site.commands.get(command.0).ok_or(Refusal::Unknown)
    }

    /// What a command would do now, if the plant's state allows it.
    pub(crate) fn plan_command(
        &self,
        id: CommandId,
        value: CommandValue,
    ) -> Result<Effect, Refusal> {
        let command = self.command(id)?;
        require(self.attached || command.action.device().is_some(), Refusal::FabricLost)?;
        self.check_remote()?;
        self.check_blocking_point(id)?;
        let value = command.accepts(value)?;
        self.check_interlocks(id, value)?;
        let on = value == CommandValue::State(true);
        let operation = match &command.action {
            Action::Modbus(_) | Action::Iec104(_) | Action::Dnp3(_) => {
                let device =
                    self.site.devices().find(|(_, it)| command.action.device() == Some(&it.name));
                let (device, _) = device.ok_or(Refusal::Unknown)?;
                require(self.devices.is_reachable(device), Refusal::DeviceFailed)?;
                return Ok(Effect::Device(device, id, value));
            }
            Action::Pulse(pulse) => {
                let (this, other) = (Some(pulse.relay), pulse.off_relay);
                let (this, other) = if on { (this, other) } else { (other, this) };
                Some(self.plan_pulse(
                    this.ok_or(Refusal::NoSuchState)?,
                    other,
                    pulse.duration_ms,
                )?)
            }
            Action::Latch(latch) => {
                relay(latch.relay).map(if on { Operation::Close } else { Operation::Open })
            }
            Action::OpenAndBlock(load) => self.relays.of_load(load).map(Operation::Close),
            Action::Unblock(load) => self.relays.of_load(load).map(Operation::Open),
            Action::Reduce => self.relays.reduce().map(Operation::Close),
            Action::Restore => self.relays.reduce().map(Operation::Open),
            Action::Test => {
                let test = self.site.shedding.as_ref().and_then(|shedding| shedding.test.as_ref());
                let test = test.ok_or(Refusal::Unknown)?;
                Some(self.plan_pulse(test.relay, None, test.duration_ms)?)
            }
        };
        operation.map(Effect::Fabric).ok_or(Refusal::Unknown)
    }

    /// A breaker must never be told to open and to close at once.
    fn plan_pulse(
        &self,
        number: u8,
        opposite: Option<u8>,
        duration_ms: u16,
    ) -> Result<Operation, Refusal> {
        let mut both = opposite.into_iter().chain([number]).filter_map(relay);
        require(!both.any(|relay| self.relays.closed.contains(relay)), Refusal::Busy)?;
        let (relay, duration) =
            relay(number).zip(NonZeroU16::new(duration_ms)).ok_or(Refusal::Unknown)?;
        Ok(Operation::Pulse(relay, duration))
    }

    /// Refuses a command whose device has yet to answer the last one.
    pub(crate) fn check_answered(&self, id: CommandId) -> Result<(), Refusal> {
        require(!self.state.unanswered.contains_key(&self.command(id)?.name), Refusal::DeviceBusy)
    }

    /// Puts in the persistent state what a command is about to do.
    pub(crate) fn note_effect(&mut self, origin: &Origin, effect: Effect) {
        match effect {
            Effect::Fabric(Operation::Close(relay)) => self.relays.plan_move(relay, true),
            Effect::Fabric(Operation::Open(relay)) => self.relays.plan_move(relay, false),
            Effect::Fabric(_) => {}
            Effect::Device(_, id, value) => {
                let request = self.describe(Request::Execute(id, value));
                let unanswered = Unanswered { origin: origin.to_string(), request };
                self.state.unanswered.insert(self.site.commands[id.0].name.clone(), unanswered);
            }
        }
    }

    /// Takes that back, for a command that is not carried out after all.
    pub(crate) fn forget_effect(&mut self, id: CommandId) {
        self.relays.cancel_move(&mut self.state);
        self.state.unanswered.remove(&self.site.commands[id.0].name);
    }

    /// A command is on its way to its device, so its feedback is to follow.
    pub fn command_sent(&mut self, id: CommandId, value: CommandValue, now: Now) {
        self.device_outputs.note_sent(&self.site.commands[id.0].name, value);
        let feedback = self.site.commands[id.0].feedback.as_ref();
        if let (Some(point), CommandValue::State(on)) =
            (feedback.and_then(|name| self.points.id(name)), value)
        {
            self.points.expect(point, on, Cause::Command, now.monotonic);
        }
    }

    /// Journals how the command of this name has ended at its device.
    pub fn command_ended(&mut self, name: &str, outcome: &Result<(), Refusal>, now: Now) {
        self.device_outputs.note_outcome(name, outcome);
        let Some(Unanswered { origin, request }) = self.state.unanswered.remove(name) else {
            return;
        };
        let entry = match outcome {
            Ok(()) => Entry::Sent { origin, request, doubt: None },
            Err(Refusal::OutcomeUnknown(doubt)) => {
                self.note_command_failure(now);
                Entry::Sent { origin, request, doubt: Some(doubt.clone()) }
            }
            Err(refusal) => Entry::Request { origin, request, refusal: Some(refusal.to_string()) },
        };
        self.points.entries.push((self.time.now(now), entry));
        let id = self.site.commands().find(|(_, command)| command.name == name).map(|it| it.0);
        self.settle(|open, _| Some(open) == id, outcome.is_ok());
        let command = id.map(|id| &self.site.commands[id.0]);
        let feedback = command.and_then(|command| self.points.id(command.feedback.as_ref()?));
        match (feedback, outcome) {
            (Some(point), Err(Refusal::OutcomeUnknown(_))) => {
                self.points.expected.make_optional(point, now.monotonic);
            }
            (Some(point), Err(_)) => self.points.forget(point),
            _ => {}
        }
    }

    /// Journals that a device has given up a command which it had confirmed.
    pub fn command_aborted(&mut self, device: &str, name: &str, now: Now) {
        self.note_command_failure(now);
        let entry = Entry::Request {
            origin: format!("the device {device}"),
            request: format!("finish {name}"),
            refusal: Some("it ends the command with a negative termination".into()),
        };
        self.points.entries.push((self.time.now(now), entry));
    }

    /// Nothing is sent again after a restart.
    pub(crate) fn abandon_unanswered(&mut self, now: Now) {
        let outcome = Err(Refusal::OutcomeUnknown("the host stopped before any answer".into()));
        for name in Vec::from_iter(self.state.unanswered.keys().cloned()) {
            self.command_ended(&name, &outcome, now);
        }
    }
}
