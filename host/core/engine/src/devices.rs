//! From the reports of the plant's devices to their points.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::time::{Duration, Instant};

use jiff::{SignedDuration, Timestamp};
use vigie_model::{
    Cause, DeviceId, PointId, Quality, Reading, ReadingKind, Report, Sample, Stamp, Value,
};
use vigie_site::Site;

use crate::points::Points;

/// How far a device's clock may be behind before its events count as older than an interrogation.
const CLOCK_TOLERANCE: SignedDuration = SignedDuration::from_secs(2);

struct Device {
    points: Vec<PointId>,
    /// The points that tell whether it has failed.
    flags: Vec<PointId>,
    stale_after: Duration,
    /// When it last answered, or else when the engine started.
    heard: Instant,
    has_answered: bool,
    failed: bool,
}

impl Device {
    /// When it will count as silent, unless it has failed already.
    fn silent_at(&self) -> Option<Instant> {
        (!self.failed).then(|| self.heard + self.stale_after)
    }
}

/// Each report costs the engine a turn, so a turn must not cost a look at every device.
pub(crate) struct Devices {
    all: Vec<Device>,
    failed: usize,
    /// Those whose flags may be out of date.
    unshown: BTreeSet<usize>,
    /// None falls silent before this.
    next_look: Option<Instant>,
    /// Each journaled point's state at its last interrogation.
    interrogated: HashMap<PointId, (Value, Timestamp)>,
    /// Those whose last event is older than that, and says otherwise.
    contradicted: HashSet<PointId>,
}

impl Devices {
    /// What the journal remembers of a device's point is stale until the device is read.
    pub fn new(site: &Site, stamp: Stamp, now: Instant, points: &mut Points) -> Self {
        let ids: HashMap<&str, usize> =
            site.devices.iter().map(|device| device.name.as_str()).zip(0..).collect();
        let device = |device: &vigie_site::Device| Device {
            points: Vec::new(),
            flags: Vec::new(),
            stale_after: Duration::from_millis(device.stale_ms.into()),
            heard: now,
            has_answered: false,
            failed: false,
        };
        let mut devices: Vec<Device> = site.devices.iter().map(device).collect();
        for (id, point) in site.points() {
            if let Some(&device) = point.source.device().and_then(|name| ids.get(name)) {
                devices[device].points.push(id);
                if points.actual(id).quality.is_good() {
                    points.degrade(id, Quality::STALE, stamp);
                }
            } else if let vigie_site::Source::DeviceFailed(name) = &point.source
                && let Some(&device) = ids.get(name.as_str())
            {
                devices[device].flags.push(id);
                devices[device].failed |= points.is_surely(id, true);
            }
        }
        Self {
            failed: devices.iter().filter(|device| device.failed).count(),
            unshown: (0..devices.len()).collect(),
            next_look: Some(now),
            interrogated: HashMap::new(),
            contradicted: HashSet::new(),
            all: devices,
        }
    }

    pub fn report(
        &mut self,
        id: DeviceId,
        report: &Report,
        stamp: Stamp,
        now: Instant,
        points: &mut Points,
    ) {
        self.set_failed(id.0, *report == Report::Failed);
        let device = &mut self.all[id.0];
        let Report::Alive(readings) = report else {
            return device.points.iter().for_each(|point| points.fail(*point, stamp));
        };
        (device.heard, device.has_answered) = (now, true);
        self.next_look = self.next_look.into_iter().chain(device.silent_at()).min();
        for reading in readings {
            if points.is_journaled(reading.point) {
                self.hold_against_interrogation(reading, stamp.utc);
            }
            take(reading, stamp, points);
        }
    }

    fn hold_against_interrogation(
        &mut self,
        &Reading { point, value, kind, .. }: &Reading,
        now: Timestamp,
    ) {
        self.contradicted.remove(&point);
        match (kind, value, self.interrogated.get(&point)) {
            (ReadingKind::Static, Some(value), _) => {
                _ = self.interrogated.insert(point, (value, now))
            }
            (ReadingKind::Event(Some(stamp)), Some(value), Some(&(state, at)))
                if value != state && stamp.utc.duration_until(at) > CLOCK_TOLERANCE =>
            {
                self.contradicted.insert(point);
            }
            _ => {}
        }
    }

    /// Whether a point shows an event from its device's buffer, which may not be its present state.
    pub fn is_contradicted(&self, point: PointId) -> bool {
        self.contradicted.contains(&point)
    }

    pub fn is_reachable(&self, id: DeviceId) -> bool {
        self.all[id.0].has_answered && !self.all[id.0].failed
    }

    /// Notices the devices that have fallen silent without failing outright.
    pub fn tick(&mut self, stamp: Stamp, now: Instant, points: &mut Points) {
        if self.next_look.is_some_and(|due| now >= due) {
            for index in 0..self.all.len() {
                if self.all[index].silent_at().is_some_and(|due| now >= due) {
                    self.set_failed(index, true);
                    for &point in &self.all[index].points {
                        points.degrade(point, Quality::STALE, stamp);
                    }
                }
            }
            self.next_look = self.all.iter().filter_map(Device::silent_at).min();
        }
        while let Some(device) = self.unshown.pop_first().map(|index| &self.all[index]) {
            for &flag in &device.flags {
                points.set(
                    flag,
                    Sample::good(Value::Single(device.failed), stamp),
                    Cause::Spontaneous,
                );
            }
        }
    }

    fn set_failed(&mut self, index: usize, failed: bool) {
        let before = std::mem::replace(&mut self.all[index].failed, failed);
        if before != failed {
            self.failed = self.failed + usize::from(failed) - usize::from(before);
            self.unshown.insert(index);
        }
    }

    pub fn failed(&self) -> Vec<bool> {
        self.all.iter().map(|device| device.failed).collect()
    }

    /// Whether a device has failed, or cannot give one of its points.
    pub fn any_failed(&self, points: &Points) -> bool {
        self.failed > 0 || points.any_device_point_failed()
    }
}

fn take(&Reading { point, value, quality, kind }: &Reading, now: Stamp, points: &mut Points) {
    const UNWATCHED: Quality =
        Quality::NOT_INITIALISED.union(Quality::SOURCE_FAILED).union(Quality::STALE);
    let before = points.actual(point);
    if value.is_none() && !quality.is_good() {
        // To have no reading, as an inverter has none at night, is no failure of the device.
        let mut quality = quality | before.quality & Quality::NOT_INITIALISED;
        if quality.contains(Quality::NOT_INITIALISED)
            && !before.quality.contains(Quality::NOT_INITIALISED)
        {
            // It has had a value, which still counts in its groups.
            quality = (quality - Quality::NOT_INITIALISED) | Quality::DOUBTFUL;
        }
        return points.set(point, Sample { quality, stamp: now, ..before }, Cause::Spontaneous);
    }
    let Some(value) = value.filter(|value| value.kind() == before.value.kind()) else {
        return points.fail(point, now);
    };
    let happened_now = match kind {
        ReadingKind::Event(Some(stamp)) => {
            return points.set_event(point, Sample { value, quality, stamp });
        }
        // A measurement's time is that of its reading. An event's must be that of the change.
        _ if !points.is_journaled(point) => true,
        ReadingKind::Event(None) | ReadingKind::Polled => !before.quality.intersects(UNWATCHED),
        ReadingKind::Static => false,
    };
    let stamp = if happened_now { now } else { Stamp::unsynchronised(now.utc) };
    points.set(point, Sample { value, quality, stamp }, Cause::Spontaneous);
}
