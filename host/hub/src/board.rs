//! What has been published: the points' states, the newest events and the masters' cursors.

use std::collections::{HashMap, VecDeque};
use std::time::Instant;

use vigie_journal::{Cursor, Page};
use vigie_model::{Entry, Event, EventSeq, PointId, Sample, Stamp, Update};
use vigie_site::{Protocol, Site};

/// How many of the newest events stay in memory. A master further behind reads from the disk.
const RECENT_EVENTS: usize = 4096;

pub(crate) struct Board {
    pub samples: Vec<Sample>,
    /// The unit's time at one instant, from which it is told at any other.
    pub clock: (Instant, Stamp),
    pub head: EventSeq,
    /// The events up to `head`, without a gap.
    recent: VecDeque<Event>,
    /// In the order of [`Site::masters`].
    pub cursors: Vec<Cursor>,
    /// How many feeds each master has open.
    pub feeds: Vec<usize>,
    inboxes: HashMap<u64, Inbox>,
    next_inbox: u64,
}

/// The points that have changed since one session last looked. Each is listed once, so a slow
/// master costs no more memory than a fast one.
#[derive(Default)]
struct Inbox {
    order: VecDeque<PointId>,
    report: HashMap<PointId, bool>,
}

impl Board {
    pub fn new(samples: Vec<Sample>, stamp: Stamp, head: EventSeq, cursors: Vec<Cursor>) -> Self {
        Self {
            samples,
            clock: (Instant::now(), stamp),
            head,
            recent: VecDeque::new(),
            feeds: vec![0; cursors.len()],
            cursors,
            inboxes: HashMap::new(),
            next_inbox: 0,
        }
    }

    pub fn publish(&mut self, events: Vec<Event>, updates: &[Update]) {
        for event in events {
            if self.recent.len() == RECENT_EVENTS {
                self.recent.pop_front();
            }
            self.head = event.seq;
            self.recent.push_back(event);
        }
        for update in updates {
            self.samples[update.point.0] = update.sample;
            for Inbox { order, report } in self.inboxes.values_mut() {
                *report.entry(update.point).or_insert_with(|| {
                    order.push_back(update.point);
                    false
                }) |= update.report;
            }
        }
    }

    /// The events that follow `after`, unless memory no longer reaches back that far.
    pub fn page(&self, after: EventSeq, limit: usize) -> Option<Page> {
        let behind = usize::try_from(self.head.0.saturating_sub(after.0)).ok()?;
        let start = self.recent.len().checked_sub(behind)?;
        let events: Vec<Event> = self.recent.range(start..).take(limit).cloned().collect();
        Some(Page { through: events.last().map_or(after, |event| event.seq), events })
    }

    pub fn open_inbox(&mut self) -> u64 {
        self.next_inbox += 1;
        self.inboxes.insert(self.next_inbox, Inbox::default());
        self.next_inbox
    }

    pub fn close_inbox(&mut self, inbox: u64) {
        self.inboxes.remove(&inbox);
    }

    pub fn next_update(&mut self, inbox: u64) -> Option<Update> {
        let inbox = self.inboxes.get_mut(&inbox)?;
        let point = inbox.order.pop_front()?;
        let report = inbox.report.remove(&point)?;
        Some(Update { point, sample: self.samples[point.0], report })
    }
}

/// Whether masters of this protocol see the point.
pub(crate) fn carries(site: &Site, protocol: Protocol, point: PointId) -> bool {
    let point = &site.points[point.0];
    match protocol {
        Protocol::Dnp3 => point.dnp3.is_some(),
        Protocol::Iec104 => point.iec104.is_some(),
    }
}

/// Whether masters of this protocol are sent the entry.
pub(crate) fn concerns(site: &Site, protocol: Protocol, entry: &Entry) -> bool {
    match (entry, protocol) {
        (Entry::Change { point, .. }, Protocol::Dnp3) => {
            site.points[point.0].dnp3_class().is_some()
        }
        (Entry::Change { point, .. }, Protocol::Iec104) => carries(site, protocol, *point),
        (Entry::Disarmed { .. } | Entry::Initialised(_), _) => protocol == Protocol::Iec104,
        (Entry::Lost { .. }, _) => protocol == Protocol::Dnp3,
        (Entry::Request { .. }, _) => false,
    }
}
