//! Which points of one class have news, for those whose newest value is all that matters.

use std::collections::{HashSet, VecDeque};

use vigie_model::PointId;

/// Gives each point at most one unconfirmed event, and its turn in the order of its news.
#[derive(Default)]
pub struct Coalescer {
    news: HashSet<PointId>,
    /// The points with news and no unconfirmed event.
    ready: VecDeque<PointId>,
    unconfirmed: HashSet<PointId>,
}

impl Coalescer {
    pub fn report(&mut self, point: PointId) {
        if self.news.insert(point) && !self.unconfirmed.contains(&point) {
            self.ready.push_back(point);
        }
    }

    /// The next point to get an event, while fewer than `limit` have one.
    pub fn next(&mut self, limit: usize) -> Option<PointId> {
        if self.unconfirmed.len() >= limit {
            return None;
        }
        let point = self.ready.pop_front()?;
        self.news.remove(&point);
        self.unconfirmed.insert(point);
        Some(point)
    }

    pub fn is_unconfirmed(&self, point: PointId) -> bool {
        self.unconfirmed.contains(&point)
    }

    /// Notes that a point's unconfirmed event has been replaced by one with its news.
    pub fn supersede(&mut self, point: PointId) {
        self.news.remove(&point);
    }

    pub fn confirm(&mut self, point: PointId) {
        if self.unconfirmed.remove(&point) && self.news.contains(&point) {
            self.ready.push_back(point);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_restless_point_waits_for_its_confirmation_and_then_its_turn() {
        let (restless, calm) = (PointId(0), PointId(1));
        let mut points = Coalescer::default();
        points.report(restless);
        assert_eq!(points.next(2), Some(restless));
        points.report(restless);
        points.report(restless);
        assert_eq!(points.next(2), None);
        points.report(calm);
        assert_eq!(points.next(1), None);
        points.confirm(restless);
        let turns = [(); 3].map(|()| points.next(3));
        assert_eq!(turns, [Some(calm), Some(restless), None]);
    }
}
