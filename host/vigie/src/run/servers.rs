//! The tasks that talk to masters and to the plant's devices.

use std::io;

use anyhow::{Result, anyhow};
use tokio::net::TcpListener;
use tokio::runtime::Handle;
use tokio::task::JoinSet;
use vigie_driver::Driver;
use vigie_hub::Hub;
use vigie_site::Site;

use super::ports::{Port, Ports};

/// Each set runs until it is stopped.
pub struct Servers {
    network: Handle,
    drivers: JoinSet<()>,
    dnp3: JoinSet<()>,
    iec104: JoinSet<()>,
}

impl Servers {
    pub fn new(network: Handle) -> Self {
        Self { network, drivers: JoinSet::new(), dnp3: JoinSet::new(), iec104: JoinSet::new() }
    }

    /// The runtime of the network's thread, on which they run.
    pub fn network(&self) -> &Handle {
        &self.network
    }

    /// Starts those that are not running.
    pub fn start(&mut self, ports: &Ports, hub: &Hub) -> io::Result<()> {
        let _on_network = self.network.enter();
        let listener = |port: &Option<Port>| {
            port.as_ref().map(|port| TcpListener::from_std(port.share()?)).transpose()
        };
        if self.drivers.is_empty() {
            self.drivers.spawn(vigie_driver::run(hub.clone(), drivers(hub.site())));
        }
        #[cfg(feature = "dnp3")]
        if self.dnp3.is_empty() {
            self.dnp3.spawn(vigie_dnp3::serve(
                listener(&ports.dnp3)?,
                tls(&ports.dnp3),
                hub.clone(),
            ));
        }
        if let Some(listener) = listener(&ports.iec104)?.filter(|_| self.iec104.is_empty()) {
            self.iec104.spawn(vigie_iec104_server::serve(
                listener,
                tls(&ports.iec104),
                hub.clone(),
            ));
        }
        Ok(())
    }

    /// Stops those that a change of site or of its TLS files affects. A new engine has to be told
    /// every reading again, so the drivers always stop.
    pub async fn stop_affected(
        &mut self,
        (old, held): (&Site, &Ports),
        (new, opened): (&Site, &Ports),
    ) {
        self.drivers.shutdown().await;
        if !old.same_for_dnp3(new) || tls(&held.dnp3) != tls(&opened.dnp3) {
            self.dnp3.shutdown().await;
        }
        if !old.same_for_iec104(new) || tls(&held.iec104) != tls(&opened.iec104) {
            self.iec104.shutdown().await;
        }
    }

    /// Waits for one to end by itself, which none should.
    pub async fn failure(&mut self) -> Result<()> {
        let ended = tokio::select! {
            Some(ended) = self.drivers.join_next() => ended,
            Some(ended) = self.dnp3.join_next() => ended,
            Some(ended) = self.iec104.join_next() => ended,
        };
        Err(anyhow!("a server has stopped: {ended:?}"))
    }
}

fn drivers(site: &Site) -> Vec<Box<dyn Driver>> {
    vec![
        Box::new(vigie_modbus::ModbusDriver::new(site)),
        Box::new(vigie_iec104_driver::Iec104Driver::default()),
        #[cfg(feature = "dnp3")]
        Box::new(vigie_dnp3::Dnp3Driver),
    ]
}

fn tls(port: &Option<Port>) -> Option<vigie_tls::Server> {
    port.as_ref()?.tls.clone()
}
