//! The appliance in memory.

use std::collections::VecDeque;

use vigie_iec60870::station::Process;
use vigie_model::{
    Cause, Entry, Event, EventSeq, PointId, Quality, Sample, Stamp, TimeSource, Update, Value,
};
use vigie_site::Site;

use super::{NOW, stamp};

pub struct Plant {
    pub clock: Stamp,
    pub confirmed: EventSeq,
    site: Site,
    samples: Vec<Sample>,
    journal: Vec<Event>,
    taken: usize,
    moved: VecDeque<PointId>,
}

impl Plant {
    /// Every point starts good, at its lowest value.
    pub fn new(site: Site) -> Self {
        let good = |point: &vigie_site::Point| Sample {
            quality: Quality::GOOD,
            ..Sample::unknown(point.kind())
        };
        Self {
            clock: stamp(NOW, TimeSource::Irig),
            confirmed: EventSeq(0),
            samples: site.points.iter().map(good).collect(),
            site,
            journal: Vec::new(),
            taken: 0,
            moved: VecDeque::new(),
        }
    }

    pub fn head(&self) -> EventSeq {
        EventSeq(self.journal.len() as u64)
    }

    pub fn record(&mut self, entry: Entry) {
        self.journal.push(Event { seq: self.head().next(), stamp: self.clock, entry });
    }

    pub fn set(&mut self, name: &str, value: Value) {
        self.change(name, value, Quality::GOOD, Cause::Spontaneous);
    }

    pub fn change(&mut self, name: &str, value: Value, quality: Quality, cause: Cause) {
        let point = self.site.point_id(name).expect("a point of the site");
        self.samples[point.0] = Sample { value, quality, stamp: self.clock };
        if value.kind().has_position() {
            self.record(Entry::Change { point, value, quality, cause });
        } else if !self.moved.contains(&point) {
            self.moved.push_back(point);
        }
    }
}

impl Process for Plant {
    fn now(&self) -> Stamp {
        self.clock
    }

    fn sample(&self, point: PointId) -> Sample {
        self.samples[point.0]
    }

    fn peek_event(&mut self) -> Option<&Event> {
        self.journal.get(self.taken)
    }

    fn backlog(&self) -> vigie_model::Backlog {
        vigie_model::Backlog::Read
    }

    fn take_event(&mut self) {
        self.taken += 1;
    }

    fn confirm(&mut self, seq: EventSeq) {
        self.confirmed = seq;
    }

    fn next_update(&mut self) -> Option<Update> {
        let point = self.moved.pop_front()?;
        Some(Update { point, sample: self.sample(point), report: true })
    }
}
