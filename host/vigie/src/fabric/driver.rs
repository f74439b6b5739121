//! Observing and operating one run of the fabric.

use std::hash::{BuildHasher, RandomState};
use std::io;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use vigie_engine::{Attachment, ClockReading, Continuity, Observation, Operation, PersistentState};
use vigie_hub::FabricStatus;
use vigie_sdk::bus::{Bus, Interrupt, SimBus};
use vigie_sdk::cells::{CellState, Change};
use vigie_sdk::ring::DEPTH;
use vigie_sdk::{Error, Fabric, Sequence, Target};
use vigie_site::Site;

use super::{Address, Claim, settings, status};
use crate::run::now;

/// How long the interrupt's thread may outlive its driver.
const INTERRUPT_WAIT: Duration = Duration::from_secs(1);

/// The bit of the epoch that is cleared while the journal has commits that are not on the disk, so
/// that the next host can tell that they were lost.
const STORED: u64 = 1;

/// When the ring holds this many records that are not on the disk, only the newest are kept.
const NEARLY_FULL: u32 = DEPTH as u32 * 3 / 4;
const KEPT: u32 = DEPTH as u32 / 2;

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Sdk(#[from] Error<io::Error>),
    #[error("it has been reset")]
    Reset,
    #[error("another program has taken it over")]
    Taken,
}

pub struct Driver {
    fabric: Fabric<Rc<dyn Bus<Error = io::Error>>>,
    simulator: Option<Rc<SimBus>>,
    site: Arc<Site>,
    /// The mark that the fabric must still bear.
    epoch: u64,
    /// Whether that mark is this journal's.
    is_claimed: bool,
    /// The first record that has not been released.
    tail: Sequence,
    /// The first record that has not been observed.
    next_record: Sequence,
    /// The interrupt's thread ends when this is dropped.
    alive: Arc<()>,
    _claim: Claim,
}

impl Driver {
    /// Reaches the fabric and reads how it stands. `on_interrupt` runs on a thread of its own, and
    /// should return only once [`Driver::observe`] has been called.
    pub fn attach(
        address: &Address,
        site: Arc<Site>,
        state: &PersistentState,
        on_interrupt: impl Fn() + Send + 'static,
    ) -> Result<(Self, Attachment, Observation), Fault> {
        let connection = address.connect()?;
        let _claim = Claim::for_host(address)?;
        let fabric = Fabric::new(connection.bus)?;
        let epoch = fabric.epoch()?;
        let ring = fabric.ring().snapshot()?;
        let is_held = |next: Sequence| next.since(ring.tail) <= ring.head.since(ring.tail);
        let resume_at = state.resume_at(epoch | STORED).filter(|_| epoch != 0);
        let (continuity, next_record) = match resume_at {
            Some(next) if is_held(next) => (Continuity::Resumed, next),
            Some(next) => (Continuity::Overtaken(ring.tail.since(next)), ring.tail),
            None if epoch == 0 => (Continuity::Reset, ring.tail),
            None => (Continuity::Foreign, ring.tail),
        };
        let mut attachment = Attachment {
            continuity,
            epoch: resume_at.map_or_else(new_epoch, |_| epoch | STORED),
            clock_hz: fabric.identity().clock_hz,
            wiring: [None; Target::COUNT],
            armed: Vec::new(),
        };
        for target in Target::all() {
            attachment.wiring[target.index()] =
                fabric.matcher().target(target)?.map(|wired| wired.relay);
        }
        for cell in fabric.cells().occupancy()?.armed.iter() {
            if let CellState::Armed { key, .. } = fabric.cells().state(cell)? {
                attachment.armed.push((cell, key));
            }
        }
        let (simulator, alive) = (connection.simulator, Arc::new(()));
        let mut driver = Self {
            fabric,
            simulator,
            site,
            epoch,
            is_claimed: resume_at.is_some(),
            tail: ring.tail,
            next_record,
            alive,
            _claim,
        };
        let first = driver.observe()?;
        driver.watch(connection.interrupt, on_interrupt)?;
        Ok((driver, attachment, first))
    }

    fn watch(
        &self,
        mut interrupt: Box<dyn Interrupt + Send>,
        notify: impl Fn() + Send + 'static,
    ) -> io::Result<()> {
        let alive = Arc::downgrade(&self.alive);
        let watch = move || {
            while alive.strong_count() > 0 {
                match interrupt.wait(INTERRUPT_WAIT) {
                    Ok(false) => {}
                    Ok(true) => notify(),
                    // The next look at the fabric finds out what is wrong.
                    Err(_) => return notify(),
                }
            }
        };
        std::thread::Builder::new().name("interrupt".into()).spawn(watch).map(drop)
    }

    /// Clears the interrupt, feeds the watchdog, and reads what is new.
    pub fn observe(&mut self) -> Result<Observation, Fault> {
        let observation = self.read();
        // A reset part-way through makes nonsense of the rest, errors included.
        self.check_epoch()?;
        let observation = observation?;
        self.next_record = observation.snapshot.head;
        Ok(observation)
    }

    fn read(&self) -> Result<Observation, Error<io::Error>> {
        let fabric = &self.fabric;
        fabric.interrupts().take()?;
        let mut ended = Vec::new();
        for cell in fabric.cells().occupancy()?.ended.iter() {
            if let CellState::Ended { key, reason } = fabric.cells().state(cell)? {
                ended.push((cell, key, reason));
            }
        }
        let clock = self.read_clock()?;
        let snapshot = fabric.ring().snapshot()?;
        let records = match self.next_record == snapshot.head {
            true => Vec::new(),
            false => {
                fabric.ring().records(self.next_record, snapshot.head)?.collect::<Result<_, _>>()?
            }
        };
        Ok(Observation { clock, ended, snapshot, records })
    }

    /// Releases observed records before their commit, if the ring would otherwise lose new ones.
    pub fn prevent_overflow(&mut self) -> Result<(), Fault> {
        if self.next_record.since(self.tail) >= NEARLY_FULL {
            self.release(Sequence(self.next_record.0.wrapping_sub(KEPT)))?;
        }
        Ok(())
    }

    fn release(&mut self, to: Sequence) -> Result<(), Error<io::Error>> {
        if (1..=self.next_record.since(self.tail)).contains(&to.since(self.tail)) {
            self.fabric.ring().release(to)?;
            self.tail = to;
        }
        Ok(())
    }

    /// Whether the fabric says that the journal has, or had, commits that are not on the disk.
    pub fn is_marked_unstored(&self) -> bool {
        self.is_claimed && self.epoch & STORED == 0
    }

    pub fn mark_unstored(&mut self, is_unstored: bool) -> Result<(), Fault> {
        if self.is_claimed && is_unstored != self.is_marked_unstored() {
            self.set_epoch(self.epoch ^ STORED)?;
        }
        Ok(())
    }

    fn set_epoch(&mut self, epoch: u64) -> Result<(), Fault> {
        // Written over a reset, the mark would hide it.
        self.check_epoch()?;
        (self.epoch, self.is_claimed) = (epoch, true);
        Ok(self.fabric.set_epoch(epoch)?)
    }

    fn check_epoch(&self) -> Result<(), Fault> {
        match self.fabric.epoch()? {
            epoch if epoch == self.epoch => Ok(()),
            0 => Err(Fault::Reset),
            _ => Err(Fault::Taken),
        }
    }

    /// Feeds the watchdog, and reads the IRIG-B input and the counter.
    pub fn read_clock(&self) -> Result<ClockReading, Error<io::Error>> {
        let fabric = &self.fabric;
        fabric.watchdog().feed()?;
        let (frame, line) = (fabric.irig().latest()?, fabric.irig().line()?);
        Ok(ClockReading { ticks: fabric.now()?, at: now(), frame, line })
    }

    /// What the fabric shows. If that cannot be read, the next look at the fabric finds out why.
    pub fn status(&self) -> Option<FabricStatus> {
        status::read(&self.fabric).ok()
    }

    /// The transducers' currents in mA, by channel. There are none where nothing can read them.
    pub fn loop_currents(&self) -> Vec<f32> {
        let currents = self.simulator.as_ref().and_then(|simulator| simulator.loop_currents().ok());
        currents.map(Vec::from).unwrap_or_default()
    }

    /// Returns false if a trip, a time-out or the watchdog came first, so that nothing was changed.
    pub fn perform(&mut self, operation: Operation) -> Result<bool, Fault> {
        let (cells, relays) = (self.fabric.cells(), self.fabric.relays());
        let lifetime_ms =
            self.site.shedding.as_ref().map_or(0, |shedding| shedding.arming_timeout_s * 1000);
        let changed = |change| change == Change::Done;
        let done = |()| true;
        let outcome = match operation {
            Operation::Configure => settings::configure(&self.fabric, &self.site).map(done),
            Operation::SetEpoch(_) if self.is_claimed => Ok(true),
            Operation::SetEpoch(epoch) => return self.set_epoch(epoch).map(done),
            Operation::Release(sequence) => self.release(sequence).map(done),
            Operation::Arm(cell, key) => cells.arm(cell, key, lifetime_ms).map(changed),
            Operation::Refresh(cell) => cells.refresh(cell, lifetime_ms).map(changed),
            Operation::Disarm(cell) => cells.disarm(cell).map(changed),
            Operation::Free(cell) => cells.free(cell).map(changed),
            Operation::Close(relay) => relays.close(relay).map(done),
            Operation::Open(relay) => relays.open(relay).map(done),
            Operation::Pulse(relay, ms) => relays.pulse(relay, ms).map(done),
        };
        match outcome {
            Err(Error::HeldByTrip(_) | Error::WatchdogLapsed(_)) => Ok(false),
            outcome => Ok(outcome?),
        }
    }
}

/// A mark that no earlier run of the fabric is likely to have borne. It is never 0, marked or not.
fn new_epoch() -> u64 {
    RandomState::new().hash_one(()) | 2 | STORED
}
