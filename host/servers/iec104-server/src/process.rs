//! The hub, in the shape that a session needs.

use vigie_hub::{Hub, MasterLink, MasterQueue};
use vigie_iec60870::station::Process;
use vigie_model::{Backlog, Event, EventSeq, PointId, Sample, Stamp, Update};

pub(crate) struct HubProcess {
    pub hub: Hub,
    /// Only the connection that carries its group's data has one.
    pub queue: Option<MasterQueue>,
    /// Held while data transfer is started.
    pub link: Option<MasterLink>,
    /// Later events wait, because they may follow from a request whose answer has not been seen.
    pub horizon: Option<EventSeq>,
}

impl HubProcess {
    /// Waits until there may be something new to send.
    pub async fn changed(&mut self) {
        match &mut self.queue {
            Some(queue) => queue.changed().await,
            None => std::future::pending().await,
        }
    }
}

impl Process for HubProcess {
    fn now(&self) -> Stamp {
        self.hub.now()
    }

    fn sample(&self, point: PointId) -> Sample {
        self.hub.sample(point)
    }

    fn peek_event(&mut self) -> Option<&Event> {
        let horizon = self.horizon;
        self.queue
            .as_mut()?
            .peek_event()
            .filter(|event| horizon.is_none_or(|last| event.seq <= last))
    }

    fn backlog(&self) -> Backlog {
        self.queue.as_ref().map_or(Backlog::Read, MasterQueue::backlog)
    }

    fn take_event(&mut self) {
        if let Some(queue) = &mut self.queue {
            queue.next_event();
        }
    }

    fn confirm(&mut self, seq: EventSeq) {
        if let Some(queue) = &mut self.queue {
            queue.confirm(seq);
        }
    }

    fn next_update(&mut self) -> Option<Update> {
        self.queue.as_mut()?.next_update()
    }
}
