//! Moves events and values from a master's queue to its outstation, and confirmations back.

use std::collections::BTreeSet;
use std::sync::Arc;

use vigie_hub::{Hub, MasterQueue};
use vigie_model::{Backlog, EventSeq, PointId, Quality};

use super::coalesce::Coalescer;
use super::confirm::{ConfirmTracker, EventId};
use super::error::Error;
use super::event_buffer::{BufferedEvent, EventBuffer, SharedEventBuffer};

pub struct EventPump {
    hub: Hub,
    queue: MasterQueue,
    buffer: Arc<SharedEventBuffer>,
    tracker: ConfirmTracker,
    cursor: EventSeq,
    /// One for each class, so that a class which is never read holds up no other.
    classes: [Coalescer; 3],
    /// The journal dropped events, so a point's last event may not tell its state.
    states_in_doubt: bool,
}

impl EventPump {
    /// The queue must be older than the buffer's values, or a change could fall between them.
    pub fn new(hub: Hub, mut queue: MasterQueue, buffer: Arc<SharedEventBuffer>) -> Self {
        // Asking raises "events lost". The master's opening integrity poll gives it the states.
        queue.newly_lost();
        let mut pump = Self {
            hub,
            queue,
            buffer,
            tracker: ConfirmTracker::default(),
            cursor: EventSeq::default(),
            classes: Default::default(),
            states_in_doubt: false,
        };
        pump.report_statistics();
        pump
    }

    /// Nothing tells whether the master has the latest block, so each connection begins with it.
    fn report_statistics(&mut self) {
        let site = Arc::clone(self.hub.site());
        for (id, _) in site.points().filter(|(_, point)| point.is_statistic()) {
            if !self.hub.sample(id).quality.contains(Quality::NOT_INITIALISED) {
                self.report(id);
            }
        }
    }

    /// Waits until there may be something new. It may be cancelled.
    pub async fn changed(&mut self) {
        self.queue.changed().await;
    }

    /// Takes the master's confirmation of these events.
    pub fn confirm(&mut self, events: &[EventId]) {
        for &id in events {
            let Some(event) = self.buffer.lock().remove(id) else {
                continue;
            };
            if let Some(seq) = event.seq {
                self.tracker.settle(seq);
            } else if let Some(class) = self.class_of(event.point) {
                class.confirm(event.point);
            }
        }
    }

    /// Fills the buffer, and waits for what is on its way from the disk if there is room for that.
    /// The class bits of the next fragment then tell of it.
    pub async fn fill_from_disk(&mut self) -> Result<(), Error> {
        loop {
            self.fill()?;
            let has_room = self.tracker.open_count() < self.buffer.lock().limits.journaled.into();
            if !has_room || self.queue.backlog() != Backlog::Loading {
                return Ok(());
            }
            self.changed().await;
        }
    }

    /// Gives the outstation as much as it has room for.
    pub fn fill(&mut self) -> Result<(), Error> {
        let buffer = Arc::clone(&self.buffer);
        let mut buffer = buffer.lock();
        // Static values follow events in a response, so they are read last and are never older.
        self.take_events(&mut buffer);
        self.report_after_loss();
        self.take_updates(&mut buffer);
        if self.tracker.settled_through() > self.cursor {
            self.cursor = self.tracker.settled_through();
            self.queue.confirm(self.cursor);
        }
        buffer.is_complete().then_some(()).ok_or(Error::Buffer)
    }

    fn take_events(&mut self, buffer: &mut EventBuffer) {
        while self.tracker.open_count() < buffer.limits.journaled.into()
            && let Some(event) = self.queue.next_event()
        {
            self.tracker.open(event.seq);
            match event.change() {
                Some((point, sample)) => {
                    buffer.push(BufferedEvent { point, sample, seq: Some(event.seq) })
                }
                // The fabric lost records. The crate sets its overflow bit only with a full
                // buffer, so the "events lost" point tells of it.
                None => self.tracker.settle(event.seq),
            }
        }
    }

    /// After a loss, follows what is left of the backlog with the state of every journaled point.
    fn report_after_loss(&mut self) {
        self.states_in_doubt |= self.queue.newly_lost() > 0;
        if self.states_in_doubt
            && self.queue.peek_event().is_none()
            && self.queue.backlog() == Backlog::Read
        {
            self.states_in_doubt = false;
            let site = Arc::clone(self.hub.site());
            for (id, _) in site.points().filter(|(_, point)| point.is_journaled()) {
                self.report(id);
            }
        }
    }

    fn take_updates(&mut self, buffer: &mut EventBuffer) {
        let mut outdated_classes = BTreeSet::new();
        while let Some(update) = self.queue.next_update() {
            buffer.set_static(update.point, update.sample);
            if update.report {
                self.report(update.point);
                outdated_classes.extend(self.class_with_older_statistic(update.point));
            }
        }
        for class in outdated_classes {
            self.supersede(buffer, class);
        }
        for class in &mut self.classes {
            while let Some(point) = class.next(buffer.limits.coalesced.into()) {
                let sample = self.hub.sample(point);
                buffer.set_static(point, sample);
                buffer.push(BufferedEvent { point, sample, seq: None });
            }
        }
    }

    fn class_with_older_statistic(&self, id: PointId) -> Option<u8> {
        let point = &self.hub.site().points[id.0];
        let class = point.dnp3_class().filter(|_| point.is_statistic())?;
        self.classes[usize::from(class) - 1].is_unconfirmed(id).then_some(class)
    }

    /// Gives the unsent statistics of a class their newest values. Without a time, a master would
    /// take an older interval's for this one's.
    fn supersede(&mut self, buffer: &mut EventBuffer, class: u8) {
        for mut event in buffer.take_unsent(class) {
            if self.hub.site().points[event.point.0].is_statistic() {
                event.sample = self.hub.sample(event.point);
                buffer.set_static(event.point, event.sample);
                self.classes[usize::from(class) - 1].supersede(event.point);
            }
            buffer.push(event);
        }
    }

    fn report(&mut self, point: PointId) {
        if let Some(class) = self.class_of(point) {
            class.report(point);
        }
    }

    fn class_of(&mut self, point: PointId) -> Option<&mut Coalescer> {
        let class = self.hub.site().points[point.0].dnp3_class()?;
        self.classes.get_mut(usize::from(class) - 1)
    }
}
