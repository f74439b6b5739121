//! Keeps simulated time on the wall clock, and shares the simulation between threads.
//!
//! Whoever needs the simulation first brings it up to the present, so a request is served at once
//! and at the instant it was made. A periodic [`Paced::tick`] covers the time between requests.

use std::net::SocketAddrV4;
use std::sync::{Condvar, Mutex, MutexGuard};
use std::thread;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use vigie_rig::Clock;

use crate::plants::Plant;
use crate::simulation::Simulation;

/// How long a caller spends catching up, before it settles for a simulation that is late.
const CATCH_UP_BUDGET: Duration = Duration::from_millis(25);
/// How far bus cycles may carry simulated time ahead before the caller has to wait.
const LONGEST_LEAD: Duration = Duration::from_millis(1);
const POISONED: &str = "no thread has panicked inside the simulation";

pub struct Paced {
    start: Instant,
    simulation: Mutex<Simulation>,
    interrupt: Condvar,
}

impl Paced {
    pub fn new(clock: Clock, plant: Box<dyn Plant>, group: SocketAddrV4) -> Self {
        let start = Instant::now();
        let simulation = Simulation::new(clock, plant, group, utc_of(start));
        Self { start, simulation: Mutex::new(simulation), interrupt: Condvar::new() }
    }

    /// What simulated time should be.
    pub fn wall_time(&self) -> Duration {
        self.start.elapsed()
    }

    /// Acts on the simulation as it is now.
    pub fn with<T>(&self, act: impl FnOnce(&mut Simulation) -> T) -> T {
        let asked = self.wall_time();
        let mut simulation = self.lock();
        while simulation.time() < asked {
            simulation.step();
            if self.wall_time() > asked + CATCH_UP_BUDGET {
                break;
            }
        }
        let outcome = act(&mut simulation);
        // The lock stays held: in simulated time the bus is still busy.
        thread::sleep(simulation.time().saturating_sub(self.wall_time() + LONGEST_LEAD));
        if simulation.interrupt() {
            self.interrupt.notify_all();
        }
        outcome
    }

    /// Moves towards the present, and returns how far behind the simulation was.
    pub fn tick(&self) -> Duration {
        let lag = self.wall_time().saturating_sub(self.lock().time());
        let origin = utc_of(self.start);
        self.with(|simulation| simulation.follow_utc(origin));
        lag
    }

    /// Whether the interrupt is high within `timeout`.
    pub fn wait_for_interrupt(&self, timeout: Duration) -> bool {
        let low = |simulation: &mut Simulation| !simulation.interrupt();
        let waited = self.interrupt.wait_timeout_while(self.lock(), timeout, low);
        waited.expect(POISONED).0.interrupt()
    }

    fn lock(&self) -> MutexGuard<'_, Simulation> {
        self.simulation.lock().expect(POISONED)
    }
}

/// The system clock's reading at `instant`. A thread preempted between the two clocks would see a
/// false step, so it reads again.
fn utc_of(instant: Instant) -> Timestamp {
    loop {
        let (before, utc, after) = (instant.elapsed(), Timestamp::now(), instant.elapsed());
        if after - before < Duration::from_micros(50) {
            return utc - before;
        }
    }
}

/// Says once when the simulation falls behind, and once when it has caught up.
#[derive(Default)]
pub struct LagWarning {
    behind: bool,
}

impl LagWarning {
    const BEHIND: Duration = Duration::from_millis(100);
    const CAUGHT_UP: Duration = Duration::from_millis(10);

    pub fn note(&mut self, lag: Duration) {
        if !self.behind && lag > Self::BEHIND {
            self.behind = true;
            log!(
                "warning: {} ms behind the wall clock; the plant runs late until it catches up",
                lag.as_millis()
            );
        } else if self.behind && lag < Self::CAUGHT_UP {
            self.behind = false;
            log!("caught up with the wall clock");
        }
    }
}
