//! The journal's side: commit first, publish after.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use jiff::Timestamp;
use tokio::sync::watch;
use tracing::warn;
use vigie_journal::{Batch, Catalogue, Cursor, Journal};
use vigie_model::{Entry, Event, EventSeq, PointId, Sample, Stamp, Update};
use vigie_site::Site;

use crate::backlog::BacklogReader;
use crate::cache::{PointCache, concerns};
use crate::cursor::SharedCursor;
use crate::remap::IdRemap;
use crate::shared::{Common, Shared, commit_timeout};
use crate::watchdog::Watchdog;
use crate::{Call, Error, Hub, Turn};

/// How long a moved cursor may wait for a commit to share. Losing it costs only duplicates.
const CURSOR_DELAY: Duration = Duration::from_secs(1);

/// Old events are deleted this many at a time, so that no one commit takes long.
const DROP_STEP: usize = 256;

/// Opens the journal of a site.
pub fn open_journal(directory: &Path, site: &Site) -> Result<Journal, Error> {
    Journal::open(directory, catalogue(site), commit_timeout(site))
}

fn catalogue(site: &Site) -> Catalogue {
    Catalogue::new(site.points.iter().map(|point| (point.name.as_str(), point.kind())))
}

/// What a site's hubs share. A master that the site `before` also has keeps its place.
fn share(
    site: Arc<Site>,
    (journal, dropped_through): (&Journal, EventSeq),
    common: Arc<Common>,
    before: Option<&Shared>,
) -> Arc<Shared> {
    let head = journal.head();
    let place = |name: &str| {
        let mut known =
            before.into_iter().flat_map(|before| before.site.masters().zip(&before.cursors));
        if let Some((_, place)) = known.find(|(master, _)| master.name == name) {
            return place.clone();
        }
        let newcomer = Cursor { confirmed: head, lost: 0 };
        SharedCursor::new(
            journal.cursor(name).map_or(newcomer, |cursor| catch_up(cursor, dropped_through)),
            journal.state(&state_key(name)).unwrap_or_default(),
        )
    };
    let samples = site.points.iter().map(|point| Sample::unknown(point.kind())).collect();
    let shared = Arc::new(Shared {
        cursors: site.masters().map(|master| place(master.name)).collect(),
        cache: Mutex::new(PointCache::new(samples, Stamp::unsynchronised(Timestamp::now()), head)),
        routes: Mutex::new(vec![None; site.devices.len()]),
        reader: journal.reader(),
        published: watch::Sender::new(()),
        site,
        common,
    });
    shared.common.watchdog.add(&shared);
    shared
}

/// The journal's key for what a master's protocol keeps for it.
fn state_key(master: &str) -> String {
    format!("master {master}")
}

/// Nobody counted what was dropped while a master was out of the site file. All of it may have
/// been meant for that master.
fn catch_up(cursor: Cursor, dropped_through: EventSeq) -> Cursor {
    Cursor {
        confirmed: cursor.confirmed.max(dropped_through),
        lost: cursor.lost + dropped_through.0.saturating_sub(cursor.confirmed.0),
    }
}

/// Numbers, stores and publishes what the engine decides.
pub struct Recorder {
    shared: Arc<Shared>,
    earlier: Vec<IdRemap>,
    journal: Journal,
    head: EventSeq,
    dropped_through: EventSeq,
    /// The cursors as last committed. Until the first commit there are none.
    stored_cursors: Vec<Cursor>,
    last_commit: Instant,
}

impl Recorder {
    /// Takes over a journal. `call` passes the protocols' calls to the engine's thread.
    ///
    /// A master that the journal does not know begins with the next event.
    pub fn new(
        site: Arc<Site>,
        journal: Journal,
        call: impl Fn(Call) + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        let common = Common {
            call: Box::new(call),
            test_mode: watch::Sender::default(),
            conditions: watch::Sender::default(),
            opening_head: Mutex::new(Some(journal.head())),
            backlog: BacklogReader::start()?,
            watchdog: Watchdog::default(),
        };
        let dropped_through = journal.dropped_through();
        Ok(Self {
            shared: share(site, (&journal, dropped_through), Arc::new(common), None),
            earlier: Vec::new(),
            head: journal.head(),
            dropped_through,
            journal,
            stored_cursors: Vec::new(),
            last_commit: Instant::now(),
        })
    }

    /// Goes over to another site, and gives the stored states of its points. Hubs that have been
    /// handed out go on serving the points and commands that both sites have.
    pub fn change_site(&mut self, site: Arc<Site>) -> Result<Vec<(PointId, Sample)>, Error> {
        self.store_cursors()?;
        self.journal.change_site(catalogue(&site), commit_timeout(&site));
        let shared = share(
            site,
            (&self.journal, self.dropped_through),
            Arc::clone(&self.shared.common),
            Some(&self.shared),
        );
        let before = std::mem::replace(&mut self.shared, shared);
        let earlier =
            self.earlier.iter().filter_map(|remap| remap.shared.upgrade()).chain([before]);
        self.earlier = earlier.map(|remap| IdRemap::new(&remap, &self.shared.site)).collect();
        self.stored_cursors.clear();
        Ok(self.journal.latest())
    }

    /// A handle for a protocol.
    pub fn hub(&self) -> Hub {
        Hub(Arc::clone(&self.shared))
    }

    /// Whether all that has been recorded is on the disk.
    pub fn is_durable(&self) -> bool {
        self.journal.is_durable()
    }

    /// Whether the journal is kept in memory, or was a moment ago.
    pub fn is_failing(&self) -> bool {
        self.journal.is_failing()
    }

    /// Whether the journal has been found damaged since this was last asked. The cursors are then
    /// stored again with the next commit, and the caller's state should be too.
    pub fn take_damage(&mut self) -> bool {
        let is_damaged = self.journal.take_damage();
        if is_damaged {
            for mut progress in self.shared.cursors.iter().map(SharedCursor::lock) {
                progress.is_state_new = !progress.state.is_null();
            }
            self.stored_cursors.clear();
        }
        is_damaged
    }

    /// The newest event's place.
    pub fn head(&self) -> EventSeq {
        self.head
    }

    /// Publishes what the unit's clock read at an instant.
    pub fn set_clock(&self, at: Instant, stamp: Stamp) {
        let earlier = self.earlier.iter().filter_map(|remap| remap.shared.upgrade());
        earlier
            .chain([Arc::clone(&self.shared)])
            .for_each(|shared| shared.cache().clock = (at, stamp));
    }

    /// Commits and publishes all that a turn of the engine has made.
    pub(crate) fn record_turn(&mut self, turn: Turn) -> Result<(), Error> {
        self.set_clock(turn.clock.0, turn.clock.1);
        self.record_apart(turn.entries, &turn.updates, &turn.unforced, turn.state.as_slice())?;
        let common = &self.shared.common;
        if *common.test_mode.borrow() != turn.test_mode {
            common.test_mode.send_replace(turn.test_mode);
        }
        common.watchdog.feed(turn.polled_at);
        Ok(())
    }

    /// Commits entries, state, and the updates of the points that are stored; then publishes.
    /// Measurements alone cause no write. After an error nothing has been published.
    pub fn record(
        &mut self,
        entries: Vec<(Stamp, Entry)>,
        updates: &[Update],
        state: &[(&str, String)],
    ) -> Result<(), Error> {
        self.record_apart(entries, updates, updates, state)
    }

    /// As [`Recorder::record`], but stores `unforced` and publishes `updates`, so that what a
    /// tester forces never comes back as a source's state.
    fn record_apart(
        &mut self,
        entries: Vec<(Stamp, Entry)>,
        updates: &[Update],
        unforced: &[Update],
        state: &[(&str, String)],
    ) -> Result<(), Error> {
        self.journal.tend()?;
        let places = (self.head.0 + 1..).map(EventSeq);
        let events: Vec<Event> =
            places.zip(entries).map(|(seq, (stamp, entry))| Event { seq, stamp, entry }).collect();
        let durable =
            unforced.iter().filter(|update| self.shared.site.points[update.point.0].is_stored());
        let latest: BTreeMap<_, _> = durable.map(|update| (update.point, update.sample)).collect();
        let latest = Vec::from_iter(latest);
        let must_commit = !(events.is_empty() && latest.is_empty() && state.is_empty())
            || self.shared.cursors.iter().any(|place| place.lock().is_state_new);
        if must_commit || self.last_commit.elapsed() >= CURSOR_DELAY {
            self.commit(Batch { events: &events, latest: &latest, state, ..Batch::default() })?;
        }
        if !(events.is_empty() && updates.is_empty()) {
            for (remap, shared) in
                self.earlier.iter().filter_map(|it| Some((it, it.shared.upgrade()?)))
            {
                shared.publish(self.head, remap.events(&events), &remap.updates(updates));
            }
            self.shared.publish(self.head, events, updates);
        }
        Ok(())
    }

    /// Stores the cursors now, so that a clean stop causes no duplicates.
    pub fn store_cursors(&mut self) -> Result<(), Error> {
        self.commit(Batch::default())
    }

    fn commit(&mut self, batch: Batch<'_>) -> Result<(), Error> {
        let drop_through = self.make_room(batch.events.len())?;
        let site = Arc::clone(&self.shared.site);
        let cursors = Vec::from_iter(self.shared.cursors.iter().map(|place| place.lock().cursor));
        let moved: Vec<_> = (site.masters().zip(&cursors).enumerate())
            .filter(|(index, (_, cursor))| self.stored_cursors.get(*index) != Some(cursor))
            .map(|(_, (master, cursor))| (master.name, *cursor))
            .collect();
        let new_states = site.masters().zip(&self.shared.cursors).filter_map(|(master, place)| {
            let mut progress = place.lock();
            let is_new = std::mem::take(&mut progress.is_state_new);
            is_new.then(|| (state_key(master.name), progress.state.to_string()))
        });
        let new_states = Vec::from_iter(new_states);
        let mut state = batch.state.to_vec();
        state.extend(new_states.iter().map(|(key, json)| (key.as_str(), json.clone())));
        let batch = Batch { cursors: &moved, state: &state, drop_through, ..batch };
        if !batch.is_empty() {
            self.journal.commit(&batch)?;
        }
        self.head = batch.events.last().map_or(self.head, |event| event.seq);
        self.dropped_through = drop_through.unwrap_or(self.dropped_through);
        self.stored_cursors = cursors;
        self.last_commit = Instant::now();
        Ok(())
    }

    /// Picks the oldest events to delete once the journal is past its limit, and counts them
    /// against each master that has not confirmed them. A disk that has failed keeps them.
    fn make_room(&mut self, arriving: usize) -> Result<Option<EventSeq>, Error> {
        let site = &self.shared.site;
        let excess = (self.head.0 - self.dropped_through.0).saturating_sub(site.journal.max_events);
        if excess < DROP_STEP as u64 || !self.journal.is_durable() {
            return Ok(None);
        }
        let count = excess.min((DROP_STEP + arriving) as u64) as usize;
        let through = EventSeq(self.dropped_through.0 + count as u64);
        if self.shared.cursors.iter().all(|place| place.lock().cursor.confirmed >= through) {
            return Ok(Some(through));
        }
        let Some(oldest) = self.journal.page_in_time(self.dropped_through, count)? else {
            return Ok(None);
        };
        for (master, place) in site.masters().zip(&self.shared.cursors) {
            let cursor = &mut place.lock().cursor;
            let unconfirmed = oldest.events.iter().filter(|event| event.seq > cursor.confirmed);
            let meant = unconfirmed.filter(|event| concerns(site, master.protocol, &event.entry));
            let lost = meant.count() as u64 + oldest.gone_since(cursor.confirmed);
            if lost > 0 && cursor.lost == 0 {
                warn!("the journal is full and drops events that {} has not had", master.name);
            }
            cursor.lost += lost;
            cursor.confirmed = cursor.confirmed.max(oldest.through);
        }
        Ok(Some(oldest.through))
    }
}
