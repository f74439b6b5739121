//! The loss and the return of links, which NTI-TEL-S-019 lists as events in 6.1.2.

use std::collections::{HashMap, HashSet};

use vigie_model::{Cause, Entry, PointId, Sample, Stamp, Value};
use vigie_site::{Site, Source};

use crate::points::Points;
use crate::{Engine, Now};

pub(crate) struct Links {
    /// The points that show each master's link.
    points: HashMap<String, Vec<PointId>>,
    /// The devices whose failure a point shows.
    flagged: HashSet<String>,
    /// What has been told. It outlasts a change of site, as the links do.
    pub told: Told,
}

#[derive(Clone, Default)]
pub(crate) struct Told {
    /// How often each master's link has changed. It is odd while the link is up.
    changes: HashMap<String, u64>,
    lost_devices: HashSet<String>,
}

impl Links {
    pub fn new(site: &Site) -> Self {
        let mut links =
            Self { points: HashMap::new(), flagged: HashSet::new(), told: Told::default() };
        for (id, point) in site.points() {
            match &point.source {
                Source::MasterLink(name) => links.points.entry(name.clone()).or_default().push(id),
                Source::DeviceFailed(name) => _ = links.flagged.insert(name.clone()),
                _ => {}
            }
        }
        links
    }

    /// Gives each link's point its state. One that was up when the last host died went down at a
    /// time that nobody knows.
    pub fn show(&self, stamp: Stamp, points: &mut Points) {
        for (master, shown) in &self.points {
            let up = self.told.changes.get(master).is_some_and(|changes| changes % 2 == 1);
            set(shown, up, Stamp::unsynchronised(stamp.utc), points);
        }
    }
}

fn set(shown: &[PointId], up: bool, stamp: Stamp, points: &mut Points) {
    for &point in shown {
        points.set(point, Sample::good(Value::Single(up), stamp), Cause::Spontaneous);
    }
}

impl Engine {
    /// Takes how often each master's link has come up or gone down, in the order of the site's
    /// masters. A link that has flapped since the last call gives two events, however often it did.
    pub fn watch_links(&mut self, changes: impl Iterator<Item = u64>, now: Now) {
        let (stamp, lists_all) = (self.time.now(now), self.site.alarms.follow_standard);
        let (links, points) = (&mut self.links, &mut self.points);
        let entry = |peer: &str, up| (stamp, Entry::Link { peer: peer.to_owned(), up });
        for (master, changes) in self.site.masters().zip(changes) {
            let before = links.told.changes.get(master.name).copied().unwrap_or(0);
            if changes == before {
                continue;
            }
            links.told.changes.insert(master.name.to_owned(), changes);
            let up = changes % 2 == 1;
            let has_flapped = changes > before && changes % 2 == before % 2;
            for up in has_flapped.then_some(!up).into_iter().chain([up]) {
                match links.points.get(master.name) {
                    Some(shown) => set(shown, up, stamp, points),
                    None => points.entries.extend(lists_all.then(|| entry(master.name, up))),
                }
            }
        }
        if !lists_all {
            return;
        }
        for ((id, device), has_failed) in self.site.devices().zip(self.devices.failed()) {
            let (lost, name) = (&mut links.told.lost_devices, &device.name);
            let is_news = match has_failed {
                true => !lost.contains(name) && lost.insert(name.clone()),
                false => self.devices.is_reachable(id) && lost.remove(name),
            };
            if is_news && !links.flagged.contains(name) {
                points.entries.push(entry(name, !has_failed));
            }
        }
    }
}
