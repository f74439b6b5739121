//! A command on its way from the gate to a device's driver, and its outcome on the way back.

use std::sync::{Arc, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

use tokio::sync::mpsc::{self, UnboundedReceiver, UnboundedSender};
use vigie_model::{CommandId, CommandValue, DeviceId, Refusal};
use vigie_site::Command;

use crate::shared::Shared;
use crate::{Call, Hub};

/// Where the gate puts its reason, if it would no longer let a command through.
pub type Revocation = Arc<OnceLock<Refusal>>;

/// A command that the gate has let through and journaled. However it ends, the gate is told: one
/// that is dropped counts as refused if it was not sent, and as of unknown outcome if it was.
pub struct DeviceCommand {
    /// What is asked.
    pub value: CommandValue,
    /// It must not be sent after this.
    pub deadline: Instant,
    command: CommandId,
    outcome: Result<(), Refusal>,
    revocation: Revocation,
    shared: Arc<Shared>,
}

impl DeviceCommand {
    /// Its settings.
    pub fn settings(&self) -> &Command {
        &self.shared.site.commands[self.command.0]
    }

    /// Refuses it if its deadline has passed, or the gate has revoked it.
    pub fn check_allowed(&self) -> Result<(), Refusal> {
        self.revocation.get().cloned().map_or(Ok(()), Err)?;
        if Instant::now() < self.deadline { Ok(()) } else { Err(Refusal::Expired) }
    }

    /// Call this once, right before the frame that operates is sent, and send it only on success.
    pub fn begin_sending(&mut self) -> Result<(), Refusal> {
        self.check_allowed()?;
        self.outcome = Err(Refusal::OutcomeUnknown("the connection to the device ended".into()));
        Ok(())
    }

    /// Tells the gate, and so the master, how it has ended.
    pub fn end(mut self, outcome: Result<(), Refusal>) {
        self.outcome = outcome;
    }
}

impl Drop for DeviceCommand {
    fn drop(&mut self) {
        let (name, outcome) = (self.settings().name.clone(), self.outcome.clone());
        self.shared.call(Call::CommandEnded { name, outcome });
    }
}

pub(crate) type Routes = Vec<Option<UnboundedSender<DeviceCommand>>>;

impl Hub {
    /// The commands for a device from now on. The gate lets one of each through at a time.
    pub fn device_commands(&self, device: DeviceId) -> UnboundedReceiver<DeviceCommand> {
        let (route, commands) = mpsc::unbounded_channel();
        self.routes()[device.0] = Some(route);
        commands
    }

    /// Hands a command to its device's driver. This is for the gate alone.
    pub fn send_to_driver(
        &self,
        device: DeviceId,
        (command, value): (CommandId, CommandValue),
        deadline: Instant,
    ) -> Revocation {
        let revocation = Revocation::default();
        let (outcome, shared) = (Err(Refusal::DeviceFailed), Arc::clone(&self.0));
        let command = DeviceCommand {
            value,
            deadline,
            command,
            outcome,
            revocation: Arc::clone(&revocation),
            shared,
        };
        if let Some(route) = &self.routes()[device.0] {
            let _ = route.send(command);
        }
        revocation
    }

    fn routes(&self) -> MutexGuard<'_, Routes> {
        self.0.routes.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
