//! From the reports of the plant's devices to their points.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use vigie_model::{Cause, DeviceId, PointId, Quality, Reading, Report, Sample, Stamp};
use vigie_site::Site;

use crate::points::Points;

struct Device {
    points: Vec<PointId>,
    /// The points that tell whether it has failed.
    flags: Vec<PointId>,
    stale_after: Duration,
    /// When it last answered, or else when the engine started.
    heard: Instant,
    failed: bool,
}

pub(crate) struct Devices(Vec<Device>);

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
        Self(devices)
    }

    pub fn report(
        &mut self,
        id: DeviceId,
        report: &Report,
        stamp: Stamp,
        now: Instant,
        points: &mut Points,
    ) {
        let device = &mut self.0[id.0];
        device.failed = *report == Report::Failed;
        let Report::Alive(readings) = report else {
            return device.points.iter().for_each(|point| points.fail(*point, stamp));
        };
        device.heard = now;
        for &Reading { point, value, quality, stamp: theirs } in readings {
            let stamp = theirs.unwrap_or(stamp);
            match value.filter(|value| value.kind() == points.actual(point).value.kind()) {
                Some(value) => {
                    points.set(point, Sample { value, quality, stamp }, Cause::Spontaneous)
                }
                None => points.fail(point, stamp),
            }
        }
    }

    /// Notices the devices that have fallen silent without failing outright.
    pub fn tick(&mut self, stamp: Stamp, now: Instant, points: &mut Points) {
        for device in &mut self.0 {
            if !device.failed && now >= device.heard + device.stale_after {
                device.failed = true;
                device
                    .points
                    .iter()
                    .for_each(|point| points.degrade(*point, Quality::STALE, stamp));
            }
            for &flag in &device.flags {
                points.set(
                    flag,
                    Sample::good(vigie_model::Value::Single(device.failed), stamp),
                    Cause::Spontaneous,
                );
            }
        }
    }

    pub fn failed(&self) -> Vec<bool> {
        self.0.iter().map(|device| device.failed).collect()
    }

    /// Whether a device has failed, or cannot give one of its points.
    pub fn any_failed(&self, points: &Points) -> bool {
        self.0.iter().any(|device| device.failed) || points.any_device_point_failed()
    }
}
