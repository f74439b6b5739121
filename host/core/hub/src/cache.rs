//! What has been published: the points' states and the newest events.

use std::collections::{HashMap, VecDeque};
use std::time::Instant;

use vigie_journal::Page;
use vigie_model::{Entry, Event, EventSeq, PointId, Quality, Sample, Stamp, Update};
use vigie_site::{Protocol, Site};

/// How many of the newest events stay in memory. A master further behind reads from the disk.
const RECENT_EVENTS: usize = 4096;

pub(crate) struct PointCache {
    samples: Vec<Sample>,
    /// The engine does not turn, so nothing here is topical.
    pub is_stalled: bool,
    /// The unit's time at one instant, from which it is told at any other.
    pub clock: (Instant, Stamp),
    pub head: EventSeq,
    /// The events that follow `recent_after`, less the changes of points that the site lacks.
    recent: VecDeque<Event>,
    recent_after: EventSeq,
    subscribers: HashMap<u64, ChangedPoints>,
    next_subscriber: u64,
}

/// The points that have changed since one session last looked. Each is listed once, so a slow
/// master costs no more memory than a fast one.
struct ChangedPoints {
    order: VecDeque<PointId>,
    /// For each point in `order`, whether it is to be reported.
    report: Vec<Option<bool>>,
}

impl PointCache {
    pub fn new(samples: Vec<Sample>, stamp: Stamp, head: EventSeq) -> Self {
        Self {
            samples,
            is_stalled: false,
            clock: (Instant::now(), stamp),
            head,
            recent: VecDeque::new(),
            recent_after: head,
            subscribers: HashMap::new(),
            next_subscriber: 0,
        }
    }

    pub fn publish(&mut self, head: EventSeq, events: Vec<Event>, updates: &[Update]) {
        self.head = head;
        self.recent.extend(events);
        let excess = self.recent.len().saturating_sub(RECENT_EVENTS);
        if let Some(dropped) = self.recent.drain(..excess).next_back() {
            self.recent_after = dropped.seq;
        }
        for update in updates {
            self.samples[update.point.0] = update.sample;
            self.note_change(update.point, update.report);
        }
    }

    fn note_change(&mut self, point: PointId, must_report: bool) {
        for ChangedPoints { order, report } in self.subscribers.values_mut() {
            *report[point.0].get_or_insert_with(|| {
                order.push_back(point);
                false
            }) |= must_report;
        }
    }

    pub fn sample(&self, point: PointId) -> Sample {
        let mut sample = self.samples[point.0];
        if self.is_stalled {
            sample.quality |= Quality::STALE;
        }
        sample
    }

    pub fn now(&self) -> Stamp {
        let (then, stamp) = self.clock;
        Stamp { utc: stamp.utc.checked_add(then.elapsed()).unwrap_or(stamp.utc), ..stamp }
    }

    /// Has masters told of every point's new quality. The journal cannot take part in this.
    pub fn set_stalled(&mut self, is_stalled: bool, site: &Site) {
        if std::mem::replace(&mut self.is_stalled, is_stalled) == is_stalled {
            return;
        }
        // No point changed its value at this time.
        let stamp = Stamp::unsynchronised(self.now().utc);
        for (id, point) in site.points() {
            // A statistic's time names its interval, and a master takes each report for a new one.
            if !point.is_statistic() {
                self.samples[id.0].stamp = stamp;
            }
            self.note_change(id, !point.is_statistic());
        }
    }

    /// Whether memory still has every event that follows `after`.
    pub fn reaches(&self, after: EventSeq) -> bool {
        after >= self.recent_after
    }

    /// The events that follow `after`, unless memory no longer reaches back that far.
    pub fn page(&self, after: EventSeq, limit: usize) -> Option<Page> {
        if !self.reaches(after) {
            return None;
        }
        let start = self.recent.partition_point(|event| event.seq <= after);
        let events: Vec<Event> = self.recent.range(start..).take(limit).cloned().collect();
        let last = events.last().filter(|_| events.len() == limit);
        Some(Page { after, through: last.map_or(self.head.max(after), |event| event.seq), events })
    }

    pub fn subscribe(&mut self) -> u64 {
        self.next_subscriber += 1;
        let subscriber =
            ChangedPoints { order: VecDeque::new(), report: vec![None; self.samples.len()] };
        self.subscribers.insert(self.next_subscriber, subscriber);
        self.next_subscriber
    }

    pub fn unsubscribe(&mut self, subscriber: u64) {
        self.subscribers.remove(&subscriber);
    }

    pub fn next_update(&mut self, subscriber: u64) -> Option<Update> {
        let subscriber = self.subscribers.get_mut(&subscriber)?;
        let point = subscriber.order.pop_front()?;
        let report = subscriber.report[point.0].take()?;
        Some(Update { point, sample: self.sample(point), report })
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
        (Entry::Request { .. } | Entry::Sent { .. }, _) => false,
        (Entry::Ended { .. } | Entry::Link { .. }, _) => false,
    }
}
