//! Reaching the fabric, using it, and losing it.

use std::sync::{Arc, mpsc};

use anyhow::{Result, bail};
use tracing::{error, info};
use vigie_engine::{Continuity, Operation};

use super::{EngineThread, Message};
use crate::fabric::{Driver, Fault};
use crate::run::{clock, now};

impl EngineThread {
    pub(super) fn attach(&mut self) -> Result<(), Fault> {
        let mailbox = self.mailbox.clone();
        let on_interrupt = move || {
            let (held, cleared) = mpsc::channel();
            let _ = mailbox.send(Message::Interrupt(held));
            let _ = cleared.recv();
        };
        let (driver, attachment, first) = Driver::attach(
            &self.address,
            Arc::clone(&self.site),
            self.engine.state(),
            on_interrupt,
        )?;
        info!("using the fabric at {}, with {} armed", self.address, attachment.armed.len());
        if let Continuity::Overtaken(records) = attachment.continuity {
            error!("the last host stopped with {records} records that the disk had not taken");
        }
        // A backlog is stamped once, so it is worth a second's wait. A listener's signal is not.
        if !first.records.is_empty() && self.site.listener.is_none() {
            clock::await_lock(&driver, attachment.clock_hz, self.engine.timekeeper())?;
        }
        self.commits.held_frees.clear();
        self.engine.attach(&attachment, &first);
        self.driver = Some(driver);
        Ok(())
    }

    pub(super) fn reattach(&mut self) {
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

    /// Uses the fabric, unless it is lost or this loses it.
    pub(super) fn with_fabric<T>(
        &mut self,
        work: impl FnOnce(&mut Driver) -> Result<T, Fault>,
    ) -> Result<Option<T>> {
        let outcome = self.driver.as_mut().map(work).transpose();
        outcome.or_else(|fault| self.detach(&fault).map(|()| None))
    }

    pub(super) fn observe(&mut self) -> Result<()> {
        if !self.commits.is_congested() {
            self.with_fabric(Driver::prevent_overflow)?;
        }
        if let Some(observation) = self.with_fabric(Driver::observe)? {
            self.engine.observe(&observation);
        }
        Ok(())
    }

    pub(super) fn perform(&mut self, operation: Operation) -> Result<bool> {
        let done = self.with_fabric(|driver| driver.perform(operation))? == Some(true);
        self.engine.performed(operation, done);
        Ok(done)
    }
}
