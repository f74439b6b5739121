//! What the service manager and the hardware watchdog are told.
//!
//! Both are fed only while the engine's thread and the network's thread make progress. The service
//! manager restarts the host, which the fabric survives. The hardware watchdog clears the fabric
//! too, so it is left to run out only if the host has died or hung and no other has replaced it.

use std::io;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use sd_notify::NotifyState;
use tracing::{error, warn};
use vigie_bsp::{Board, Watchdog};

use super::board::Part;

/// Many restarts fit in this, and it is within the 516 s that the Zynq's watchdog allows.
const HARDWARE_TIMEOUT_S: u16 = 480;

const LONGEST_FEED_PERIOD: Duration = Duration::from_secs(1);
const NETWORK_BEAT_PERIOD: Duration = Duration::from_millis(100);

/// How long a thread may stand still before the log names it.
const STALL_NOTICE: Duration = Duration::from_secs(5);

/// A thread's sign of progress.
#[derive(Default)]
pub struct Heartbeat(AtomicBool);

impl Heartbeat {
    pub fn beat(&self) {
        self.0.store(true, Relaxed);
    }
}

pub struct Service {
    pub engine: Heartbeat,
    network: Heartbeat,
    hardware: Mutex<Option<Part<Watchdog>>>,
}

impl Service {
    pub fn new(board: Option<Board>) -> Arc<Self> {
        let hardware = board.map(|board| {
            Part::new("no hardware watchdog runs", move || board.watchdog(HARDWARE_TIMEOUT_S))
        });
        let hardware = Mutex::new(hardware);
        Arc::new(Self { engine: Heartbeat::default(), network: Heartbeat::default(), hardware })
    }

    /// Says that masters are served, and starts to feed.
    pub fn ready(self: &Arc<Self>, network: &tokio::runtime::Handle) -> io::Result<()> {
        announce(NotifyState::Ready);
        let timeout = sd_notify::watchdog_enabled();
        if timeout.is_none() && self.hardware().is_none() {
            return Ok(());
        }
        let (beater, feeder) = (Arc::clone(self), Arc::clone(self));
        network.spawn(async move {
            loop {
                beater.network.beat();
                tokio::time::sleep(NETWORK_BEAT_PERIOD).await;
            }
        });
        // On a thread of its own, because a notification blocks while the manager does not read.
        thread::Builder::new().name("watchdogs".into()).spawn(move || feeder.feed(timeout))?;
        Ok(())
    }

    pub fn stopping(&self) {
        announce(NotifyState::Stopping);
    }

    /// Stops the hardware watchdog, even one that a killed host left running. This is for every
    /// orderly exit: a reboot would cure neither a wrong site file nor a full disk, and would lose
    /// the events that wait in the ring.
    pub fn finish(&self) {
        let watchdog = self.hardware().take().and_then(|mut part| part.take().ok());
        if let Some(Err(fault)) = watchdog.map(Watchdog::disarm) {
            error!("the board will reset within {HARDWARE_TIMEOUT_S} s: {fault}");
        }
    }

    /// `timeout` is the service manager's time-out, if it has one.
    fn feed(&self, timeout: Option<Duration>) {
        let period = timeout.map_or(LONGEST_FEED_PERIOD, |it| LONGEST_FEED_PERIOD.min(it / 4));
        let mut notice_at = Some(Instant::now() + STALL_NOTICE);
        loop {
            if let Err(stalled) = self.take_progress() {
                if notice_at.take_if(|at| Instant::now() >= *at).is_some() {
                    error!("the {stalled}'s thread stands still, so the watchdogs are not fed");
                }
            } else {
                notice_at = Some(Instant::now() + STALL_NOTICE);
                if let Some(hardware) = self.hardware().as_mut() {
                    hardware.with(|watchdog| watchdog.feed());
                }
                if timeout.is_some() {
                    // A failure was logged with the first notification.
                    let _ = sd_notify::notify(&[NotifyState::Watchdog]);
                }
            }
            thread::sleep(period);
        }
    }

    /// Uses up a beat of each thread, or names one that has not beaten since the last feed.
    fn take_progress(&self) -> Result<(), &'static str> {
        let heartbeats = [("engine", &self.engine.0), ("network", &self.network.0)];
        if let Some((name, _)) = heartbeats.iter().find(|(_, heartbeat)| !heartbeat.load(Relaxed)) {
            return Err(name);
        }
        heartbeats.iter().for_each(|(_, heartbeat)| heartbeat.store(false, Relaxed));
        Ok(())
    }

    fn hardware(&self) -> MutexGuard<'_, Option<Part<Watchdog>>> {
        self.hardware.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Does nothing outside a service manager.
fn announce(state: NotifyState<'_>) {
    if let Err(cause) = sd_notify::notify(&[state]) {
        warn!("cannot notify the service manager: {cause}");
    }
}
