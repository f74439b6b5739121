//! What is in the crate's database, and how much more it may take.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use dnp3::master::EventClasses;
use dnp3::outstation::database::{
    DatabaseHandle, EventBufferConfig, EventMode, UpdateInfo, UpdateOptions,
};
use vigie_hub::Hub;
use vigie_model::{EventSeq, PointId, Sample};
use vigie_site::Site;

use super::confirm::EventId;
use super::objects;

/// A g32v1 or g22v1 event with its index.
const MEASUREMENT_OCTETS: u16 = 7;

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
    has_journaled_analogs: bool,
}

impl Limits {
    pub fn new(fragment_octets: u16, site: &Site) -> Self {
        Self {
            journaled: 4096,
            coalesced: fragment_octets / MEASUREMENT_OCTETS + 1,
            has_journaled_analogs: site
                .points
                .iter()
                .any(vigie_site::Point::is_journaled_measurement),
        }
    }

    /// Room for the limits, and for the copies that [`EventBuffer::requeue`] makes.
    pub fn buffer_config(self) -> EventBufferConfig {
        let coalesced = 3 * self.coalesced;
        EventBufferConfig {
            max_binary: 2 * (self.journaled + coalesced),
            max_analog: 2
                * (coalesced + if self.has_journaled_analogs { self.journaled } else { 0 }),
            max_counter: 2 * coalesced,
            ..EventBufferConfig::no_events()
        }
    }
}

/// An event that the master has yet to confirm.
#[derive(Clone, Copy)]
pub struct BufferedEvent {
    pub point: PointId,
    pub sample: Sample,
    /// Its sequence number, if it comes from the journal.
    pub seq: Option<EventSeq>,
}

pub struct EventBuffer {
    pub limits: Limits,
    site: Arc<Site>,
    database: DatabaseHandle,
    events: BTreeMap<EventId, BufferedEvent>,
    complete: bool,
}

impl EventBuffer {
    /// Defines the site's points, at their present values.
    pub fn new(hub: &Hub, database: DatabaseHandle, limits: Limits) -> Self {
        let buffer = Self {
            limits,
            site: Arc::clone(hub.site()),
            database,
            events: BTreeMap::new(),
            complete: true,
        };
        let timed = hub.site().dnp3.as_ref().is_some_and(|settings| settings.timed_events);
        for (id, point) in hub.site().points() {
            buffer.database.transaction(|database| objects::define(database, point, timed));
            buffer.set_static(id, hub.sample(id));
        }
        buffer
    }

    pub fn set_static(&self, point: PointId, sample: Sample) {
        self.write(point, sample, UpdateOptions::no_event());
    }

    /// Adds an event. It may be an old one, so the static value stays.
    pub fn push(&mut self, event: BufferedEvent) {
        let event_only = UpdateOptions::new(false, EventMode::Force);
        match self.write(event.point, event.sample, event_only) {
            UpdateInfo::Created(id) => drop(self.events.insert(EventId(id), event)),
            _ => self.complete = false,
        }
    }

    /// Replaces each unconfirmed event by a copy that the crate has not marked as sent.
    /// The originals that it will not give up may arrive as duplicates.
    pub fn requeue(&mut self) {
        self.database
            .transaction(|database| database.discard_unselected_events(EventClasses::all()));
        for event in std::mem::take(&mut self.events).into_values() {
            self.push(event);
        }
    }

    /// Takes back the events of a class that are not on their way to the master, oldest first.
    pub fn take_unsent(&mut self, class: u8) -> Vec<BufferedEvent> {
        let classes = EventClasses::new(class == 1, class == 2, class == 3);
        let gone =
            self.database.transaction(|database| database.discard_unselected_events(classes));
        let gone = gone.num_class_1 + gone.num_class_2 + gone.num_class_3;
        let (ids, kinds): (Vec<_>, Vec<_>) = (self.events.iter())
            .map(|(id, event)| (*id, &self.site.points[event.point.0]))
            .filter(|(_, point)| point.dnp3_class() == Some(class))
            .map(|(id, point)| (id, point.kind()))
            .unzip();
        // The crate tells only how many. Within one type those are the newest. Among several
        // types they may be any, so all are taken back: a duplicate is better than a loss.
        let is_known = gone == 0 || kinds.windows(2).all(|pair| pair[0] == pair[1]);
        let kept = if is_known { ids.len().saturating_sub(gone) } else { 0 };
        ids[kept..].iter().filter_map(|id| self.events.remove(id)).collect()
    }

    /// Takes back an event that the master has confirmed, unless a copy has replaced it.
    pub fn remove(&mut self, id: EventId) -> Option<BufferedEvent> {
        self.events.remove(&id)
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

/// An event buffer that the session and the crate's callbacks both reach.
pub struct SharedEventBuffer(Mutex<EventBuffer>);

impl SharedEventBuffer {
    pub fn lock(&self) -> MutexGuard<'_, EventBuffer> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl From<EventBuffer> for SharedEventBuffer {
    fn from(buffer: EventBuffer) -> Self {
        Self(Mutex::new(buffer))
    }
}
