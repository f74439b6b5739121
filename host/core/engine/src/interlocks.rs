//! Whether the points that guard commands can be relied on at this moment.

use std::collections::{BTreeSet, HashMap};

use vigie_model::PointId;
use vigie_site::{Dependencies, Site};

use crate::Engine;
use crate::points::Points;

/// For each point that guards a command, itself and all that it is computed from.
pub(crate) struct Interlocks(HashMap<PointId, BTreeSet<PointId>>);

impl Interlocks {
    pub fn new(site: &Site, dependencies: &Dependencies, points: &Points) -> Self {
        let blocking = site.commands.iter().flat_map(|command| &command.blocked_by);
        let guards = blocking
            .chain(&site.gate.local_point)
            .chain(&site.gate.authority_point)
            .filter_map(|name| points.id(name));
        Self(guards.map(|guard| (guard, dependencies.closure(guard))).collect())
    }
}

impl Engine {
    /// Whether the status point of this name, if there is one, is known to be OFF.
    pub(crate) fn is_clear(&self, name: Option<&String>) -> bool {
        name.is_none_or(|name| {
            let point = self.points.id(name);
            point.is_some_and(|point| self.points.is_surely(point, false) && self.is_topical(point))
        })
    }

    /// A double point still shows its old position while it travels, and a delayed group its old
    /// state during the delay. So does whatever is computed from them.
    pub(crate) fn is_topical(&self, guard: PointId) -> bool {
        self.interlocks.0[&guard].iter().all(|&point| {
            self.points.actual(point).quality.is_good()
                && !self.contacts.is_travelling(point)
                && !self.groups.is_waiting(point)
        })
    }
}
