//! The state of the unit and of its outputs, for masters that are told of them without a point.

use std::collections::HashMap;

use vigie_model::{CommandValue, Conditions, Quality, Refusal, Value};
use vigie_site::{Action, Command};

use crate::relays::relay;
use crate::{Engine, LocalKey};

/// What devices have been given, by the command's name.
#[derive(Default)]
pub(crate) struct DeviceOutputs {
    sent: HashMap<String, CommandValue>,
    accepted: HashMap<String, CommandValue>,
}

impl DeviceOutputs {
    pub fn note_sent(&mut self, name: &str, value: CommandValue) {
        self.sent.insert(name.to_owned(), value);
    }

    pub fn note_outcome(&mut self, name: &str, outcome: &Result<(), Refusal>) {
        match (self.sent.remove_entry(name), outcome) {
            (Some((name, value)), Ok(())) => _ = self.accepted.insert(name, value),
            (_, Err(Refusal::OutcomeUnknown(_))) => _ = self.accepted.remove(name),
            _ => {}
        }
    }

    fn state(&mut self, command: &Command, is_reachable: bool) -> (Value, Quality) {
        let mut quality = Quality::GOOD;
        quality.set(Quality::DOUBTFUL, self.sent.contains_key(&command.name));
        if !is_reachable {
            // It may come back from a restart, with another value.
            self.accepted.remove(&command.name);
            quality |= Quality::SOURCE_FAILED;
        }
        match self.accepted.get(&command.name) {
            Some(&CommandValue::State(on)) => (Value::Single(on), quality),
            Some(&CommandValue::SetPoint(value)) => (Value::Analog(value), quality),
            None if command.is_set_point() => {
                (Value::Analog(0.0), quality | Quality::NOT_INITIALISED)
            }
            None => (Value::Single(false), quality | Quality::NOT_INITIALISED),
        }
    }
}

impl Engine {
    /// The state of the unit and of its outputs. Ask after each [`Engine::output`].
    pub fn conditions(&mut self) -> Conditions {
        let site = std::sync::Arc::clone(&self.site);
        let served = site.commands.iter().filter(|command| command.dnp3.is_some());
        Conditions {
            local_control: self.check_remote().is_err()
                || !self.is_clear(site.gate.authority_point.as_ref()),
            trouble: !self.attached
                || self.key == LocalKey::Unreadable
                || self.state.acquisition_stopped
                || self.host_faults.storage_failed
                || self.host_faults.wrong_link_speed,
            outputs: served.map(|it| (it.name.clone(), self.output_state(it))).collect(),
        }
    }

    fn output_state(&mut self, command: &Command) -> (Value, Quality) {
        if let Some(name) = command.action.device() {
            let device = self.site.devices().find(|(_, device)| device.name == name);
            let is_reachable = device.is_some_and(|(id, _)| self.devices.is_reachable(id));
            return self.device_outputs.state(command, is_reachable);
        }
        let test = || self.site.shedding.as_ref()?.test.as_ref();
        let own = match &command.action {
            Action::Pulse(pulse) => relay(pulse.relay),
            Action::Latch(latch) => relay(latch.relay),
            Action::OpenAndBlock(load) | Action::Unblock(load) => self.relays.of_load(load),
            Action::Reduce | Action::Restore => self.relays.reduce(),
            Action::Test => test().and_then(|test| relay(test.relay)),
            _ => None,
        };
        let is_closed = own.is_some_and(|relay| self.relays.closed.contains(relay));
        let quality = if self.attached { Quality::GOOD } else { Quality::SOURCE_FAILED };
        (Value::Single(is_closed), quality)
    }
}
