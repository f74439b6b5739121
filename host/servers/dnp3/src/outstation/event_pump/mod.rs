//! Moves events and values from a master's queue to its outstation, and confirmations back.

mod freeze;
mod journaled;
mod measurements;

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;
use std::time::Duration;

use vigie_hub::{Hub, MasterQueue};
use vigie_model::{Backlog, EventSeq, PointId, Sample};
use vigie_site::Site;

use super::coalesce::Coalescer;
use super::confirm::{ConfirmTracker, EventId};
use super::event_buffer::{CLASSES, Content, EventBuffer};
use super::master_state::MasterState;
use super::token::SessionToken;

/// How long events wait for the OPERATE of a selection, which their confirmation would cancel.
/// Each leaves a margin within the age that Hydro-Québec allows, of 1 s and 3 s.
const STATUS_HOLD: Duration = Duration::from_millis(500);
pub const MEASUREMENT_HOLD: Duration = Duration::from_secs(2);

pub struct EventPump {
    hub: Hub,
    site: Arc<Site>,
    queue: MasterQueue,
    token: Arc<SessionToken>,
    pub buffer: EventBuffer,
    state: MasterState,
    tracker: ConfirmTracker,
    /// One for each class, so that a class which is never read holds up no other.
    classes: [Coalescer; 3],
    is_timed: bool,
    /// The newest event of each point that has been taken from the journal.
    last_taken: HashMap<PointId, Sample>,
    /// Journaled points whose static values are out of date.
    outdated: BTreeSet<PointId>,
    /// States have been sent in place of the events up to this one.
    overtaken_through: EventSeq,
    /// Events that have been dropped since the queue was last told.
    dropped: u64,
    /// Lost events, of which the master has yet to confirm the news.
    lost: u32,
    /// The journal dropped events, so a point's last event may not tell its state.
    states_in_doubt: bool,
}

impl EventPump {
    /// Gives the outstation the present values, and the events that may go before them.
    pub fn new(
        hub: Hub,
        queue: MasterQueue,
        token: Arc<SessionToken>,
        buffer: EventBuffer,
    ) -> Self {
        let site = Arc::clone(hub.site());
        let mut pump = Self {
            state: MasterState::load(&queue),
            is_timed: site.dnp3.as_ref().is_some_and(|settings| settings.timed_events),
            site: Arc::clone(&site),
            hub,
            queue,
            token,
            buffer,
            tracker: ConfirmTracker::default(),
            classes: Default::default(),
            last_taken: HashMap::new(),
            outdated: BTreeSet::new(),
            overtaken_through: EventSeq::default(),
            dropped: 0,
            lost: 0,
            states_in_doubt: false,
        };
        for (id, _) in site.points() {
            pump.buffer.set_static(id, pump.present(id));
            pump.show_frozen(id);
        }
        // IIN2.3 asks for an integrity poll, which gives the states.
        pump.count_lost();
        pump.report_statistics();
        pump.prepare_for_read();
        pump
    }

    /// Takes the master's confirmation of these events.
    pub fn confirm(&mut self, events: &[EventId]) {
        for &id in events {
            match self.buffer.remove(id) {
                Some(Content::Change(event)) => match event.seq {
                    Some(seq) => self.tracker.settle(seq),
                    None => self.confirm_measurement(event),
                },
                Some(Content::Loss(_)) => self.lost = 0,
                Some(Content::Placeholder) | None => {}
            }
        }
    }

    /// Gives the outstation as much as it has room for. `selected` is the age of a selection.
    pub fn fill(&mut self, selected: Option<Duration>) {
        let may_send = |hold| selected.is_none_or(|age| age >= hold);
        loop {
            self.take_updates();
            if may_send(STATUS_HOLD) {
                self.take_events();
            }
            self.update_statics();
            // Otherwise an event has come meanwhile, which a static value may already show.
            if !(may_send(STATUS_HOLD) && self.has_room() && self.queue.peek_event().is_some()) {
                break;
            }
        }
        self.note_losses();
        if may_send(MEASUREMENT_HOLD) {
            self.take_measurements();
        }
        self.buffer.show_loss(self.lost);
    }

    /// Puts in the buffer all that must precede the static values, with measurements at their newest.
    pub fn prepare_for_read(&mut self) {
        self.take_updates();
        self.drop_oldest();
        self.fill(None);
        for class in CLASSES {
            if self.class(class).outdated().next().is_some() {
                self.supersede(class);
            }
        }
        self.buffer.show_loss(self.lost);
    }

    /// Takes the placeholders out, and leaves what is unsent in the order of the classes.
    pub fn reorder(&mut self) {
        self.take_updates();
        CLASSES.into_iter().for_each(|class| self.supersede(class));
        self.fill(None);
    }

    /// Whether there is room for events that are on their way from the disk.
    pub fn awaits_disk(&self) -> bool {
        self.has_room() && self.queue.backlog() == Backlog::Loading
    }

    fn has_room(&self) -> bool {
        self.tracker.open_count() < self.buffer.limits.journaled.into()
    }

    fn present(&self, point: PointId) -> Sample {
        self.state.view(&self.site.points[point.0], self.hub.sample(point))
    }

    fn class(&mut self, class: u8) -> &mut Coalescer {
        &mut self.classes[usize::from(class) - 1]
    }
}

impl Drop for EventPump {
    /// The next connection is offered only the rest of a block.
    fn drop(&mut self) {
        self.state.store(&self.queue);
    }
}
