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

use crate::ledger::EventId;
use crate::objects;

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
}

impl Limits {
    pub fn new(fragment_octets: u16) -> Self {
        Self { journaled: 4096, coalesced: fragment_octets / MEASUREMENT_OCTETS + 1 }
    }

    /// Room for the limits, and for the copies that [`Window::offer_again`] makes.
    pub fn event_buffer(self) -> EventBufferConfig {
        let coalesced = 3 * self.coalesced;
        EventBufferConfig {
            max_binary: 2 * (self.journaled + coalesced),
            max_analog: 2 * coalesced,
            max_counter: 2 * coalesced,
            ..EventBufferConfig::no_events()
        }
    }
}

/// An event that the master has yet to confirm.
#[derive(Clone, Copy)]
pub struct Offer {
    pub point: PointId,
    pub sample: Sample,
    /// Its place, if it comes from the journal.
    pub seq: Option<EventSeq>,
}

pub struct Window {
    pub limits: Limits,
    site: Arc<Site>,
    database: DatabaseHandle,
    offers: BTreeMap<EventId, Offer>,
    sound: bool,
}

impl Window {
    /// Defines the site's points, at their present values.
    pub fn new(hub: &Hub, database: DatabaseHandle, limits: Limits) -> Self {
        let window = Self {
            limits,
            site: Arc::clone(hub.site()),
            database,
            offers: BTreeMap::new(),
            sound: true,
        };
        let timed = hub.site().dnp3.as_ref().is_some_and(|settings| settings.timed_events);
        for (id, point) in hub.site().points() {
            window.database.transaction(|database| objects::define(database, point, timed));
            window.set_static(id, hub.sample(id));
        }
        window
    }

    pub fn set_static(&self, point: PointId, sample: Sample) {
        self.write(point, sample, UpdateOptions::no_event());
    }

    /// Adds an event. It may be an old one, so the static value stays.
    pub fn offer(&mut self, offer: Offer) {
        let event_only = UpdateOptions::new(false, EventMode::Force);
        match self.write(offer.point, offer.sample, event_only) {
            UpdateInfo::Created(id) => drop(self.offers.insert(EventId(id), offer)),
            _ => self.sound = false,
        }
    }

    /// Replaces each unconfirmed event by a copy that the crate has not marked as sent.
    /// The originals that it will not give up may arrive as duplicates.
    pub fn offer_again(&mut self) {
        self.database
            .transaction(|database| database.discard_unselected_events(EventClasses::all()));
        for offer in std::mem::take(&mut self.offers).into_values() {
            self.offer(offer);
        }
    }

    /// Takes back the events of a class that are not on their way to the master, oldest first.
    pub fn recall(&mut self, class: u8) -> Vec<Offer> {
        let classes = EventClasses::new(class == 1, class == 2, class == 3);
        let gone =
            self.database.transaction(|database| database.discard_unselected_events(classes));
        let gone = gone.num_class_1 + gone.num_class_2 + gone.num_class_3;
        let (ids, kinds): (Vec<_>, Vec<_>) = (self.offers.iter())
            .map(|(id, offer)| (*id, &self.site.points[offer.point.0]))
            .filter(|(_, point)| point.dnp3_class() == Some(class))
            .map(|(id, point)| (id, point.kind()))
            .unzip();
        // The crate tells only how many. Within one type those are the newest. Among several
        // types they may be any, so all are taken back: a duplicate is better than a loss.
        let is_known = gone == 0 || kinds.windows(2).all(|pair| pair[0] == pair[1]);
        let kept = if is_known { ids.len().saturating_sub(gone) } else { 0 };
        ids[kept..].iter().filter_map(|id| self.offers.remove(id)).collect()
    }

    /// Takes back an event that the master has confirmed, unless a copy has replaced it.
    pub fn withdraw(&mut self, id: EventId) -> Option<Offer> {
        self.offers.remove(&id)
    }

    /// Whether the crate has kept every event. If not, only a new connection sends them all.
    pub fn is_sound(&self) -> bool {
        self.sound
    }

    fn write(&self, point: PointId, sample: Sample, how: UpdateOptions) -> UpdateInfo {
        let point = &self.site.points[point.0];
        self.database.transaction(|database| objects::write(database, point, sample, how))
    }
}

/// A window that the session and the crate's callbacks both reach.
pub struct SharedWindow(Mutex<Window>);

impl SharedWindow {
    pub fn lock(&self) -> MutexGuard<'_, Window> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl From<Window> for SharedWindow {
    fn from(window: Window) -> Self {
        Self(Mutex::new(window))
    }
}
