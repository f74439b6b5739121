//! Which points of one class have changed, for those whose newest value is all that matters.

use std::collections::{HashSet, VecDeque};

use vigie_model::PointId;

/// Gives each point at most one unconfirmed event, and its turn in the order of the changes.
#[derive(Default)]
pub struct Coalescer {
    changed: HashSet<PointId>,
    /// The points that have changed and have no unconfirmed event.
    ready: VecDeque<PointId>,
    unconfirmed: HashSet<PointId>,
}

impl Coalescer {
    pub fn report(&mut self, point: PointId) {
        if self.changed.insert(point) && !self.unconfirmed.contains(&point) {
            self.ready.push_back(point);
        }
    }

    /// The next point to get an event, while fewer than `limit` have one.
    pub fn next(&mut self, limit: usize) -> Option<PointId> {
        if self.unconfirmed.len() >= limit {
            return None;
        }
        let point = self.ready.pop_front()?;
        self.changed.remove(&point);
        self.unconfirmed.insert(point);
        Some(point)
    }

    pub fn is_unconfirmed(&self, point: PointId) -> bool {
        self.unconfirmed.contains(&point)
    }

    /// The points that have changed since their unconfirmed event.
    pub fn outdated(&self) -> impl Iterator<Item = PointId> {
        self.unconfirmed.intersection(&self.changed).copied()
    }

    /// Whether a point has changed since its unconfirmed event. If so, give it its newest value.
    pub fn supersede(&mut self, point: PointId) -> bool {
        self.unconfirmed.contains(&point) && self.changed.remove(&point)
    }

    pub fn confirm(&mut self, point: PointId) {
        if self.unconfirmed.remove(&point) && self.changed.contains(&point) {
            self.ready.push_back(point);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_busy_point_waits_for_its_confirmation_and_then_its_turn() {
        let (busy, quiet) = (PointId(0), PointId(1));
        let mut points = Coalescer::default();
        points.report(busy);
        assert_eq!(points.next(2), Some(busy));
        points.report(busy);
        points.report(busy);
        assert_eq!(points.next(2), None);
        points.report(quiet);
        assert_eq!(points.next(1), None);
        points.confirm(busy);
        let turns = [(); 3].map(|()| points.next(3));
        assert_eq!(turns, [Some(quiet), Some(busy), None]);
    }
}
