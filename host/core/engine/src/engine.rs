//! The engine's state. Its main inputs are in `attaching`, `observing`, `gate` and `lab`.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use vigie_model::{DeviceId, PointId, Report, Sample, Stamp};
use vigie_site::{Dependencies, Site};
use vigie_time::Timekeeper;

use crate::computed::{Formulas, Groups};
use crate::conditions::DeviceOutputs;
use crate::contacts::Contacts;
use crate::devices::Devices;
use crate::endings::Open;
use crate::health::Diagnostics;
use crate::interlocks::Interlocks;
use crate::lab::Lab;
use crate::links::Links;
use crate::listener::Listener;
use crate::matrix::Matrix;
use crate::observing::Debounce;
use crate::points::Points;
use crate::relays::Relays;
use crate::selections::Selections;
use crate::transducers::Transducers;
use crate::wind::{Quantities, Statistics};
use crate::{Effect, HostFaults, LocalKey, Now, Operation, PersistentState};

/// The appliance's state.
pub struct Engine {
    pub(crate) site: Arc<Site>,
    pub(crate) state: PersistentState,
    pub(crate) stored: PersistentState,
    /// The last output is near, so nothing may wait for a later commit.
    pub(crate) ending: bool,
    pub(crate) attached: bool,
    pub(crate) key: LocalKey,
    pub(crate) host_faults: HostFaults,
    pub(crate) debounce: Debounce,
    pub(crate) time: Timekeeper,
    pub(crate) points: Points,
    pub(crate) contacts: Contacts,
    pub(crate) transducers: Transducers,
    pub(crate) devices: Devices,
    pub(crate) device_outputs: DeviceOutputs,
    pub(crate) formulas: Formulas,
    pub(crate) groups: Groups,
    pub(crate) farm: Quantities,
    pub(crate) statistics: Statistics,
    pub(crate) relays: Relays,
    pub(crate) matrix: Matrix,
    pub(crate) interlocks: Interlocks,
    pub(crate) selections: Selections,
    pub(crate) open: Vec<Open>,
    pub(crate) links: Links,
    pub(crate) listener: Option<Listener>,
    pub(crate) diagnostics: Diagnostics,
    pub(crate) lab: Lab,
    pub(crate) loss_notice_until: Option<Instant>,
    pub(crate) command_failure_until: Option<Instant>,
    pub(crate) operations: Vec<Operation>,
}

impl Engine {
    /// Starts from what the journal holds: the persistent state and the points' last states.
    pub fn new(
        site: Arc<Site>,
        state: PersistentState,
        latest: &[(PointId, Sample)],
        now: Now,
    ) -> Self {
        let time = Timekeeper::new(&site.time);
        let points = Points::new(&site, latest);
        let mut engine = Self::with_points(site, state, points, time, now);
        engine.abandon_unanswered(now);
        engine.links.show(engine.time.now(now), &mut engine.points);
        engine
    }

    fn with_points(
        site: Arc<Site>,
        state: PersistentState,
        mut points: Points,
        time: Timekeeper,
        now: Now,
    ) -> Self {
        points.freeze(state.acquisition_stopped, time.now(now));
        let dependencies = Dependencies::of(&site);
        Self {
            formulas: Formulas::new(&site, &dependencies, &points),
            groups: Groups::new(&site, &dependencies, &state.groups, now.monotonic, &points),
            farm: Quantities::new(&site, &points, now.monotonic),
            statistics: Statistics::new(&site, &points, now.monotonic),
            devices: Devices::new(&site, time.now(now), now.monotonic, &mut points),
            interlocks: Interlocks::new(&site, &dependencies, &points),
            lab: Lab::new(&site, dependencies, &state, &points),
            stored: state.clone(),
            ending: false,
            device_outputs: DeviceOutputs::default(),
            state,
            attached: false,
            key: LocalKey::Absent,
            host_faults: HostFaults::default(),
            debounce: Debounce::Unknown,
            time,
            contacts: Contacts::new(&site),
            transducers: Transducers::new(&site),
            relays: Relays::new(&site, &points),
            matrix: Matrix::default(),
            selections: Selections::new(Duration::from_secs(site.gate.select_timeout_s.into())),
            open: Vec::new(),
            links: Links::new(&site),
            listener: Listener::new(&site, &points),
            diagnostics: Diagnostics::new(&site),
            loss_notice_until: None,
            command_failure_until: None,
            operations: Vec::new(),
            points,
            site,
        }
    }

    /// Starts again with another site, as after a restart, but keeps the time if it can. Commit
    /// the last [`Engine::output`] first, and attach the fabric again afterwards.
    pub fn change_site(&mut self, site: Arc<Site>, latest: &[(PointId, Sample)], now: Now) {
        let mut time = Timekeeper::new(&site.time);
        if site.time == self.site.time {
            std::mem::swap(&mut time, &mut self.time);
        }
        // What this engine knows is as good, and is there when the disk hangs.
        let latest = latest.iter().copied().chain(self.points.stored_for(&site));
        let mut points = Points::new(&site, &Vec::from_iter(BTreeMap::from_iter(latest)));
        points.carry_over(&self.points, time.now(now));
        let mut next = Self::with_points(site, self.state.clone(), points, time, now);
        (next.key, next.stored) = (self.key, self.stored.clone());
        next.selections.void(&self.selections, (&self.site, &next.site));
        next.host_faults = self.host_faults;
        next.command_failure_until = self.command_failure_until;
        next.loss_notice_until = self.loss_notice_until;
        next.links.told = self.links.told.clone();
        next.links.show(next.time.now(now), &mut next.points);
        *self = next;
    }

    /// The lasting state.
    pub fn state(&self) -> &PersistentState {
        &self.state
    }

    /// The unit's time.
    pub fn time(&self, now: Now) -> Stamp {
        self.time.now(now)
    }

    /// The unit's clock, for its status and for what only the machine can tell it.
    pub fn timekeeper(&mut self) -> &mut Timekeeper {
        &mut self.time
    }

    /// Takes the transducers' currents. A channel that the slice does not reach could not be read.
    pub fn loop_currents(&mut self, milliamps: &[f32], now: Now) {
        self.transducers.read(milliamps, self.time.now(now), &mut self.points);
    }

    /// Whether each device has failed or fallen silent.
    pub fn devices_failed(&self) -> Vec<bool> {
        self.devices.failed()
    }

    /// Takes what a device has said.
    pub fn acquired(&mut self, device: DeviceId, report: &Report, now: Now) {
        self.devices.report(device, report, self.time.now(now), now.monotonic, &mut self.points);
    }

    /// Takes the outcome of an operation. One that was not `done` left the fabric as it was.
    pub fn performed(&mut self, operation: Operation, done: bool) {
        if done {
            self.settle(|_, effect| effect == Effect::Fabric(operation), true);
        }
        match (operation, done) {
            (Operation::Arm(cell, key), true) => drop(self.matrix.armed.insert(cell, key)),
            (Operation::Disarm(cell), true) => drop(self.matrix.armed.remove(&cell)),
            (Operation::Free(cell), _) => drop(self.matrix.freeing.remove(&cell)),
            (Operation::Configure, true) => self.debounce = Debounce::Written,
            (Operation::Close(_) | Operation::Open(_), true) => self.relays.note_moved(),
            (Operation::Close(_) | Operation::Open(_), false) => {
                self.relays.cancel_move(&mut self.state);
            }
            _ => {}
        }
    }
}
