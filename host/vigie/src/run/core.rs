//! The engine's thread. It alone touches the fabric and writes the journal.
//!
//! Each turn observes, lets the engine decide, commits, and only then operates. Whatever arrives
//! during one commit shares the next.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use tokio::sync::oneshot;
use tracing::{error, info};
use vigie_engine::{Engine, Memory, Operation};
use vigie_hub::{Answer, Call, Hub, Recorder, UnitStatus};
use vigie_model::{Origin, Refusal, Request};
use vigie_site::Site;

use super::clock::{self, Clock};
use super::narrate::narrate;
use super::{Options, multicast, now};
use crate::fabric::{Address, Driver, Fault};
use crate::wind::Archiver;

/// How often the fabric and the transducers are read when nothing interrupts.
const POLL_PERIOD: Duration = Duration::from_millis(100);

/// How often a lost fabric is looked for.
const RETRY_PERIOD: Duration = Duration::from_millis(500);

/// How many messages may share one commit. An interrupt ends the batch: a trip signal must not wait.
const BATCH: usize = 256;

/// The journal's key for the engine's [`Memory`].
const MEMORY: &str = "engine";

pub enum Message {
    Call(Call),
    /// The interrupt's thread waits until this sender is dropped.
    Interrupt(Sender<()>),
    /// Go over to another site, and answer with its hub.
    Switch {
        site: Arc<Site>,
        outlets: Box<Outlets>,
        switched: oneshot::Sender<Hub>,
    },
    Stop,
}

/// The sockets that the engine's thread sends on.
pub struct Outlets {
    clock: Clock,
    multicast: Option<multicast::Sender>,
}

impl Outlets {
    pub fn open(site: &Site) -> Result<Self> {
        Ok(Self { clock: Clock::new(site)?, multicast: multicast::Sender::open(site)? })
    }
}

pub struct Core {
    site: Arc<Site>,
    engine: Engine,
    outlets: Outlets,
    recorder: Recorder,
    archiver: Archiver,
    state: PathBuf,
    address: Address,
    driver: Option<Driver>,
    /// Why the fabric could last not be reached, so that the log says each reason once.
    absence: String,
    mailbox: Sender<Message>,
    next_poll: Instant,
    /// The devices' readers that wait for the next commit.
    awaiting_commit: Vec<oneshot::Sender<()>>,
}

impl Core {
    /// Opens the journal and takes over the fabric, so that every point is known before any
    /// master is served.
    pub fn start(
        site: Arc<Site>,
        outlets: Outlets,
        options: &Options,
        mailbox: Sender<Message>,
    ) -> Result<Self> {
        let journal = vigie_hub::open_journal(&options.state, &site)?;
        let memory: Memory = journal.state(MEMORY)?.unwrap_or_default();
        let mut engine = Engine::new(Arc::clone(&site), memory, &journal.latest()?, now());
        clock::check_ntp(engine.timekeeper());
        let calls = mailbox.clone();
        let recorder = Recorder::new(Arc::clone(&site), journal, move |call| {
            drop(calls.send(Message::Call(call)))
        })?;
        let mut core = Self {
            outlets,
            state: options.state.clone(),
            archiver: Archiver::start(&site, &options.state)?,
            address: options.fabric.clone(),
            driver: None,
            absence: String::new(),
            next_poll: Instant::now(),
            awaiting_commit: Vec::new(),
            site,
            engine,
            recorder,
            mailbox,
        };
        core.attach().with_context(|| format!("cannot use the fabric at {}", options.fabric))?;
        core.read_transducers();
        core.flush()?;
        Ok(core)
    }

    pub fn hub(&self) -> Hub {
        self.recorder.hub()
    }

    pub fn run(mut self, messages: &Receiver<Message>) -> Result<()> {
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
                    Message::Switch { site, outlets, switched } => {
                        self.switch(site, *outlets)?;
                        let _ = switched.send(self.hub());
                    }
                    Message::Stop => {
                        self.engine.end_test_mode("the host stops", now());
                        self.flush()?;
                        return Ok(self.recorder.store_cursors()?);
                    }
                }
            }
            if Instant::now() >= self.next_poll {
                self.poll()?;
            }
            self.flush()?;
        }
    }

    /// As far as the fabric and the journal can tell, the host restarts with another site file.
    fn switch(&mut self, site: Arc<Site>, outlets: Outlets) -> Result<()> {
        // Under the old site, since the new one may lack a point that masters hold as forced.
        self.engine.end_test_mode("the site changes", now());
        self.flush()?;
        let latest = self.recorder.change_site(Arc::clone(&site))?;
        self.engine.change_site(Arc::clone(&site), &latest, now());
        clock::check_ntp(self.engine.timekeeper());
        self.archiver.stop();
        self.archiver = Archiver::start(&site, &self.state)?;
        (self.site, self.outlets, self.driver) = (site, outlets, None);
        self.reattach();
        self.read_transducers();
        self.flush()
    }

    fn poll(&mut self) -> Result<()> {
        if self.driver.is_some() {
            self.observe()?;
        } else {
            self.reattach();
        }
        self.outlets.clock.poll(self.engine.timekeeper());
        self.read_transducers();
        self.next_poll =
            Instant::now() + if self.driver.is_some() { POLL_PERIOD } else { RETRY_PERIOD };
        Ok(())
    }

    fn read_transducers(&mut self) {
        let currents = self.driver.as_ref().map(Driver::loop_currents).unwrap_or_default();
        self.engine.loop_currents(&currents, now());
    }

    fn attach(&mut self) -> Result<(), Fault> {
        let mailbox = self.mailbox.clone();
        let on_interrupt = move || {
            let (held, cleared) = mpsc::channel();
            let _ = mailbox.send(Message::Interrupt(held));
            let _ = cleared.recv();
        };
        let (driver, attachment, first) = Driver::attach(
            &self.address,
            Arc::clone(&self.site),
            self.engine.memory(),
            on_interrupt,
        )?;
        info!("using the fabric at {}, with {} armed", self.address, attachment.armed.len());
        // A backlog is stamped once, so it is worth a second's wait. A listener's signal is not.
        if !first.records.is_empty() && self.site.listener.is_none() {
            clock::await_lock(&driver, attachment.clock_hz, self.engine.timekeeper())?;
        }
        self.engine.attach(&attachment, &first);
        self.driver = Some(driver);
        Ok(())
    }

    fn reattach(&mut self) {
        let absence = self.attach().err().map(|fault| fault.to_string()).unwrap_or_default();
        if !absence.is_empty() && absence != self.absence {
            error!("the fabric is still lost: {absence}");
        }
        self.absence = absence;
    }

    fn detach(&mut self, fault: &Fault) -> Result<()> {
        if matches!(fault, Fault::Taken) {
            bail!("giving up the fabric at {}: {fault}", self.address);
        }
        error!("the fabric is lost, and its points are invalid: {fault}");
        self.driver = None;
        self.engine.detach(now());
        Ok(())
    }

    fn observe(&mut self) -> Result<()> {
        match self.driver.as_mut().map(Driver::observe) {
            Some(Ok(observation)) => self.engine.observe(&observation),
            Some(Err(fault)) => self.detach(&fault)?,
            None => {}
        }
        Ok(())
    }

    /// Does what the engine wants done.
    fn flush(&mut self) -> Result<()> {
        let now = now();
        let output = self.engine.output(now);
        if let Some(sender) = &mut self.outlets.multicast {
            output.multicast.into_iter().for_each(|multicast| sender.send(multicast));
        }
        output.mast_samples.iter().for_each(|(stamp, values)| self.archiver.keep(*stamp, values));
        output.entries.iter().for_each(|(_, entry)| narrate(&self.site, entry));
        let memory = output.memory.as_ref().map(serde_json::to_string).transpose()?;
        let state = memory.map(|json| (MEMORY, json));
        self.recorder.set_clock(now.monotonic, self.engine.time(now));
        self.recorder
            .record_apart(output.entries, &output.updates, &output.unforced, state.as_slice())
            .context("cannot write the journal; what it lacks waits in the fabric's ring")?;
        self.recorder.set_test_mode(self.engine.test_mode());
        self.awaiting_commit.drain(..).for_each(|stored| _ = stored.send(()));
        output.operations.into_iter().try_for_each(|operation| self.perform(operation).map(drop))
    }

    fn perform(&mut self, operation: Operation) -> Result<bool> {
        let done = match self.driver.as_mut().map(|driver| driver.perform(operation)) {
            Some(Ok(done)) => done,
            Some(Err(fault)) => self.detach(&fault).map(|()| false)?,
            None => false,
        };
        self.engine.performed(operation, done);
        Ok(done)
    }

    fn take_call(&mut self, call: Call) -> Result<()> {
        match call {
            Call::Request { origin, request, site, reply } => {
                let outcome = match vigie_hub::renumber(request, &site, &self.site) {
                    Some(request) => self.serve(&origin, request)?,
                    None => Err(Refusal::Unknown),
                };
                let _ = reply.send(Answer { outcome, after: self.recorder.head() });
            }
            // The reader of an earlier site has been stopped, and has acknowledged none of this.
            Call::Acquired { site, .. } if !Arc::ptr_eq(&site, &self.site) => {}
            Call::Acquired { device, report, stored, .. } => {
                self.engine.acquired(device, &report, now());
                self.awaiting_commit.push(stored);
            }
            Call::Status(reply) => drop(reply.send(UnitStatus {
                fabric: self.driver.as_ref().and_then(Driver::status),
                time: self.engine.timekeeper().status(now()),
                out_of_service: self.engine.memory().is_out_of_service(),
                acquisition_stopped: self.engine.memory().is_acquisition_stopped(),
                devices_failed: self.engine.devices_failed(),
            })),
            Call::Lab { origin, order, reply } => {
                let outcome = self.engine.lab(&origin, &order, now());
                self.flush()?;
                let _ = reply.send(outcome);
            }
            Call::HungUp(origin) => self.engine.hang_up(&origin),
            Call::Overflowed => self.engine.events_lost(now()),
        }
        Ok(())
    }

    /// The outer error ends the appliance; the inner one is the master's answer.
    fn serve(&mut self, origin: &Origin, request: Request) -> Result<Result<(), Refusal>> {
        self.observe()?;
        let mut plan = self.engine.request(origin, request, now());
        self.flush()?;
        // The second plan is for a free cell, which cannot end by itself.
        for _ in 0..2 {
            let Ok(Some(operation)) = plan else { break };
            if self.perform(operation)? {
                return Ok(Ok(()));
            }
            self.observe()?;
            plan = self.engine.plan_again(request);
            if let Err(refusal) = plan {
                self.engine.failed(origin, request, refusal, now());
            }
            self.flush()?;
        }
        Ok(plan.and_then(|left| left.map_or(Ok(()), |_| Err(Refusal::Busy))))
    }
}
