//! The connection that an outstation serves, as the session and the crate's callbacks reach it.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use tokio::time::sleep;

use super::clock::Clock;
use super::event_pump::EventPump;
use super::gate::Gate;
use super::outputs::Outputs;
use super::selection::Selection;

const DISK_PAUSE: Duration = Duration::from_millis(2);

pub struct Served {
    pub gate: Gate,
    pub selection: Selection,
    pub clock: Clock,
    pub pump: EventPump,
    pub outputs: Outputs,
    /// The crate has marked the events of an unsolicited response as sent, and has no confirmation.
    pub is_unconfirmed: bool,
}

impl Served {
    pub fn fill(&mut self) {
        self.pump.fill(self.selection.age());
    }
}

/// It is empty between connections. All who use it are on the master's own thread.
#[derive(Clone, Default)]
pub struct Current(Arc<Mutex<Option<Served>>>);

impl Current {
    pub fn with<T>(&self, act: impl FnOnce(&mut Served) -> T) -> Option<T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).as_mut().map(act)
    }

    /// Serves a connection until the result is dropped.
    pub fn serve(&self, served: Served) -> Serving {
        self.set(Some(served));
        Serving(self.clone())
    }

    pub fn set(&self, served: Option<Served>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = served;
    }

    /// Fills the buffer, and waits for what is on its way from the disk if there is room for that.
    /// The class bits of the next fragment then tell of it.
    pub async fn fill_from_disk(self) {
        let awaits_disk = |served: &mut Served| {
            served.fill();
            served.pump.awaits_disk()
        };
        while self.with(awaits_disk) == Some(true) {
            sleep(DISK_PAUSE).await;
        }
    }
}

/// Hangs up when it is dropped, however the connection ends.
pub struct Serving(Current);

impl Drop for Serving {
    fn drop(&mut self) {
        self.0.set(None);
    }
}
