//! What the recorder and the hubs share.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::watch;
use vigie_journal::Reader;
use vigie_model::{Conditions, Event, EventSeq, TestMode, Update};
use vigie_site::Site;

use crate::Call;
use crate::backlog::BacklogReader;
use crate::cache::PointCache;
use crate::cursor::SharedCursor;
use crate::device_command::Routes;
use crate::watchdog::Watchdog;

/// What outlasts a change of site.
pub(crate) struct Common {
    /// Passes a call to the engine's thread.
    pub call: Box<dyn Fn(Call) + Send + Sync>,
    pub test_mode: watch::Sender<Option<TestMode>>,
    pub conditions: watch::Sender<Arc<Conditions>>,
    pub opening_head: Mutex<Option<EventSeq>>,
    pub backlog: BacklogReader,
    pub watchdog: Watchdog,
}

/// What belongs to one site.
pub(crate) struct Shared {
    pub site: Arc<Site>,
    pub cache: Mutex<PointCache>,
    /// In the order of [`Site::masters`].
    pub cursors: Vec<SharedCursor>,
    /// The way to the driver of each device.
    pub routes: Mutex<Routes>,
    pub reader: Reader,
    pub published: watch::Sender<()>,
    pub common: Arc<Common>,
}

impl Shared {
    pub fn cache(&self) -> MutexGuard<'_, PointCache> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn call(&self, call: Call) {
        (self.common.call)(call);
    }

    pub fn publish(&self, head: EventSeq, events: Vec<Event>, updates: &[Update]) {
        self.cache().publish(head, events, updates);
        self.published.send_replace(());
    }
}

/// How long the disk may take before it counts as failed.
pub(crate) fn commit_timeout(site: &Site) -> Duration {
    Duration::from_millis(site.journal.commit_timeout_ms.into())
}
