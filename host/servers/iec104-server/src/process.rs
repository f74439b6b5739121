//! The hub, in the shape that a session needs.

use vigie_hub::{Feed, Hub};
use vigie_iec60870::station::Process;
use vigie_model::{Event, EventSeq, PointId, Sample, Stamp, Update};

pub(crate) struct HubProcess {
    pub hub: Hub,
    /// Only the connection that carries its group's data has one.
    pub feed: Option<Feed>,
}

impl HubProcess {
    /// Waits until there may be something new to send.
    pub async fn changed(&mut self) {
        match &mut self.feed {
            Some(feed) => feed.changed().await,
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
        self.feed.as_mut()?.peek_event()
    }

    fn take_event(&mut self) {
        if let Some(feed) = &mut self.feed {
            feed.next_event();
        }
    }

    fn confirm(&mut self, seq: EventSeq) {
        if let Some(feed) = &mut self.feed {
            feed.confirm(seq);
        }
    }

    fn next_update(&mut self) -> Option<Update> {
        self.feed.as_mut()?.next_update()
    }
}
