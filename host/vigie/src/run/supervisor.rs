//! Everything around the engine's thread, and taking it all from one site to the next.

use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use tokio::sync::oneshot;
use tracing::{error, info, warn};
use vigie_config::{Step, Switch};
use vigie_hub::Hub;
use vigie_network::request;
use vigie_site::{EthernetPort, Site};

use super::engine_thread::{Message, Sockets, SupervisorFaults};
use super::hmi::{ConsoleChange, Hmi};
use super::orphaned_relays;
use super::ports::Ports;
use super::servers::Servers;

/// How long the firewall may take to pick up a request before the log says so.
const FIREWALL_TIMEOUT: Duration = Duration::from_secs(15);

pub struct Supervisor {
    pub site: Arc<Site>,
    pub state: PathBuf,
    pub ports: Ports,
    pub servers: Servers,
    pub hmi: Option<Hmi>,
    pub hub: Option<Hub>,
    pub engine: mpsc::Sender<Message>,
    pub host_faults: SupervisorFaults,
}

impl Supervisor {
    /// Starts what is not yet serving a hub's site. Gives what there is to say of the console.
    pub async fn serve(&mut self, hub: Hub, change: ConsoleChange) -> Result<String> {
        self.servers.start(&self.ports, &hub)?;
        self.guard_ports();
        self.hub = Some(hub.clone());
        // Masters neither wait for the lists nor go without service for them.
        let served = self.with_hmi(move |hmi| hmi.serve(hub, change)).await?;
        self.report(SupervisorFaults { without_lists: served.is_err(), ..self.host_faults });
        Ok(served.unwrap_or_else(|cause| {
            error!("telecontrol runs, but without the lists and the console: {cause:#}");
            String::new()
        }))
    }

    /// Asks the firewall for the site's rules. Telecontrol goes on without them, since each socket
    /// is bound to its own port.
    fn guard_ports(&self) {
        let Some(policy) = crate::firewall::policy::of(&self.site) else { return };
        for switch in vigie_network::forwarding() {
            warn!("forwarding is on, which may join the plant to the utility. Set {switch} to 0");
        }
        if let Err(cause) = request::leave(&self.state, &policy) {
            return error!("the firewall keeps its old rules, as it cannot be asked: {cause}");
        }
        let state = self.state.clone();
        tokio::spawn(async move {
            tokio::time::sleep(FIREWALL_TIMEOUT).await;
            // A young one is a later request, with a watch of its own.
            if request::age(&state).is_some_and(|age| age > FIREWALL_TIMEOUT / 2) {
                warn!("the firewall has not taken this site's rules. Start vigie-firewall.path");
            }
        });
    }

    /// Records a step of the configuration in the lists of the site that now runs.
    pub async fn note(&mut self, step: Step) -> Result<()> {
        let language = self.site.alarms.language;
        self.with_hmi(move |hmi| hmi.note(&step, language)).await
    }

    pub(super) fn report(&mut self, host_faults: SupervisorFaults) {
        self.host_faults = host_faults;
        let _ = self.engine.send(Message::SupervisorFaults(host_faults));
    }

    pub(super) async fn with_hmi<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&mut Hmi) -> T + Send + 'static,
    ) -> Result<T> {
        let mut hmi = self.hmi.take().context("the lists are being started twice")?;
        let (outcome, hmi) = tokio::task::spawn_blocking(move || (work(&mut hmi), hmi)).await?;
        self.hmi = Some(hmi);
        Ok(outcome)
    }

    async fn check_relays(&self, site: &Site, is_rollback: bool) -> Result<()> {
        let status = self.hub.as_ref().context("the unit is starting")?.status().await;
        let Some(fabric) = status.and_then(|status| status.fabric) else {
            if !is_rollback && orphaned_relays::find(&self.site, site, u16::MAX).is_some() {
                bail!("the fabric is lost, so the relays that this would reassign may be closed");
            }
            return Ok(());
        };
        match orphaned_relays::find(&self.site, site, fabric.relays) {
            Some(why) if is_rollback => warn!("rolling back, although {why}"),
            Some(why) => bail!("{why}. Release it first"),
            None => {}
        }
        Ok(())
    }

    /// Whatever can fail is tried first, while the old site still runs. An error from here on is
    /// the appliance's own, and ends it.
    pub async fn switch(&mut self, Switch { site, is_rollback, done }: Switch) -> Result<()> {
        let prepared = self.check_relays(&site, is_rollback).await.and_then(|()| {
            check_interfaces(&self.site, &site)?;
            let ports = Ports::open(&site, Some(&self.ports))?;
            let change = ConsoleChange::new(&site, Some(&self.site), &ports, &self.state)?;
            Ok((ports, change, Sockets::open(&site)?))
        });
        let (ports, change, sockets) = match prepared {
            Ok(prepared) => prepared,
            Err(cause) => {
                let _ = done.send(Err(format!("{cause:#}")));
                return Ok(());
            }
        };
        self.servers.stop_affected((&self.site, &self.ports), (&site, &ports)).await;
        let (switched, hub) = oneshot::channel();
        let _ = self.engine.send(Message::Switch {
            site: Arc::clone(&site),
            sockets: Box::new(sockets),
            switched,
        });
        let hub = hub.await.context("the engine has stopped")?;
        (self.site, self.ports) = (site, ports);
        let console = self.serve(hub, change).await?;
        info!("now running {}{}{console}", self.site.name, self.ports.describe()?);
        let _ = done.send(Ok(()));
        Ok(())
    }
}

/// Sessions and logins that outlast an apply would stay on the interfaces that they had.
fn check_interfaces(old: &Site, new: &Site) -> Result<()> {
    let [old, new] = [old, new].map(|site| {
        site.network.as_ref().map(|it| EthernetPort::ALL.map(|port| it.interface(port)))
    });
    if old != new {
        bail!(
            "`[network]` cannot be added, removed or given other interfaces while the unit runs. \
             Edit the site file on the unit, and restart it"
        );
    }
    Ok(())
}
