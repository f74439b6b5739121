//! The listener role: which signals and test frames to multicast, and when.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use vigie_model::{Ioa, PointId};
use vigie_site::Site;

use crate::points::Points;

/// A datagram for the group.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Multicast {
    /// A signal has gone ON.
    Signal(Ioa),
    /// The same again, in case it was lost.
    Repeat(Ioa),
    /// The listener is alive and has nothing to say.
    Test,
}

/// A single point's change to ON.
pub(crate) struct Edge {
    pub point: PointId,
    pub age: Duration,
    /// How long it is known to have stayed ON, if the fabric may not have debounced it.
    pub lasted: Option<Duration>,
}

/// An edge that would have been sent, had it been seen in time.
#[derive(Eq, PartialEq)]
pub(crate) struct TooOld;

struct Signal {
    ioa: Ioa,
    debounce: Duration,
}

struct Repeats {
    ioa: Ioa,
    left: u32,
    due: Instant,
    expires: Instant,
}

pub(crate) struct Listener {
    signals: HashMap<PointId, Signal>,
    repeats: u32,
    interval: Duration,
    period: Duration,
    /// An edge or a repeat that is this late is history. Shedding load for it would be a false trip.
    max_age: Duration,
    repeating: Vec<Repeats>,
    /// When the next test frame is due. A listener that could not signal sends none, so that the
    /// units armed for it disarm and tell the centre.
    test_due: Option<Instant>,
    pub output: Vec<Multicast>,
}

impl Listener {
    pub fn new(site: &Site, points: &Points) -> Option<Self> {
        let settings = site.listener.as_ref()?;
        let signals = settings.signals.iter().filter_map(|name| {
            let id = points.id(name)?;
            let point = &site.points[id.0];
            let debounce =
                Duration::from_millis(point.source.contacts().first()?.debounce_ms.into());
            Some((id, Signal { ioa: point.iec104.as_ref()?.ioa, debounce }))
        });
        Some(Self {
            signals: signals.collect(),
            repeats: settings.repeats,
            interval: Duration::from_millis(settings.repeat_interval_ms.into()),
            period: Duration::from_secs(settings.period_s.into()),
            max_age: Duration::from_millis(settings.max_age_ms.into()),
            repeating: Vec::new(),
            test_due: None,
            output: Vec::new(),
        })
    }

    pub fn set_able(&mut self, able: bool, now: Instant) {
        self.test_due = able.then(|| self.test_due.unwrap_or(now));
    }

    pub fn stop_repeating(&mut self) {
        self.repeating.clear();
    }

    pub fn edge(&mut self, Edge { point, age, lasted }: Edge, now: Instant) -> Result<(), TooOld> {
        let is_steady = |signal: &&Signal| lasted.is_none_or(|lasted| lasted >= signal.debounce);
        let signal = self.signals.get(&point).filter(is_steady);
        let (Some(&Signal { ioa, debounce }), Some(test_due)) = (signal, &mut self.test_due) else {
            return Ok(());
        };
        if age > self.max_age + debounce {
            return Err(TooOld);
        }
        *test_due = now + self.period;
        self.output.push(Multicast::Signal(ioa));
        self.repeating.retain(|repeats| repeats.ioa != ioa);
        if self.repeats > 0 {
            self.repeating.push(Repeats {
                ioa,
                left: self.repeats,
                due: now + self.interval,
                expires: now + self.interval * self.repeats + self.max_age,
            });
        }
        Ok(())
    }

    pub fn tick(&mut self, now: Instant) {
        self.repeating.retain(|repeats| now <= repeats.expires);
        for repeats in self.repeating.iter_mut().filter(|repeats| now >= repeats.due) {
            self.output.push(Multicast::Repeat(repeats.ioa));
            (repeats.left, repeats.due) = (repeats.left - 1, now + self.interval);
        }
        self.repeating.retain(|repeats| repeats.left > 0);
        if let Some(due) = self.test_due.as_mut().filter(|due| now >= **due) {
            *due = now + self.period;
            self.output.push(Multicast::Test);
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.repeating.iter().map(|repeats| repeats.due).chain(self.test_due).min()
    }
}
