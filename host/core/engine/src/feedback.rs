//! The positions that points should reach, because a relay has moved or a device has been commanded.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use vigie_model::{Cause, PointId};
use vigie_site::Site;

use crate::points::Points;

#[derive(Clone, Copy)]
struct Expectation {
    position: bool,
    deadline: Instant,
    cause: Cause,
    is_overdue: bool,
    /// The command may not have reached its device, so it is no failure if nothing follows.
    is_optional: bool,
}

pub(crate) struct Expectations {
    all: HashMap<PointId, Expectation>,
    timeout: Duration,
}

impl Expectations {
    pub fn new(site: &Site) -> Self {
        let timeout = Duration::from_millis(site.gate.feedback_timeout_ms.into());
        Self { all: HashMap::new(), timeout }
    }

    /// Those of the points that another site still has.
    pub fn for_site(&self, site: &Site, renumber: impl Fn(PointId) -> Option<PointId>) -> Self {
        let kept = self.all.iter().filter_map(|(old, expected)| Some((renumber(*old)?, *expected)));
        let all = kept.filter(|(id, _)| site.points[id.0].kind().has_position()).collect();
        Self { all, ..Self::new(site) }
    }

    /// The cause of a point's changes, while it is watched.
    pub fn cause(&self, point: PointId) -> Option<Cause> {
        self.all.get(&point).map(|expected| expected.cause)
    }

    /// Whether a point is about to move.
    pub fn is_under_way(&self, point: PointId) -> bool {
        self.all.get(&point).is_some_and(|expected| !expected.is_overdue)
    }

    /// Gives a point one more time-out, for a command whose outcome is unknown.
    pub fn make_optional(&mut self, point: PointId, now: Instant) {
        if let Some(expected) = self.all.get_mut(&point) {
            let deadline = now + self.timeout;
            *expected = Expectation { deadline, is_overdue: false, is_optional: true, ..*expected };
        }
    }

    /// Whether some point has not followed in time. What it does later is its own doing.
    pub fn check_overdue(&mut self, now: Instant) -> bool {
        self.all.retain(|_, expected| !expected.is_optional || now < expected.deadline);
        let overdue = self.all.values_mut().filter(|expected| now >= expected.deadline);
        overdue.map(|it| (it.cause, it.is_overdue) = (Cause::Spontaneous, true)).count() > 0
    }
}

impl Points {
    /// Watches for a point to reach a position. Its changes until then have this cause.
    pub fn expect(&mut self, point: PointId, position: bool, cause: Cause, now: Instant) {
        let deadline = now + self.expected.timeout;
        let expected =
            Expectation { position, deadline, cause, is_overdue: false, is_optional: false };
        self.expected.all.insert(point, expected);
        self.forget_if_reached(point);
    }

    pub fn forget_if_reached(&mut self, point: PointId) {
        if self.expected.all.get(&point).is_some_and(|it| self.is_surely(point, it.position)) {
            self.forget(point);
        }
    }

    pub fn forget(&mut self, point: PointId) {
        self.expected.all.remove(&point);
    }

    pub fn forget_all(&mut self) {
        self.expected.all.clear();
    }
}
