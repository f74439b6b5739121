//! What is looked at every few seconds, because nothing tells when it changes.

use std::time::Duration;

use anyhow::Result;
use tracing::{error, info};

use super::engine_thread::SupervisorFaults;
use super::hmi::{ConsoleChange, Hmi};
use super::supervisor::Supervisor;
use super::{announce, heap};

pub const PERIOD: Duration = Duration::from_secs(2);

impl Supervisor {
    pub async fn run_periodic_checks(&mut self) -> Result<()> {
        heap::trim_if_grown();
        self.check_link_speed().await?;
        self.restart_hmi().await
    }

    /// Linux follows the link's speed and the fabric does not, so all else would look well.
    async fn check_link_speed(&mut self) -> Result<()> {
        let mut wrong = None;
        if let Some((network, shedding)) =
            self.site.network.clone().zip(self.site.shedding.as_ref())
        {
            let read = move || vigie_network::link_mbit(&network.utility);
            let found = tokio::task::spawn_blocking(read).await?;
            // The board's port has no other speed.
            wrong = found.filter(|mbit| [10, 100].contains(mbit) && *mbit != shedding.link_mbit);
        }
        match (wrong, self.host_faults.wrong_link_speed) {
            (Some(mbit), false) => {
                error!(
                    "no trip is heard: the link runs at {mbit} Mbit/s, which is not `link_mbit`"
                );
            }
            (None, true) => info!("the link no longer runs at the wrong speed"),
            _ => return Ok(()),
        }
        self.report(SupervisorFaults { wrong_link_speed: wrong.is_some(), ..self.host_faults });
        Ok(())
    }

    /// Starts the lists and the console, if they could not be started before and now can.
    async fn restart_hmi(&mut self) -> Result<()> {
        let lacks_console =
            self.site.console.is_some() && !self.hmi.as_ref().is_some_and(Hmi::has_console);
        let is_due = lacks_console || self.host_faults.without_lists;
        let Some(hub) = self.hub.clone().filter(|_| is_due) else { return Ok(()) };
        let change = self
            .ports
            .complete(&self.site)
            .and_then(|()| ConsoleChange::new(&self.site, None, &self.ports, &self.state));
        // Why they could not is in the log already.
        let Ok(change) = change else { return Ok(()) };
        if let Ok(console) = self.with_hmi(move |hmi| hmi.serve(hub, change)).await? {
            announce(format_args!("The lists are open{console}"));
            self.report(SupervisorFaults { without_lists: false, ..self.host_faults });
        }
        Ok(())
    }
}
