//! The ADC, the key and the lamps. They are served on threads of their own, so that the engine
//! never waits for a device. The fabric's reset line is never requested.

mod latest;
mod part;

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use vigie_bsp::ads8688::CHANNELS;
use vigie_bsp::{Board, Key, Lamp, Position};
use vigie_engine::LocalKey;

use self::latest::Latest;
pub use self::part::Part;

const SCAN_PERIOD: Duration = Duration::from_millis(100);

/// The run lamp blinks, because the line of a program that was killed keeps its level.
const BLINK_MS: u128 = 500;

/// What the lamps are to tell.
#[derive(Clone, Copy)]
pub struct LampStates {
    pub linked: bool,
    pub synchronised: bool,
    pub anomaly: bool,
}

struct Shared {
    milliamps: Latest<[f32; CHANNELS]>,
    key: Latest<Position>,
    states: Latest<LampStates>,
    stopping: AtomicBool,
}

pub struct Peripherals {
    shared: Arc<Shared>,
    panel: Option<JoinHandle<()>>,
}

impl Peripherals {
    /// Waits for the first readings, so that a restart does not show the points as failed.
    pub fn start(board: &Board) -> io::Result<Self> {
        let shared = Arc::new(Shared {
            milliamps: Latest::new(),
            key: Latest::new(),
            states: Latest::new(),
            stopping: AtomicBool::new(false),
        });
        let spawn = |name: &str, serve: fn(Board, &Shared)| {
            let (board, shared) = (board.clone(), Arc::clone(&shared));
            thread::Builder::new().name(name.into()).spawn(move || serve(board, &shared))
        };
        spawn("adc", scan_loops)?;
        let panel = Some(spawn("panel", serve_panel)?);
        shared.milliamps.await_first();
        shared.key.await_first();
        Ok(Self { shared, panel })
    }

    /// The currents by channel, or none if the ADC cannot be read.
    pub fn loop_currents(&self) -> Vec<f32> {
        self.shared.milliamps.get(Instant::now()).map(Vec::from).unwrap_or_default()
    }

    pub fn key(&self) -> LocalKey {
        match self.shared.key.get(Instant::now()) {
            Some(Position::Remote) => LocalKey::Remote,
            Some(Position::Local) => LocalKey::Local,
            None => LocalKey::Unreadable,
        }
    }

    pub fn show(&self, states: LampStates) {
        self.shared.states.set(Some(states));
    }
}

impl Drop for Peripherals {
    /// Waits for the lamps to go dark, but not for an SPI transfer, which could hang.
    fn drop(&mut self) {
        self.shared.stopping.store(true, Relaxed);
        let _ = self.panel.take().map(JoinHandle::join);
    }
}

fn scan_loops(board: Board, shared: &Shared) {
    let mut loops = Part::new("the transducers are invalid", move || board.loops());
    while !shared.stopping.load(Relaxed) {
        shared.milliamps.set(loops.with(|loops| loops.milliamps()));
        thread::sleep(SCAN_PERIOD);
    }
}

fn serve_panel(board: Board, shared: &Shared) {
    let mut lamps = Lamp::ALL.map(|lamp| {
        let board = board.clone();
        (lamp, Part::new("a lamp is out of use", move || board.lamp(lamp)))
    });
    let mut key = Part::new("the key counts as local", move || board.key());
    let start = Instant::now();
    while !shared.stopping.load(Relaxed) {
        shared.key.set(key.with(Key::read));
        let states = shared.states.get(Instant::now());
        for (lamp, line) in &mut lamps {
            line.with(|line| line.set(is_lit(*lamp, states, start.elapsed())));
        }
        thread::sleep(Key::SAMPLE_PERIOD);
    }
}

/// Without word from the engine, only the fault lamp is lit.
fn is_lit(lamp: Lamp, states: Option<LampStates>, uptime: Duration) -> bool {
    let Some(states) = states else { return lamp == Lamp::Fault };
    match lamp {
        Lamp::Run => (uptime.as_millis() / BLINK_MS).is_multiple_of(2),
        Lamp::Link => states.linked,
        Lamp::Time => states.synchronised,
        Lamp::Fault => states.anomaly,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lit(states: Option<LampStates>, uptime_ms: u64) -> Vec<Lamp> {
        let uptime = Duration::from_millis(uptime_ms);
        Lamp::ALL.into_iter().filter(|lamp| is_lit(*lamp, states, uptime)).collect()
    }

    #[test]
    fn the_run_lamp_blinks_and_the_others_follow_the_unit() {
        let healthy = LampStates { linked: true, synchronised: true, anomaly: false };
        assert_eq!(lit(Some(healthy), 0), [Lamp::Run, Lamp::Link, Lamp::Time]);
        let ailing = LampStates { synchronised: false, anomaly: true, ..healthy };
        assert_eq!(lit(Some(ailing), 500), [Lamp::Link, Lamp::Fault]);
    }

    #[test]
    fn a_silent_engine_lights_only_the_fault_lamp() {
        assert_eq!(lit(None, 0), [Lamp::Fault]);
    }
}
