//! The events of points whose newest value is all that matters.

use std::collections::BTreeSet;
use std::sync::Arc;

use vigie_model::{PointId, Quality};

use super::super::event_buffer::{BufferedEvent, CLASSES};
use super::EventPump;

impl EventPump {
    /// Offers what the master has not confirmed of the latest block of statistics.
    pub(super) fn report_statistics(&mut self) {
        let site = Arc::clone(&self.site);
        for (id, point) in site.points().filter(|(_, point)| point.is_statistic()) {
            let sample = self.hub.sample(id);
            if !sample.quality.contains(Quality::NOT_INITIALISED)
                && !self.state.has_statistic(point, sample)
            {
                self.report(id);
            }
        }
    }

    pub(super) fn report(&mut self, point: PointId) {
        if let Some(class) = self.site.points[point.0].dnp3_class() {
            self.class(class).report(point);
        }
    }

    pub(super) fn confirm_measurement(&mut self, event: BufferedEvent) {
        let point = &self.site.points[event.point.0];
        if point.is_statistic() && self.state.confirm_statistic(&self.site, point, event.sample) {
            self.state.store(&self.queue);
        }
        if let Some(class) = point.dnp3_class() {
            self.class(class).confirm(event.point);
        }
    }

    pub(super) fn take_updates(&mut self) {
        let site = Arc::clone(&self.site);
        let mut with_older_statistics = BTreeSet::new();
        while let Some(update) = self.queue.next_update() {
            let (id, point) = (update.point, &site.points[update.point.0]);
            if point.is_journaled() && point.dnp3_class().is_some() {
                self.outdated.insert(id);
            } else {
                self.buffer.set_static(id, self.state.view(point, update.sample));
            }
            if let (true, Some(class)) = (update.report, point.dnp3_class()) {
                self.class(class).report(id);
                if point.is_statistic() && self.class(class).is_unconfirmed(id) {
                    with_older_statistics.insert(class);
                }
            }
        }
        // Without a time, a master would take an older interval's value for this one's.
        with_older_statistics.into_iter().for_each(|class| self.supersede(class));
    }

    pub(super) fn take_measurements(&mut self) {
        let limit = self.buffer.limits.coalesced.into();
        for class in CLASSES {
            while let Some(point) = self.class(class).next(limit) {
                self.push_present(point);
            }
        }
    }

    /// Gives the unsent measurements of a class their newest values.
    pub(super) fn supersede(&mut self, class: u8) {
        for (_, event) in self.buffer.take_unsent(class) {
            if !self.site.points[event.point.0].is_journaled()
                && self.class(class).supersede(event.point)
            {
                self.push_present(event.point);
            } else {
                self.buffer.push(event);
            }
        }
    }

    /// Follows each measurement that was sent in vain, and has changed since, with its newest value.
    pub fn follow_outdated(&mut self) {
        for class in CLASSES {
            let held = self.buffer.changes(class).filter(|event| event.seq.is_none()).count();
            let room = usize::from(2 * self.buffer.limits.coalesced).saturating_sub(held);
            for point in Vec::from_iter(self.class(class).outdated().take(room)) {
                self.class(class).supersede(point);
                self.push_present(point);
            }
        }
    }

    fn push_present(&mut self, point: PointId) {
        let sample = self.present(point);
        self.buffer.set_static(point, sample);
        self.buffer.push(BufferedEvent { point, sample, seq: None });
    }
}
