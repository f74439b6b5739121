//! The commands that the gate has let through for one device.

use std::time::Duration;

use tokio::sync::mpsc::UnboundedReceiver;
use vigie_hub::DeviceCommand;

/// A command that is dropped before it is sent is refused, as for a device that is down.
pub struct Commands(pub(crate) UnboundedReceiver<DeviceCommand>);

impl Commands {
    /// The next command. It may be cancelled.
    pub async fn next(&mut self) -> DeviceCommand {
        match self.0.recv().await {
            Some(command) => command,
            None => std::future::pending().await,
        }
    }

    /// Refuses every command for a while, so that none waits for the device to come back.
    pub async fn refuse_for(&mut self, pause: Duration) {
        let refuse = async {
            loop {
                drop(self.next().await);
            }
        };
        let _ = tokio::time::timeout(pause, refuse).await;
    }
}
