//! The engine's thread. It alone touches the fabric, and it does not wait for the disk.
//!
//! Each turn observes, lets the engine decide, and hands the result to the journal's thread. What
//! must follow the commit, such as moving a relay, is done when that thread reports it.

mod board;
mod calls;
mod commits;
mod fabric;
mod requests;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use tokio::sync::oneshot;
use tracing::error;
use vigie_bsp::Board;
use vigie_engine::{Engine, PersistentState};
use vigie_hub::{Call, Hub, JournalThread, Recorder};
use vigie_site::Site;

use self::commits::Commits;
use self::requests::Requests;
use super::board::Peripherals;
use super::clock::{self, Clock};
use super::service::Heartbeat;
use super::{Options, multicast, now};
use crate::fabric::{Address, Driver};
use crate::wind::Archiver;

/// How often the fabric and the transducers are read when nothing interrupts.
const POLL_PERIOD: Duration = Duration::from_millis(100);

/// How often a lost fabric is looked for.
const RETRY_PERIOD: Duration = Duration::from_millis(500);

/// How many messages may share one turn. An interrupt ends the batch: a trip signal must not wait.
const BATCH: usize = 256;

/// The journal's key for the engine's [`PersistentState`].
const STATE_KEY: &str = "engine";

pub enum Message {
    Call(Call),
    /// The interrupt's thread waits until this sender is dropped.
    Interrupt(Sender<()>),
    /// The journal's thread has a commit to report.
    Committed,
    /// Go over to another site, and answer with its hub.
    Switch {
        site: Arc<Site>,
        sockets: Box<Sockets>,
        switched: oneshot::Sender<Hub>,
    },
    SupervisorFaults(SupervisorFaults),
    Stop,
}

/// What the supervisor finds wrong.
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
    hub: Hub,
    journal: JournalThread,
    commits: Commits,
    requests: Requests,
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
    polled_at: Instant,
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
        })?;
        let (hub, commits) = (recorder.hub(), mailbox.clone());
        let journal = JournalThread::start(recorder, move || _ = commits.send(Message::Committed))?;
        let board = options.board.as_ref().map(Board::at);
        let mut thread = Self {
            sockets,
            state: options.state.clone(),
            archiver: Archiver::default(),
            address: options.fabric.clone(),
            driver: None,
            board: board.as_ref().map(Peripherals::start).transpose()?,
            absence: String::new(),
            host_faults: SupervisorFaults::default(),
            next_poll: Instant::now(),
            polled_at: Instant::now(),
            commits: Commits::default(),
            requests: Requests::default(),
            site,
            engine,
            hub,
            journal,
            mailbox,
        };
        thread.archiver.change_site(&thread.site, &thread.state)?;
        thread.attach().with_context(|| format!("cannot use the fabric at {}", options.fabric))?;
        if thread.driver.as_ref().is_some_and(Driver::is_marked_unstored) {
            error!("the last host stopped while its newest events were only in memory");
            thread.engine.events_lost(now());
        }
        thread.read_board();
        thread.await_commits()?;
        Ok(thread)
    }

    pub fn hub(&self) -> Hub {
        self.hub.clone()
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
                    Message::Committed => self.take_commits()?,
                    Message::Switch { site, sockets, switched } => {
                        self.switch(site, *sockets)?;
                        let _ = switched.send(self.hub());
                    }
                    Message::SupervisorFaults(host_faults) => self.host_faults = host_faults,
                    Message::Stop => {
                        self.finish_site("the host stops")?;
                        return Ok(self.journal.with_recorder(Recorder::store_cursors)?);
                    }
                }
            }
            if Instant::now() >= self.next_poll {
                self.poll()?;
            }
            self.revoke_unsent();
            self.judge_next()?;
            self.end_turn()?;
            heartbeat.beat();
        }
    }

    /// Stores all that the engine holds. The test mode ends under this site, since the next may
    /// lack a point that masters hold as forced.
    fn finish_site(&mut self, reason: &str) -> Result<()> {
        self.engine.end_test_mode(reason, now());
        self.engine.prepare_to_end();
        self.await_commits()
    }

    /// As far as the fabric and the journal can tell, the host restarts with another site file.
    fn switch(&mut self, site: Arc<Site>, sockets: Sockets) -> Result<()> {
        self.finish_site("the site changes")?;
        let next = Arc::clone(&site);
        let change = |recorder: &mut Recorder| Ok((recorder.change_site(next)?, recorder.hub()));
        let (latest, hub) = self.journal.with_recorder(change)?;
        self.engine.change_site(Arc::clone(&site), &latest, now());
        clock::check_ntp(self.engine.timekeeper());
        self.archiver.change_site(&site, &self.state)?;
        (self.site, self.hub, self.sockets, self.driver) = (site, hub, sockets, None);
        self.reattach();
        self.read_board();
        self.await_commits()
    }

    fn poll(&mut self) -> Result<()> {
        if self.driver.is_some() {
            self.observe()?;
        } else if !self.commits.precede_operations() {
            // Nothing that was meant for the fabric that was lost may be done to the next.
            self.reattach();
        }
        self.sockets.clock.poll(self.engine.timekeeper());
        self.read_board();
        self.light_lamps();
        self.engine.watch_links(self.hub.masters().iter().map(|it| it.link_changes), now());
        self.polled_at = Instant::now();
        self.next_poll =
            self.polled_at + if self.driver.is_some() { POLL_PERIOD } else { RETRY_PERIOD };
        Ok(())
    }
}
