//! What is in the crate's database, and how much more it may take.

use std::collections::BTreeMap;
use std::sync::Arc;

use dnp3::master::EventClasses;
use dnp3::outstation::database::{
    DatabaseHandle, EventBufferConfig, EventMode, UpdateInfo, UpdateOptions,
};
use vigie_model::{Dnp3Type, EventSeq, PointId, Sample};
use vigie_site::{Dnp3, Site};

use super::confirm::EventId;
use super::{frozen, objects};

/// A g32v1 or g22v1 event with its index.
const MEASUREMENT_OCTETS: u16 = 7;

pub const CLASSES: [u8; 3] = [1, 2, 3];

/// How many unconfirmed events the crate is given.
///
/// Both limits are more than one fragment holds. While more waits behind them, some event is
/// therefore always unsent, and the crate sets its class bit.
#[derive(Clone, Copy)]
pub struct Limits {
    /// Events from the journal.
    pub journaled: u16,
    /// Measurements and counters in each class. The crate sends in order of arrival, so this is
    /// also what a status event may find ahead of it.
    pub coalesced: u16,
}

impl Limits {
    pub fn new(fragment_octets: u16) -> Self {
        Self {
            journaled: Dnp3::OFFERED_EVENTS,
            coalesced: fragment_octets / MEASUREMENT_OCTETS + 1,
        }
    }

    /// Room for the limits, for a second event of each measurement, and for the copies that
    /// [`EventBuffer::requeue`] makes.
    pub fn buffer_config(self, site: &Site) -> EventBufferConfig {
        let room = |input: Dnp3Type| {
            let is_journaled =
                site.points.iter().any(|it| it.dnp3_type() == input && it.is_journaled());
            2 * (3 * (2 * self.coalesced + 1) + if is_journaled { self.journaled } else { 0 })
        };
        EventBufferConfig {
            max_binary: room(Dnp3Type::Binary),
            max_analog: room(Dnp3Type::Analog),
            max_counter: room(Dnp3Type::Counter),
            max_frozen_counter: frozen::EVENT_ROOM,
            ..EventBufferConfig::no_events()
        }
    }
}

/// A change that the master has yet to confirm.
#[derive(Clone, Copy)]
pub struct BufferedEvent {
    pub point: PointId,
    pub sample: Sample,
    /// Its sequence number, if it comes from the journal.
    pub seq: Option<EventSeq>,
}

#[derive(Clone, Copy)]
pub enum Content {
    Change(BufferedEvent),
    /// A copy that keeps its class's bit set. See [`EventBuffer::hold_class_bits`].
    Placeholder,
    /// The news that so many events are lost.
    Loss(u32),
}

pub struct EventBuffer {
    pub limits: Limits,
    /// Whether the events on their way may have been read by type, and not by class.
    pub is_being_read: bool,
    site: Arc<Site>,
    database: DatabaseHandle,
    /// Each with its class.
    events: BTreeMap<EventId, (u8, Content)>,
    /// The place of the newest [`Content::Loss`].
    loss: Option<EventId>,
    complete: bool,
}

impl EventBuffer {
    /// Defines the site's points. An earlier connection's events go: the journal has them.
    pub fn new(site: Arc<Site>, database: DatabaseHandle, limits: Limits) -> Self {
        let timed = site.dnp3.as_ref().is_some_and(|settings| settings.timed_events);
        database.transaction(|database| {
            database.discard_unselected_events(EventClasses::all());
            site.points.iter().for_each(|point| objects::define(database, point, timed));
        });
        let events = BTreeMap::new();
        Self { limits, is_being_read: false, site, database, events, loss: None, complete: true }
    }

    pub fn database(&self) -> &DatabaseHandle {
        &self.database
    }

    pub fn set_static(&self, point: PointId, sample: Sample) {
        self.write(point, sample, UpdateOptions::no_event());
    }

    /// Adds an event. It may be an old one, so the static value stays.
    pub fn push(&mut self, event: BufferedEvent) {
        self.push_as(event, Content::Change(event));
    }

    fn push_as(&mut self, event: BufferedEvent, content: Content) {
        let event_only = UpdateOptions::new(false, EventMode::Force);
        let class = self.site.points[event.point.0].dnp3_class();
        match (self.write(event.point, event.sample, event_only), class) {
            (UpdateInfo::Created(id), Some(class)) => {
                self.events.insert(EventId(id), (class, content));
            }
            _ => self.complete = false,
        }
    }

    /// Has IIN2.3 set until the master confirms the news of this many lost events.
    pub fn show_loss(&mut self, count: u32) {
        let shown = self.loss.and_then(|id| self.events.get(&id));
        if count == 0 || matches!(shown, Some(&(_, Content::Loss(told))) if told == count) {
            return;
        }
        if let Some(id) = self.loss {
            self.events.remove(&id);
        }
        let index = self.site.dnp3_loss_index();
        self.loss = self.database.transaction(|it| frozen::overflow(it, index, count)).map(EventId);
        self.events.extend(self.loss.map(|id| (id, (frozen::LOSS_CLASS, Content::Loss(count)))));
    }

    /// The crate clears a class's bit once its events are sent, though "disable unsolicited" may
    /// yet leave them unconfirmed. So each class is given a copy of its newest event, which
    /// [`EventBuffer::take_unsent`] removes.
    pub fn hold_class_bits(&mut self) {
        for class in CLASSES {
            let is_held = (self.events.values())
                .any(|(own, content)| *own == class && matches!(content, Content::Placeholder));
            let newest = self.changes(class).next_back();
            if let (Some(newest), false) = (newest, is_held) {
                self.push_as(newest, Content::Placeholder);
            }
        }
    }

    /// The unconfirmed changes of a class, oldest first.
    pub fn changes(&self, class: u8) -> impl DoubleEndedIterator<Item = BufferedEvent> {
        self.events.values().filter_map(move |entry| match *entry {
            (own, Content::Change(event)) if own == class => Some(event),
            _ => None,
        })
    }

    /// Replaces each unconfirmed change by a copy that the crate has not marked as sent.
    /// The originals that it will not give up may arrive as duplicates.
    pub fn requeue(&mut self) {
        self.database
            .transaction(|database| database.discard_unselected_events(EventClasses::all()));
        for (_, content) in std::mem::take(&mut self.events).into_values() {
            if let Content::Change(event) = content {
                self.push(event);
            }
        }
    }

    /// Takes back the changes of a class that are not on their way to the master, oldest first.
    pub fn take_unsent(&mut self, class: u8) -> Vec<(EventId, BufferedEvent)> {
        let classes = EventClasses::new(class == 1, class == 2, class == 3);
        let gone =
            self.database.transaction(|database| database.discard_unselected_events(classes));
        let gone = gone.num_class_1 + gone.num_class_2 + gone.num_class_3;
        let (ids, types): (Vec<_>, Vec<_>) = (self.events.iter())
            .filter(|(_, (own, _))| *own == class)
            .map(|(id, (_, content))| match content {
                Content::Change(event) => (*id, Some(self.site.points[event.point.0].dnp3_type())),
                _ => (*id, None),
            })
            .unzip();
        // The crate tells only how many. Within one type those are the newest. After a read by
        // type they may be any, so all are taken back: a duplicate is better than a loss.
        let is_known =
            gone == 0 || !self.is_being_read || types.windows(2).all(|pair| pair[0] == pair[1]);
        let kept = if is_known { ids.len().saturating_sub(gone) } else { 0 };
        let take = |id: &EventId| match self.events.remove(id)? {
            (_, Content::Change(event)) => Some((*id, event)),
            _ => None,
        };
        ids[kept..].iter().filter_map(take).collect()
    }

    /// Takes back an event that the master has confirmed, unless a copy has replaced it.
    pub fn remove(&mut self, id: EventId) -> Option<Content> {
        self.events.remove(&id).map(|(_, content)| content)
    }

    /// Whether the crate has kept every event. If not, only a new connection sends them all.
    pub fn is_complete(&self) -> bool {
        self.complete
    }

    fn write(&self, point: PointId, sample: Sample, how: UpdateOptions) -> UpdateInfo {
        let point = &self.site.points[point.0];
        self.database.transaction(|database| objects::write(database, point, sample, how))
    }
}
