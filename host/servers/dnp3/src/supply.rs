//! Moves events and values from a master's queue to its outstation, and confirmations back.

use std::collections::BTreeSet;
use std::sync::Arc;

use vigie_hub::{Hub, MasterQueue};
use vigie_model::{EventSeq, PointId, Quality};

use crate::coalesce::Coalescer;
use crate::error::Error;
use crate::ledger::{EventId, Ledger};
use crate::window::{Offer, SharedWindow, Window};

pub struct Supply {
    hub: Hub,
    queue: MasterQueue,
    window: Arc<SharedWindow>,
    ledger: Ledger,
    cursor: EventSeq,
    /// One for each class, so that a class which is never read holds up no other.
    classes: [Coalescer; 3],
    /// The journal dropped events, so a point's last event may not tell its state.
    states_in_doubt: bool,
}

impl Supply {
    /// The queue must be older than the window's values, or a change could fall between them.
    pub fn new(hub: Hub, mut queue: MasterQueue, window: Arc<SharedWindow>) -> Self {
        // Asking raises "events lost". The master's opening integrity poll gives it the states.
        queue.newly_lost();
        let mut supply = Self {
            hub,
            queue,
            window,
            ledger: Ledger::default(),
            cursor: EventSeq::default(),
            classes: Default::default(),
            states_in_doubt: false,
        };
        supply.report_statistics();
        supply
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

    /// Takes the master's confirmation of these events, and fills their places.
    pub fn confirm(&mut self, events: &[EventId]) -> Result<(), Error> {
        for &id in events {
            let Some(offer) = self.window.lock().withdraw(id) else {
                continue;
            };
            if let Some(seq) = offer.seq {
                self.ledger.settle(seq);
            } else if let Some(class) = self.class_of(offer.point) {
                class.confirm(offer.point);
            }
        }
        self.top_up()
    }

    /// Gives the outstation as much as it has room for.
    pub fn top_up(&mut self) -> Result<(), Error> {
        let window = Arc::clone(&self.window);
        let mut window = window.lock();
        // Static values follow events in a response, so they are read last and are never older.
        self.take_events(&mut window);
        self.mend_loss();
        self.take_updates(&mut window);
        if self.ledger.settled_through() > self.cursor {
            self.cursor = self.ledger.settled_through();
            self.queue.confirm(self.cursor);
        }
        window.is_sound().then_some(()).ok_or(Error::Buffer)
    }

    fn take_events(&mut self, window: &mut Window) {
        while self.ledger.open_count() < window.limits.journaled.into()
            && let Some(event) = self.queue.next_event()
        {
            self.ledger.open(event.seq);
            match event.change() {
                Some((point, sample)) => {
                    window.offer(Offer { point, sample, seq: Some(event.seq) })
                }
                // The fabric lost records. The crate sets its overflow bit only with a full
                // buffer, so the "events lost" point tells of it.
                None => self.ledger.settle(event.seq),
            }
        }
    }

    /// After a loss, follows what is left of the backlog with the state of every status point.
    fn mend_loss(&mut self) {
        self.states_in_doubt |= self.queue.newly_lost() > 0;
        if self.states_in_doubt && self.queue.peek_event().is_none() {
            self.states_in_doubt = false;
            let site = Arc::clone(self.hub.site());
            for (id, _) in site.points().filter(|(_, point)| point.kind().is_status()) {
                self.report(id);
            }
        }
    }

    fn take_updates(&mut self, window: &mut Window) {
        let mut outdated_classes = BTreeSet::new();
        while let Some(update) = self.queue.next_update() {
            window.set_static(update.point, update.sample);
            if update.report {
                self.report(update.point);
                outdated_classes.extend(self.class_with_older_statistic(update.point));
            }
        }
        for class in outdated_classes {
            self.supersede(window, class);
        }
        for class in &mut self.classes {
            while let Some(point) = class.next(window.limits.coalesced.into()) {
                let sample = self.hub.sample(point);
                window.set_static(point, sample);
                window.offer(Offer { point, sample, seq: None });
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
    fn supersede(&mut self, window: &mut Window, class: u8) {
        for mut offer in window.recall(class) {
            if self.hub.site().points[offer.point.0].is_statistic() {
                offer.sample = self.hub.sample(offer.point);
                window.set_static(offer.point, offer.sample);
                self.classes[usize::from(class) - 1].supersede(offer.point);
            }
            window.offer(offer);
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
