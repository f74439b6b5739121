//! What the protocols and the console ask of the engine's thread.

use std::sync::Arc;

use anyhow::Result;
use vigie_hub::{Call, UnitStatus};
use vigie_model::{LATE_READING, Report};

use super::EngineThread;
use super::commits::Waiter;
use crate::fabric::Driver;
use crate::run::now;

impl EngineThread {
    pub(super) fn take_call(&mut self, call: Call) -> Result<()> {
        match call {
            Call::Request(asked) => self.take_request(asked)?,
            Call::CommandEnded { name, outcome } => self.command_ended(&name, outcome),
            Call::CommandAborted { device, name } => {
                self.engine.command_aborted(&device, &name, now())
            }
            // The driver of an earlier site has been stopped, and has acknowledged none of this.
            Call::Acquired { site, .. } if !Arc::ptr_eq(&site, &self.site) => {}
            Call::Acquired { device, mut report, at, stored, .. } => {
                if let Report::Alive(readings) = &mut report
                    && at.elapsed() > LATE_READING
                {
                    readings.iter_mut().for_each(|late| late.mark_late(self.engine.time(now())));
                }
                self.engine.acquired(device, &report, now());
                if report.has_events() || self.commits.is_congested() {
                    self.commits.waiters.push(Waiter::Device(stored));
                } else {
                    let _ = stored.send(());
                }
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
                self.commits.waiters.push(Waiter::Tester(reply, outcome));
            }
            Call::HungUp(origin) => self.hang_up(&origin),
            Call::Overflowed => self.engine.events_lost(now()),
        }
        Ok(())
    }
}
