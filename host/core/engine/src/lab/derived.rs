//! What computed points come to when their inputs are forced.

use std::collections::HashSet;

use vigie_model::{PointId, Quality, Sample, Value};
use vigie_site::{Dependencies, Site, Source};
use vigie_wind::Farm;

use crate::computed::{Formula, undelayed};
use crate::points::Points;

pub(super) struct Derived {
    dependencies: Dependencies,
    /// Each after those that it needs.
    order: Vec<PointId>,
    farm: Farm,
}

impl Derived {
    pub fn new(site: &Site, dependencies: Dependencies, points: &Points) -> Self {
        Self {
            order: dependencies.order().unwrap_or_default(),
            dependencies,
            farm: Farm::new(site, |name| points.id(name)),
        }
    }

    pub fn inputs(&self, point: PointId) -> &[PointId] {
        self.dependencies.inputs(point)
    }

    /// These points and all that depend on them, each after those that it needs.
    pub fn downstream(&self, mut reached: HashSet<PointId>) -> Vec<PointId> {
        let mut roots = Vec::from_iter(reached.iter().copied());
        roots.retain(|point| self.inputs(*point).is_empty());
        roots.sort();
        let computed = self.order.iter().copied().filter(|point| {
            if self.inputs(*point).iter().any(|input| reached.contains(input)) {
                reached.insert(*point);
            }
            reached.contains(point) && !self.inputs(*point).is_empty()
        });
        roots.into_iter().chain(computed).collect()
    }

    /// A point's state, if it follows its inputs' present states. A statistic does not.
    pub fn evaluate(
        &self,
        point: PointId,
        site: &Site,
        before: Value,
        read: &dyn Fn(PointId) -> Sample,
    ) -> Option<(Value, Quality)> {
        let inputs = self.inputs(point).iter().copied().map(read);
        let source = &site.points[point.0].source;
        match source {
            Source::Group(group) => {
                let members = self.inputs(point).iter().copied().zip(inputs);
                Some(undelayed(site, members, group.invalid))
            }
            Source::Farm(quantity) => {
                let (value, quality) = self.farm.evaluate(*quantity, read);
                Some((Value::Analog(value), quality))
            }
            _ => Some(Formula::of(source)?.evaluate(inputs, before)),
        }
    }
}
