//! Which points are computed from which.

use std::collections::{BTreeSet, HashMap};

use vigie_model::PointId;

use crate::{Site, Source};

/// Each point's inputs.
#[derive(Debug)]
pub struct Dependencies(Vec<Vec<PointId>>);

impl Dependencies {
    /// Reads them from a site. A name that no point has is left out.
    pub fn of(site: &Site) -> Self {
        let ids: HashMap<&str, PointId> =
            site.points().map(|(id, point)| (point.name.as_str(), id)).collect();
        let mut members: HashMap<u16, Vec<PointId>> = HashMap::new();
        for (id, point) in site.points() {
            for place in point.groups.iter().filter(|place| place.order != 0) {
                members.entry(place.group).or_default().push(id);
            }
        }
        let find = |name: &str| ids.get(name).copied();
        let inputs = site.points.iter().map(|point| match &point.source {
            Source::Group(group) => members.get(&group.number).cloned().unwrap_or_default(),
            Source::Farm(_) => site.farm_inputs().into_iter().filter_map(find).collect(),
            source => source.operands().iter().filter_map(|name| find(name)).collect(),
        });
        Self(inputs.collect())
    }

    /// The points from which one is computed.
    pub fn inputs(&self, point: PointId) -> &[PointId] {
        &self.0[point.0]
    }

    /// A point, and all that it is computed from, however indirectly.
    pub fn closure(&self, point: PointId) -> BTreeSet<PointId> {
        let (mut found, mut unvisited) = (BTreeSet::new(), vec![point]);
        while let Some(point) = unvisited.pop() {
            if found.insert(point) {
                unvisited.extend(self.inputs(point));
            }
        }
        found
    }

    /// Every point, each after its inputs; or else a cycle, in which each needs the next.
    pub fn order(&self) -> Result<Vec<PointId>, Vec<PointId>> {
        #[derive(Clone, Copy, PartialEq)]
        enum Mark {
            Unseen,
            OnPath,
            Placed,
        }
        let mut marks = vec![Mark::Unseen; self.0.len()];
        let mut order = Vec::with_capacity(self.0.len());
        // An explicit path, because a chain of points may be deeper than the stack.
        let mut path = Vec::new();
        let mut roots = (0..self.0.len()).map(PointId);
        loop {
            let next = match path.last_mut() {
                Some((_, inputs)) => Iterator::next(inputs),
                None => roots.next(),
            };
            match next.map(|point| (point, marks[point.0])) {
                Some((_, Mark::Placed)) => {}
                Some((point, Mark::Unseen)) => {
                    marks[point.0] = Mark::OnPath;
                    path.push((point, self.inputs(point).iter().copied()));
                }
                Some((point, Mark::OnPath)) => {
                    return Err(path
                        .into_iter()
                        .map(|(step, _)| step)
                        .skip_while(|step| *step != point)
                        .collect());
                }
                None => {
                    let Some((point, _)) = path.pop() else { return Ok(order) };
                    marks[point.0] = Mark::Placed;
                    order.push(point);
                }
            }
        }
    }
}
