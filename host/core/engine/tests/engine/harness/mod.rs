//! A unit: the engine, what it has committed, and the loop that joins them to a fabric.

mod clock;
mod fabric;
mod told;

use std::collections::BTreeMap;
use std::sync::Arc;

use jiff::Timestamp;
use vigie_engine::{Effect, Engine, Multicast, Now, Operation, PersistentState};
use vigie_model::*;
use vigie_site::Site;

use self::clock::Clock;
pub use self::fabric::Fabric;

pub const SITE: &str = include_str!("site.toml");

/// The inputs of `site.toml`.
pub mod pin {
    pub const BREAKER_ON: u8 = 0;
    pub const BREAKER_OFF: u8 = 1;
    pub const CONTACT: u8 = 2;
    pub const INVERTED: u8 = 3;
    pub const PULSES: u8 = 4;
    pub const LOCAL: u8 = 5;
    pub const EARTH_ON: u8 = 6;
    pub const EARTH_OFF: u8 = 7;
    pub const SIGNAL: u8 = 8;
    pub const TEST_DONE: u8 = 9;
    pub const LAMP: u8 = 10;
}

pub const LOAD1: TargetId = TargetId(0);
pub const LOAD2: TargetId = TargetId(1);
pub const ON: Value = Value::Single(true);
pub const OFF: Value = Value::Single(false);
pub const GOOD: Quality = Quality::GOOD;

pub fn ioa(address: u32) -> Ioa {
    address.try_into().unwrap()
}

pub fn trigger(address: u32) -> Trigger {
    Trigger {
        listener: [127, 0, 0, 7].into(),
        common_address: CommonAddress(513),
        ioa: ioa(address),
    }
}

pub fn origin(master: &str) -> Origin {
    Origin::master(master, "127.0.0.1:50000".into())
}

pub fn on_fabric(effect: Effect) -> Operation {
    let Effect::Fabric(operation) = effect else { panic!("{effect:?} is not for the fabric") };
    operation
}

/// What outlasts the host.
#[derive(Default)]
pub struct Disk {
    state: Option<String>,
    latest: BTreeMap<PointId, Sample>,
    pub entries: Vec<(Stamp, Entry)>,
}

pub struct Unit {
    pub engine: Engine,
    pub fabric: Fabric,
    pub disk: Disk,
    pub updates: Vec<Update>,
    pub multicast: Vec<Multicast>,
    /// How many more commits and operations take effect before the host dies.
    pub steps_left: usize,
    site: Arc<Site>,
    clock: Clock,
    next_record: Option<usize>,
    epochs: u64,
}

impl Unit {
    /// A unit that is running, with its breaker closed and nothing yet to tell.
    pub fn start() -> Self {
        let mut unit = Self::unattached();
        unit.attach();
        unit.loop_current(12.0);
        unit.wait(1000);
        unit.disk.entries.clear();
        unit.updates.clear();
        unit.multicast.clear();
        unit
    }

    pub fn unattached() -> Self {
        let (site, clock) = (Arc::new(vigie_site::parse(SITE).unwrap()), Clock::new());
        Self {
            engine: Engine::new(Arc::clone(&site), PersistentState::default(), &[], clock.now()),
            fabric: Fabric::powered_up(1 << pin::BREAKER_ON | 1 << pin::EARTH_OFF),
            disk: Disk::default(),
            updates: Vec::new(),
            multicast: Vec::new(),
            steps_left: usize::MAX,
            site,
            clock,
            next_record: None,
            epochs: 0,
        }
    }

    /// Runs `scenario` once for each step at which the host can die in it, then restarts the host
    /// and lets `check` judge the outcome.
    pub fn dying_at_each_step(
        prepare: impl Fn(&mut Self),
        scenario: impl Fn(&mut Self),
        check: impl Fn(&mut Self, usize),
    ) {
        for steps in 0.. {
            let mut unit = Self::start();
            prepare(&mut unit);
            unit.steps_left = steps;
            scenario(&mut unit);
            let survived = std::mem::replace(&mut unit.steps_left, usize::MAX) > 0;
            unit.restart();
            check(&mut unit, steps);
            if survived {
                return assert!(steps > 2, "the scenario has no steps to die between");
            }
        }
    }

    pub fn now(&self) -> Now {
        self.clock.now()
    }

    pub fn utc(&self) -> Timestamp {
        self.now().system
    }

    /// Lets time pass while the host does nothing.
    pub fn pass(&mut self, ms: u64) {
        self.clock.elapsed_ms += ms;
        self.fabric.ticks += ms;
    }

    /// Lets time pass, and then takes a turn.
    pub fn wait(&mut self, ms: u64) {
        self.pass(ms);
        self.turn();
    }

    pub fn turn(&mut self) {
        self.observe();
        self.flush();
    }

    pub fn input(&mut self, pin: u8, high: bool) {
        self.fabric.input(pin, high);
        self.turn();
    }

    pub fn loop_current(&mut self, milliamps: f32) {
        self.engine.loop_currents(&[milliamps], self.now());
        self.flush();
    }

    /// A new host process, which has yet to reach the fabric.
    pub fn boot(&mut self) {
        let state = self.disk.state.as_deref().map(|json| serde_json::from_str(json).unwrap());
        let latest = Vec::from_iter(self.disk.latest.clone());
        self.engine =
            Engine::new(Arc::clone(&self.site), state.unwrap_or_default(), &latest, self.now());
        self.next_record = None;
    }

    pub fn restart(&mut self) {
        self.boot();
        self.attach();
        self.turn();
    }

    /// Changes the site file for the next restart. The points must keep their order.
    pub fn edit_site(&mut self, from: &str, to: &str) {
        assert!(SITE.contains(from));
        self.site = Arc::new(vigie_site::parse(&SITE.replace(from, to)).unwrap());
    }

    /// Goes over to the site file without a restart.
    pub fn change_site(&mut self) {
        let latest = Vec::from_iter(self.disk.latest.clone());
        self.engine.change_site(Arc::clone(&self.site), &latest, self.now());
        self.attach();
    }

    pub fn reset_fabric(&mut self) {
        self.fabric = Fabric::powered_up(self.fabric.levels);
    }

    pub fn power_cut(&mut self) {
        self.reset_fabric();
        self.restart();
    }

    pub fn attach(&mut self) {
        self.epochs += 1;
        let (attachment, mut next) = self.fabric.attachment(self.engine.state(), self.epochs);
        self.engine.attach(&attachment, &self.fabric.observe(&mut next, &self.clock));
        self.next_record = Some(next);
        self.flush();
    }

    pub fn detach(&mut self) {
        self.next_record = None;
        self.engine.detach(self.now());
    }

    pub fn observe(&mut self) {
        if let Some(next) = &mut self.next_record {
            self.engine.observe(&self.fabric.observe(next, &self.clock));
        }
    }

    pub fn flush(&mut self) {
        for operation in self.commit() {
            self.perform(operation);
        }
    }

    /// Stores the engine's output, and returns the operations that are to follow.
    pub fn commit(&mut self) -> Vec<Operation> {
        let output = self.engine.output(self.now());
        if !self.step() {
            return Vec::new();
        }
        self.multicast.extend(output.multicast);
        self.disk.entries.extend(output.entries);
        if let Some(state) = output.state {
            self.disk.state = Some(serde_json::to_string(&state).unwrap());
        }
        for update in output.unforced {
            if update.sample.value.kind() != PointKind::Analog {
                self.disk.latest.insert(update.point, update.sample);
            }
        }
        self.updates.extend(output.updates);
        output.operations
    }

    pub fn perform(&mut self, operation: Operation) -> bool {
        let done =
            self.next_record.is_some() && self.step() && self.fabric.perform(operation, &self.site);
        self.engine.performed(operation, done);
        done
    }

    fn step(&mut self) -> bool {
        let alive = self.steps_left > 0;
        self.steps_left -= usize::from(alive);
        alive
    }

    /// Judges and commits a request, and leaves its operation to the caller.
    pub fn plan(&mut self, master: &str, request: Request) -> Result<Option<Operation>, Refusal> {
        self.observe();
        let plan = self.engine.request(&origin(master), request, self.now());
        self.flush();
        plan.map(|effect| effect.map(on_fabric))
    }

    pub fn ask_as(&mut self, master: &str, request: Request) -> Result<(), Refusal> {
        if let Some(operation) = self.plan(master, request)? {
            assert!(self.perform(operation) || self.steps_left == 0);
        }
        self.turn();
        Ok(())
    }

    pub fn ask(&mut self, request: Request) -> Result<(), Refusal> {
        self.ask_as("centre", request)
    }

    pub fn command(&self, name: &str) -> CommandId {
        self.site.commands().find(|(_, command)| command.name == name).unwrap().0
    }

    pub fn select(&mut self, name: &str, on: bool) -> Result<(), Refusal> {
        self.ask(Request::Select(self.command(name), on.into()))
    }

    pub fn execute(&mut self, name: &str, on: bool) -> Result<(), Refusal> {
        self.ask(Request::Execute(self.command(name), on.into()))
    }

    pub fn arm(&mut self, target: TargetId, address: u32) -> Result<(), Refusal> {
        self.ask(Request::Arm(target, trigger(address)))
    }

    pub fn order(&mut self, order: ServiceOrder) {
        self.ask(Request::Service(order)).unwrap();
    }
}
