//! Hubs of earlier sites, which go on serving the sessions that a new site has not affected.
//!
//! Such a hub numbers its points and commands as its own site does. What is published is renumbered
//! for it by name, and so is what it asks.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use vigie_model::{CommandId, Entry, Event, PointId, Request, TargetId, Update};
use vigie_site::Site;

use crate::shared::Shared;

pub(crate) struct IdRemap {
    pub shared: Weak<Shared>,
    /// For each point of the running site, its id in the earlier one.
    points: Vec<Option<PointId>>,
}

impl IdRemap {
    pub fn new(shared: &Arc<Shared>, running: &Site) -> Self {
        let own: HashMap<_, _> =
            shared.site.points().map(|(id, point)| ((&point.name, point.kind()), id)).collect();
        let points =
            running.points.iter().map(|point| own.get(&(&point.name, point.kind())).copied());
        Self { shared: Arc::downgrade(shared), points: points.collect() }
    }

    pub fn events(&self, events: &[Event]) -> Vec<Event> {
        let renumber = |event: &Event| {
            let mut event = event.clone();
            if let Entry::Change { point, .. } = &mut event.entry {
                *point = self.points[point.0]?;
            }
            Some(event)
        };
        events.iter().filter_map(renumber).collect()
    }

    pub fn updates(&self, updates: &[Update]) -> Vec<Update> {
        let renumber =
            |update: &Update| Some(Update { point: self.points[update.point.0]?, ..*update });
        updates.iter().filter_map(renumber).collect()
    }
}

/// A request that was made under the site `asked`, in the terms of the site `running`. There is
/// none if that no longer has the command or the load.
pub fn renumber(request: Request, asked: &Site, running: &Site) -> Option<Request> {
    let command = |id: CommandId| {
        let name = &asked.commands.get(id.0)?.name;
        running.commands().find(|(_, command)| command.name == *name).map(|(id, _)| id)
    };
    let target = |id: TargetId| {
        let old = asked.targets().find(|target| target.id == id)?;
        running
            .targets()
            .find(|new| (new.name, new.arm_ioa) == (old.name, old.arm_ioa))
            .map(|new| new.id)
    };
    Some(match request {
        Request::Select(id, value) => Request::Select(command(id)?, value),
        Request::Deselect(id) => Request::Deselect(command(id)?),
        Request::Execute(id, value) => Request::Execute(command(id)?, value),
        Request::Arm(id, trigger) => Request::Arm(target(id)?, trigger),
        Request::Disarm(id, trigger) => Request::Disarm(target(id)?, trigger),
        Request::Service(_) | Request::AdjustClock(_) => request,
    })
}
