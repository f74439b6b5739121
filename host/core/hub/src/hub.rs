//! The protocols' side: reading points, and asking the gate.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Instant;

use tokio::sync::oneshot;
use vigie_model::{
    Conditions, DeviceId, EventSeq, Indications, LabOrder, LabRefusal, Origin, PointId, Refusal,
    Report, Sample, Stamp, TestMode,
};
use vigie_site::Site;

use crate::cursor::SharedCursor;
use crate::shared::Shared;
use crate::{GateRequest, MasterQueue, MasterStatus, Observer, UnitStatus};

/// What a protocol has for the engine's thread.
#[derive(Debug)]
pub enum Call {
    /// A request for the command gate.
    Request(GateRequest),
    /// A driver has finished with a command.
    CommandEnded {
        /// The command's name, since the site may have changed meanwhile.
        name: String,
        /// Whether the device has accepted it.
        outcome: Result<(), Refusal>,
    },
    /// A device says that a command which it had confirmed has failed.
    CommandAborted {
        /// The device's name.
        device: String,
        /// The command's name.
        name: String,
    },
    /// What a device of the plant has said.
    Acquired {
        /// Which device.
        device: DeviceId,
        /// What it said.
        report: Report,
        /// The site whose numbers it uses.
        site: Arc<Site>,
        /// When the driver handed it over.
        at: Instant,
        /// To be told once its events are in the journal.
        stored: oneshot::Sender<()>,
    },
    /// An order for the test mode.
    Lab {
        /// Who asks.
        origin: Origin,
        /// What is asked.
        order: LabOrder,
        /// Where the answer goes, once the order is in the journal.
        reply: oneshot::Sender<Result<(), LabRefusal>>,
    },
    /// A connection has ended, and its selections with it.
    HungUp(Origin),
    /// Someone wants to know how the unit is doing.
    Status(oneshot::Sender<UnitStatus>),
    /// A master is back, and the journal had dropped some of its events.
    Overflowed,
}

/// A protocol's handle on the appliance. Clones are cheap.
#[derive(Clone)]
pub struct Hub(pub(crate) Arc<Shared>);

impl Hub {
    /// The running site.
    pub fn site(&self) -> &Arc<Site> {
        &self.0.site
    }

    /// A point's newest state. It is never older than an event that a queue has given.
    pub fn sample(&self, point: PointId) -> Sample {
        self.0.cache().sample(point)
    }

    /// The newest event that has been published.
    pub fn head(&self) -> EventSeq {
        self.0.cache().head
    }

    /// The unit's time.
    pub fn now(&self) -> Stamp {
        self.0.cache().now()
    }

    /// What the master of that name has yet to confirm, and whatever follows.
    pub fn queue(&self, master: &str) -> Option<MasterQueue> {
        let (index, master) =
            self.site().masters().enumerate().find(|(_, known)| known.name == master)?;
        Some(MasterQueue::new(Arc::clone(&self.0), index, master.protocol))
    }

    /// Everything that is published from now on, and the journal behind it.
    pub fn observer(&self) -> Observer {
        Observer::new(Arc::clone(&self.0))
    }

    /// How the masters are doing, in the order of [`Site::masters`].
    pub fn masters(&self) -> Vec<MasterStatus> {
        let head = self.0.cache().head;
        let masters = self.0.cursors.iter().map(SharedCursor::lock).map(|progress| MasterStatus {
            connected: progress.queues > 0,
            link_changes: progress.link.changes,
            behind: head.0.saturating_sub(progress.cursor.confirmed.0),
            lost: progress.cursor.lost,
        });
        masters.collect()
    }

    /// How the unit is doing, unless it is stopping or stalled. It reads the fabric, so ask sparingly.
    pub async fn status(&self) -> Option<UnitStatus> {
        let (reply, status) = oneshot::channel();
        self.0.call(Call::Status(reply));
        self.0.common.watchdog.unless_stalled(status).await?.ok()
    }

    /// Hands the engine what a device has said, and waits until its events are in the journal. Only
    /// then may the device be told that they have arrived. It fails if the appliance is stopping.
    pub async fn acquired(&self, device: DeviceId, report: Report) -> Result<(), Refusal> {
        let (stored, told) = oneshot::channel();
        self.0.call(Call::Acquired {
            device,
            report,
            site: Arc::clone(self.site()),
            at: Instant::now(),
            stored,
        });
        told.await.map_err(|_| Refusal::Stopping)
    }

    /// The state of the unit and of its outputs, unless the engine has stopped turning.
    pub fn conditions(&self) -> Option<Arc<Conditions>> {
        let is_stalled = self.0.cache().is_stalled;
        (!is_stalled).then(|| Arc::clone(&self.0.common.conditions.borrow()))
    }

    /// Publishes them without waiting for a commit. This is for the engine alone.
    pub fn set_conditions(&self, conditions: Conditions) {
        self.0.common.conditions.send_replace(Arc::new(conditions));
    }

    /// Tells the gate that a device has given up a command which it had confirmed.
    pub fn command_aborted(&self, device: String, name: String) {
        self.0.call(Call::CommandAborted { device, name });
    }

    /// The test mode, if the unit is in it.
    pub fn test_mode(&self) -> Option<TestMode> {
        self.0.common.test_mode.borrow().clone()
    }

    /// The DNP3 indications that a tester has raised.
    pub fn forced_indications(&self) -> Indications {
        self.0.common.test_mode.borrow().as_ref().map(|mode| mode.indications).unwrap_or_default()
    }

    /// Gives the engine a tester's order, which it journals. The caller has checked the role.
    pub async fn lab(&self, origin: Origin, order: LabOrder) -> Result<(), LabRefusal> {
        let (reply, answer) = oneshot::channel();
        self.0.call(Call::Lab { origin, order, reply });
        answer.await.unwrap_or(Err(LabRefusal::Stopping))
    }

    /// Marks every point as not topical while the engine does not turn. Run it on another thread.
    pub async fn watch_engine(self) -> Infallible {
        self.0.common.watchdog.run().await
    }

    /// Tells the gate that a connection has ended.
    pub fn hang_up(&self, origin: Origin) {
        self.0.call(Call::HungUp(origin));
    }
}
