//! The engine's thread. It alone touches the fabric and writes the journal.
//!
//! Each turn observes, lets the engine decide, commits, and only then operates. Whatever arrives
//! during one commit shares the next.

mod board;
mod calls;
mod fabric;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use tokio::sync::oneshot;
use vigie_bsp::Board;
use vigie_engine::{Engine, HostFaults, PersistentState};
use vigie_hub::{Call, Hub, Recorder};
use vigie_site::Site;

use super::board::Peripherals;
use super::clock::{self, Clock};
use super::entry_log::log_entry;
use super::service::Heartbeat;
use super::{Options, multicast, now};
use crate::fabric::{Address, Driver};
use crate::wind::Archiver;

/// How often the fabric and the transducers are read when nothing interrupts.
const POLL_PERIOD: Duration = Duration::from_millis(100);

/// How often a lost fabric is looked for.
const RETRY_PERIOD: Duration = Duration::from_millis(500);

/// How many messages may share one commit. An interrupt ends the batch: a trip signal must not wait.
const BATCH: usize = 256;

/// The journal's key for the engine's [`PersistentState`].
const STATE_KEY: &str = "engine";

pub enum Message {
    Call(Call),
    /// The interrupt's thread waits until this sender is dropped.
    Interrupt(Sender<()>),
    /// Go over to another site, and answer with its hub.
    Switch {
        site: Arc<Site>,
        sockets: Box<Sockets>,
        switched: oneshot::Sender<Hub>,
    },
    SupervisorFaults(SupervisorFaults),
    Stop,
}

/// What the network's thread finds wrong.
#[derive(Clone, Copy, Default)]
pub struct SupervisorFaults {
    pub without_lists: bool,
    /// The utility's link runs at a speed at which the fabric hears no trip.
    pub wrong_link_speed: bool,
}

/// The sockets that the engine's thread sends on.
pub struct Sockets {
    clock: Clock,
    multicast: Option<multicast::Sender>,
}

impl Sockets {
    pub fn open(site: &Site) -> Result<Self> {
        Ok(Self { clock: Clock::new(site)?, multicast: multicast::Sender::open(site)? })
    }
}

pub struct EngineThread {
    site: Arc<Site>,
    engine: Engine,
    sockets: Sockets,
    recorder: Recorder,
    archiver: Archiver,
    state: PathBuf,
    address: Address,
    driver: Option<Driver>,
    board: Option<Peripherals>,
    /// Why the fabric could last not be reached, so that the log says each reason once.
    absence: String,
    host_faults: SupervisorFaults,
    mailbox: Sender<Message>,
    next_poll: Instant,
    /// The devices' readers that wait for the next commit.
    awaiting_commit: Vec<oneshot::Sender<()>>,
}

impl EngineThread {
    /// Opens the journal and takes over the fabric, so that every point is known before any
    /// master is served.
    pub fn start(
        site: Arc<Site>,
        sockets: Sockets,
        options: &Options,
        mailbox: Sender<Message>,
    ) -> Result<Self> {
        let journal = vigie_hub::open_journal(&options.state, &site)?;
        let state: PersistentState = journal.state(STATE_KEY).unwrap_or_default();
        let mut engine = Engine::new(Arc::clone(&site), state, &journal.latest(), now());
        clock::check_ntp(engine.timekeeper());
        let calls = mailbox.clone();
        let recorder = Recorder::new(Arc::clone(&site), journal, move |call| {
            drop(calls.send(Message::Call(call)))
        });
        let board = options.board.as_ref().map(Board::at);
        let mut thread = Self {
            sockets,
            state: options.state.clone(),
            archiver: Archiver::start(&site, &options.state)?,
            address: options.fabric.clone(),
            driver: None,
            board: board.as_ref().map(Peripherals::start).transpose()?,
            absence: String::new(),
            host_faults: SupervisorFaults::default(),
            next_poll: Instant::now(),
            awaiting_commit: Vec::new(),
            site,
            engine,
            recorder,
            mailbox,
        };
        thread.attach().with_context(|| format!("cannot use the fabric at {}", options.fabric))?;
        thread.read_board();
        thread.flush()?;
        Ok(thread)
    }

    pub fn hub(&self) -> Hub {
        self.recorder.hub()
    }

    pub fn run(mut self, messages: &Receiver<Message>, heartbeat: &Heartbeat) -> Result<()> {
        loop {
            let due = self.engine.deadline().map_or(self.next_poll, |due| due.min(self.next_poll));
            let first = messages.recv_timeout(due.saturating_duration_since(Instant::now())).ok();
            for message in first.into_iter().chain(messages.try_iter()).take(BATCH) {
                match message {
                    Message::Interrupt(_cleared_when_dropped) => {
                        self.observe()?;
                        break;
                    }
                    Message::Call(call) => self.take_call(call)?,
                    Message::Switch { site, sockets, switched } => {
                        self.switch(site, *sockets)?;
                        let _ = switched.send(self.hub());
                    }
                    Message::SupervisorFaults(host_faults) => self.host_faults = host_faults,
                    Message::Stop => {
                        self.engine.end_test_mode("the host stops", now());
                        self.engine.prepare_to_end();
                        self.flush()?;
                        return Ok(self.recorder.store_cursors()?);
                    }
                }
            }
            if Instant::now() >= self.next_poll {
                self.poll()?;
            }
            self.flush()?;
            heartbeat.beat();
        }
    }

    /// As far as the fabric and the journal can tell, the host restarts with another site file.
    fn switch(&mut self, site: Arc<Site>, sockets: Sockets) -> Result<()> {
        // Under the old site, since the new one may lack a point that masters hold as forced.
        self.engine.end_test_mode("the site changes", now());
        self.engine.prepare_to_end();
        self.flush()?;
        let latest = self.recorder.change_site(Arc::clone(&site))?;
        self.engine.change_site(Arc::clone(&site), &latest, now());
        clock::check_ntp(self.engine.timekeeper());
        self.archiver.stop();
        self.archiver = Archiver::start(&site, &self.state)?;
        (self.site, self.sockets, self.driver) = (site, sockets, None);
        self.reattach();
        self.read_board();
        self.flush()
    }

    fn poll(&mut self) -> Result<()> {
        if self.driver.is_some() {
            self.observe()?;
        } else {
            self.reattach();
        }
        self.sockets.clock.poll(self.engine.timekeeper());
        self.read_board();
        self.light_lamps();
        self.next_poll =
            Instant::now() + if self.driver.is_some() { POLL_PERIOD } else { RETRY_PERIOD };
        Ok(())
    }

    /// Does what the engine wants done.
    fn flush(&mut self) -> Result<()> {
        let now = now();
        let storage_failed = self.recorder.is_failing() || self.host_faults.without_lists;
        self.engine.set_host_faults(HostFaults {
            storage_failed,
            wrong_link_speed: self.host_faults.wrong_link_speed,
        });
        if self.recorder.take_damage() {
            self.engine.journal_damaged(now);
        }
        let output = self.engine.output(now);
        if let Some(sender) = &mut self.sockets.multicast {
            output.multicast.into_iter().for_each(|multicast| sender.send(multicast));
        }
        output.mast_samples.iter().for_each(|(stamp, values)| self.archiver.keep(*stamp, values));
        output.entries.iter().for_each(|(_, entry)| log_entry(&self.site, entry));
        let state = output.state.as_ref().map(serde_json::to_string).transpose()?;
        let state = state.map(|json| (STATE_KEY, json));
        self.recorder.set_clock(now.monotonic, self.engine.time(now));
        self.recorder
            .record_apart(output.entries, &output.updates, &output.unforced, state.as_slice())
            .context("cannot keep the journal even in state; what it lacks waits in the ring")?;
        self.recorder.set_test_mode(self.engine.test_mode());
        self.awaiting_commit.drain(..).for_each(|stored| _ = stored.send(()));
        output.operations.into_iter().try_for_each(|operation| self.perform(operation).map(drop))
    }
}
