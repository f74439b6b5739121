//! Tells the engine and the log what is new about one device.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Display;
use std::time::{Duration, Instant};

use vigie_hub::{Hub, ReadGap};
use vigie_model::{
    DeviceId, LATE_READING, PointId, Quality, Reading, ReadingKind, Refusal, Report, Value,
};
use vigie_site::Device;

use crate::milliseconds;

const FIRST_BACK_OFF: Duration = Duration::from_millis(500);
const LONGEST_BACK_OFF: Duration = Duration::from_secs(5);
const REPEAT_WARNING: Duration = Duration::from_secs(3600);

/// Reports one device's readings and health, whatever its protocol.
pub struct Reporter {
    /// Where its reports go.
    pub hub: Hub,
    id: DeviceId,
    /// What the engine has been told since the device last failed.
    told: BTreeMap<PointId, Reading>,
    /// When the last sign of life left for the engine.
    last_sign: Instant,
    /// The last stretch in which it waited for the engine.
    gap: ReadGap,
    /// When it last recovered, or `None` while it has failed.
    well_since: Option<Instant>,
    /// How many attempts have failed since it last stayed well for `stale_ms`. So one that fails
    /// again at once is not tried, and logged, at the fastest pace for ever.
    failures: u32,
    /// When each warning was last logged.
    warned: HashMap<String, Instant>,
}

impl Reporter {
    /// A device starts out well, so that its first failure is told.
    pub(crate) fn new(hub: Hub, id: DeviceId) -> Self {
        let now = Instant::now();
        Self {
            hub,
            id,
            told: BTreeMap::new(),
            last_sign: now,
            gap: ReadGap::default(),
            well_since: Some(now),
            failures: 0,
            warned: HashMap::new(),
        }
    }

    /// Its settings.
    pub fn device(&self) -> &Device {
        &self.hub.site().devices[self.id.0]
    }

    /// Whether its last attempt failed.
    pub fn has_failed(&self) -> bool {
        self.well_since.is_none()
    }

    /// Gives a sign of life with the events and the new values among these readings. Once it
    /// returns, the events are in the journal, and the device may be told that they have arrived.
    pub async fn alive(&mut self, mut readings: Vec<Reading>) -> Result<(), Refusal> {
        let was_missing = |point| self.told.get(&point).is_some_and(|told| told.value.is_none());
        let is_lost = |new: &&Reading| {
            new.value.is_none()
                && new.quality != Quality::NOT_INITIALISED
                && !was_missing(new.point)
        };
        let lost = Vec::from_iter(readings.iter().filter(is_lost).map(|reading| reading.point));
        if let Some(first) = lost.first() {
            let (count, point) = (lost.len(), self.point_name(*first));
            self.warn(format!("does not give {count} of its points, first `{point}`"));
        }
        readings
            .retain(|new| self.told.insert(new.point, *new).is_none_or(|old| !repeats(new, &old)));
        let is_overdue =
            self.last_sign.elapsed() > 2 * milliseconds(self.device().poll_ms) + LATE_READING;
        let has_waited =
            self.gap.waiting_since().is_some_and(|since| since.elapsed() > LATE_READING);
        let is_late =
            |new: &&mut Reading| has_waited || is_overdue && new.kind == ReadingKind::Polled;
        readings.iter_mut().filter(is_late).for_each(|late| late.mark_late(self.hub.now()));
        loop {
            let previous = std::mem::replace(&mut self.last_sign, Instant::now());
            self.forward(readings).await?;
            self.gap.note(self.last_sign);
            // After a gap this long the engine may have marked every point stale.
            let long_gap = previous.elapsed() >= milliseconds(self.device().stale_ms);
            if !long_gap {
                return Ok(());
            }
            readings = self
                .told
                .values()
                .map(|told| Reading { kind: ReadingKind::Static, ..*told })
                .collect();
        }
    }

    async fn forward(&mut self, readings: Vec<Reading>) -> Result<(), Refusal> {
        if self.has_failed() {
            self.well_since = Some(Instant::now());
            tracing::info!("device `{}` has recovered", self.device().name);
        }
        self.hub.acquired(self.id, Report::Alive(readings)).await
    }

    /// The name of one of the site's points.
    pub fn point_name(&self, point: PointId) -> &str {
        &self.hub.site().points[point.0].name
    }

    /// Logs what the device does, after its name. The same words are logged once an hour at most.
    pub fn warn(&mut self, what: impl Into<String>) {
        let what = what.into();
        if self.warned.get(&what).is_none_or(|at| at.elapsed() >= REPEAT_WARNING) {
            tracing::warn!("device `{}` {what}", self.device().name);
            self.warned.retain(|_, at| at.elapsed() < REPEAT_WARNING);
            self.warned.insert(what, Instant::now());
        }
    }

    /// Notes a failed attempt. Only the first of a run is told.
    pub async fn failed(&mut self, cause: impl Display) -> Result<(), Refusal> {
        self.failures = self.failures.saturating_add(1);
        if let Some(since) = self.well_since.take() {
            if since.elapsed() >= milliseconds(self.device().stale_ms) {
                self.failures = 1;
            }
            tracing::warn!("device `{}` has failed: {cause}", self.device().name);
            self.told.clear();
            self.hub.acquired(self.id, Report::Failed).await?;
        }
        Ok(())
    }

    /// How long to wait before connecting again.
    pub fn reconnection_delay(&self) -> Duration {
        self.back_off(FIRST_BACK_OFF, LONGEST_BACK_OFF)
    }

    /// How long to wait before the next attempt: `first`, doubled by each further failure.
    pub fn back_off(&self, first: Duration, longest: Duration) -> Duration {
        first.saturating_mul(2_u32.saturating_pow(self.failures.saturating_sub(1))).min(longest)
    }
}

/// The reading of a point that its device could not give.
pub fn missing(point: PointId) -> Reading {
    Reading { point, value: None, quality: Quality::GOOD, kind: ReadingKind::Static }
}

fn repeats(new: &Reading, old: &Reading) -> bool {
    let same_value = match (new.value, old.value) {
        // NaN would otherwise be new at every poll.
        (Some(Value::Analog(new)), Some(Value::Analog(old))) => new.to_bits() == old.to_bits(),
        (new, old) => new == old,
    };
    // The engine must hear when an interrogation bears an event out.
    let is_timed = |reading: &Reading| matches!(reading.kind, ReadingKind::Event(Some(_)));
    same_value && new.quality == old.quality && !is_timed(new) && !is_timed(old)
}
