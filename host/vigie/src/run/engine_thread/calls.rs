//! What the protocols and the console ask of the engine's thread.

use std::sync::Arc;

use anyhow::Result;
use vigie_hub::{Answer, Call, UnitStatus};
use vigie_model::{Origin, Refusal, Request};

use super::EngineThread;
use crate::fabric::Driver;
use crate::run::now;

impl EngineThread {
    pub(super) fn take_call(&mut self, call: Call) -> Result<()> {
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
                out_of_service: self.engine.state().is_out_of_service(),
                acquisition_stopped: self.engine.state().is_acquisition_stopped(),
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
        self.read_key();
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
