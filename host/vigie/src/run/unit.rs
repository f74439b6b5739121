//! Everything around the engine's thread, and taking it all from one site to the next.

use std::path::PathBuf;
use std::sync::{Arc, mpsc};

use anyhow::{Context, Result};
use tokio::sync::oneshot;
use tracing::{error, info};
use vigie_config::Switch;
use vigie_hub::Hub;
use vigie_site::Site;

use super::core::{Message, Outlets};
use super::desk::{Desk, Plan};
use super::ports::Ports;
use super::servers::Servers;

pub struct Unit {
    pub site: Arc<Site>,
    pub state: PathBuf,
    pub ports: Ports,
    pub servers: Servers,
    pub desk: Option<Desk>,
    pub engine: mpsc::Sender<Message>,
}

impl Unit {
    /// Starts what is not yet serving a hub's site. Gives what there is to say of the console.
    pub async fn serve(&mut self, hub: Hub, plan: Plan) -> Result<String> {
        self.servers.start(&self.ports, &hub)?;
        // Masters neither wait for the lists nor go without service for them.
        let mut desk = self.desk.take().context("the lists are being started twice")?;
        let (served, desk) =
            tokio::task::spawn_blocking(move || (desk.serve(hub, plan), desk)).await?;
        self.desk = Some(desk);
        Ok(served.unwrap_or_else(|cause| {
            error!("telecontrol runs, but without the lists and the console: {cause:#}");
            String::new()
        }))
    }

    /// Whatever can fail is tried first, while the old site still runs. An error from here on is
    /// the appliance's own, and ends it.
    pub async fn switch(&mut self, Switch { site, done }: Switch) -> Result<()> {
        let prepared = Ports::open(&site, Some(&self.ports)).and_then(|ports| {
            let plan = Plan::new(&site, Some(&self.site), &ports, &self.state)?;
            Ok((ports, plan, Outlets::open(&site)?))
        });
        let (ports, plan, outlets) = match prepared {
            Ok(prepared) => prepared,
            Err(cause) => {
                let _ = done.send(Err(format!("{cause:#}")));
                return Ok(());
            }
        };
        self.servers.stop_affected(&self.site, &site).await;
        let (switched, hub) = oneshot::channel();
        let _ = self.engine.send(Message::Switch {
            site: Arc::clone(&site),
            outlets: Box::new(outlets),
            switched,
        });
        let hub = hub.await.context("the engine has stopped")?;
        (self.site, self.ports) = (site, ports);
        let console = self.serve(hub, plan).await?;
        info!("now running {}{}{console}", self.site.name, self.ports.describe()?);
        let _ = done.send(Ok(()));
        Ok(())
    }
}
