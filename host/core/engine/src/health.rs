//! The unit's own diagnostics.

use std::time::Duration;

use vigie_model::{Cause, Entry, PointId, Quality, Sample, Stamp, Value};
use vigie_site::{Diagnostic, Site, Source};

use crate::points::Points;
use crate::{Engine, LocalKey, Now, PersistentState};

/// How long a diagnostic stays raised for lost events, a missed signal or an unknown outcome.
const LOSS_NOTICE: Duration = Duration::from_secs(60);

/// What is wrong with the machine, which only the host can see.
#[derive(Clone, Copy, Debug, Default)]
pub struct HostFaults {
    /// The disk refuses what it is given, or does not answer in time.
    pub storage_failed: bool,
    /// The utility's link runs at a speed at which the fabric hears no trip.
    pub wrong_link_speed: bool,
}

/// The facts that the diagnostics tell.
pub(crate) struct Health {
    pub signal_failure: bool,
    pub measurement_failure: bool,
    pub device_failure: bool,
    pub command_failure: bool,
    pub synchronised: bool,
    pub time_source_failure: bool,
    pub events_lost: bool,
    pub storage_failure: bool,
    pub out_of_service: bool,
    pub key: LocalKey,
}

impl Health {
    pub fn holds(&self, diagnostic: Diagnostic) -> bool {
        match diagnostic {
            Diagnostic::SignalFailure => self.signal_failure,
            Diagnostic::MeasurementFailure => self.measurement_failure,
            Diagnostic::AcquisitionFailure => {
                self.signal_failure || self.measurement_failure || self.device_failure
            }
            Diagnostic::CommandFailure => self.command_failure,
            Diagnostic::Synchronised => self.synchronised,
            Diagnostic::TimeSourceFailure => self.time_source_failure,
            Diagnostic::EventsLost => self.events_lost,
            Diagnostic::StorageFailure => self.storage_failure,
            Diagnostic::OutOfService => self.out_of_service,
            Diagnostic::LocalKey => self.key.refuses(),
            Diagnostic::Anomaly => {
                self.holds(Diagnostic::AcquisitionFailure)
                    || self.command_failure
                    || self.time_source_failure
                    || self.storage_failure
                    || self.events_lost
            }
        }
    }
}

impl Engine {
    /// Takes what is wrong with the machine.
    pub fn set_host_faults(&mut self, host_faults: HostFaults) {
        self.host_faults = host_faults;
    }

    /// The journal may have lost anything, so the lasting state is given out again.
    pub fn journal_damaged(&mut self, now: Now) {
        self.stored = PersistentState::default();
        self.events_lost(now);
    }

    /// Some buffer has overflowed.
    pub fn events_lost(&mut self, now: Now) {
        self.loss_notice_until = Some(now.monotonic + LOSS_NOTICE);
    }

    pub(crate) fn note_command_failure(&mut self, now: Now) {
        self.command_failure_until = Some(now.monotonic + LOSS_NOTICE);
    }

    /// The listener has not sent a signal, so a load that should have been shed may still be on.
    pub(crate) fn note_missed_signal(&mut self, point: PointId, age: Duration, now: Now) {
        self.note_command_failure(now);
        let entry = Entry::Request {
            origin: "the listener".into(),
            request: format!("send the signal {}", self.site.points[point.0].name),
            refusal: Some(format!("its edge is {} ms old, past `max_age_ms`", age.as_millis())),
        };
        self.points.entries.push((self.time.now(now), entry));
    }

    /// Whether a diagnostic holds, even one that the site has no point for.
    pub fn holds(&mut self, diagnostic: Diagnostic, now: Now) -> bool {
        self.health(now).holds(diagnostic)
    }

    pub(crate) fn health(&mut self, now: Now) -> Health {
        Health {
            signal_failure: !self.attached
                || self.key == LocalKey::Unreadable
                || self.contacts.any_faulty(&self.points),
            measurement_failure: self.transducers.any_failed(&self.points),
            device_failure: self.devices.any_failed(&self.points),
            command_failure: self.points.expected.check_overdue(now.monotonic)
                || !self.attached
                || self.command_failure_until.is_some_and(|until| now.monotonic < until)
                || self.host_faults.wrong_link_speed,
            synchronised: self.is_synchronised(now),
            time_source_failure: self.time_source_has_failed(now),
            events_lost: self.loss_notice_until.is_some_and(|until| now.monotonic < until),
            storage_failure: self.host_faults.storage_failed,
            out_of_service: self.state.out_of_service,
            key: self.key,
        }
    }
}

pub(crate) struct Diagnostics(Vec<(PointId, Diagnostic)>);

impl Diagnostics {
    pub fn new(site: &Site) -> Self {
        let diagnostics = site.points().filter_map(|(id, point)| match point.source {
            Source::Diagnostic(diagnostic) => Some((id, diagnostic)),
            _ => None,
        });
        Self(diagnostics.collect())
    }

    pub fn show(&self, health: &Health, stamp: Stamp, points: &mut Points) {
        for &(point, diagnostic) in &self.0 {
            let value = Value::Single(health.holds(diagnostic));
            let is_unknown = diagnostic == Diagnostic::LocalKey && !health.key.is_known();
            let quality = if is_unknown { Quality::SOURCE_FAILED } else { Quality::GOOD };
            points.set(point, Sample { value, quality, stamp }, Cause::Spontaneous);
        }
    }
}
