//! The ports that masters and browsers connect to.

use std::io;
use std::net::SocketAddr;
use std::path::Path;

use anyhow::{Result, anyhow};
use tokio::net::TcpListener;
use tokio::task::JoinSet;
use vigie_console::Console;
use vigie_hub::Hub;
use vigie_site::Site;

pub struct Servers {
    dnp3: Option<TcpListener>,
    iec104: Option<TcpListener>,
}

impl Servers {
    pub async fn bind(site: &Site) -> Result<Self> {
        let mut dnp3 = site.dnp3.as_ref();
        if !cfg!(feature = "dnp3") && dnp3.take().is_some() {
            tracing::warn!("this build has no DNP3, so `[dnp3]` is not served");
        }
        Ok(Self {
            dnp3: listen("dnp3", dnp3.and_then(|dnp3| dnp3.listen)).await?,
            iec104: listen("iec104", site.iec104.as_ref().map(|iec104| iec104.listen)).await?,
        })
    }

    pub fn describe(&self) -> io::Result<String> {
        let named = [("DNP3", &self.dnp3), ("IEC 104", &self.iec104)];
        let bound =
            named.into_iter().filter_map(|(name, listener)| Some((name, listener.as_ref()?)));
        bound
            .map(|(name, listener)| Ok(format!(", {name} on {}", listener.local_addr()?)))
            .collect()
    }

    pub fn spawn(self, hub: &Hub) -> JoinSet<()> {
        let mut tasks = JoinSet::new();
        tasks.spawn(vigie_field::acquire(hub.clone()));
        #[cfg(feature = "dnp3")]
        tasks.spawn(vigie_dnp3::master::acquire(hub.clone()));
        #[cfg(feature = "dnp3")]
        tasks.spawn(vigie_dnp3::serve(self.dnp3, hub.clone()));
        if let Some(listener) = self.iec104 {
            tasks.spawn(vigie_iec104_tcp::serve(listener, hub.clone()));
        }
        tasks
    }
}

pub async fn bind_console(site: &Site, state: &Path) -> Result<Option<Console>> {
    let settings = site.console.as_ref();
    let listener = listen("console", settings.map(|console| console.listen)).await?;
    let open = |(listener, settings): (TcpListener, _)| {
        Console::open(listener.into_std()?, settings, state)
    };
    listener.zip(settings).map(open).transpose()
}

async fn listen(table: &str, address: Option<SocketAddr>) -> Result<Option<TcpListener>> {
    let Some(address) = address else {
        return Ok(None);
    };
    TcpListener::bind(address).await.map(Some).map_err(|error| {
        let (cause, remedy) = match error.kind() {
            io::ErrorKind::AddrInUse => {
                ("the port is already in use".into(), "Stop the program that has it, or change")
            }
            io::ErrorKind::AddrNotAvailable => {
                ("this machine has no such address".into(), "Correct")
            }
            _ => (error.to_string(), "Check"),
        };
        anyhow!("cannot listen on {address}: {cause}. {remedy} `listen` in `[{table}]`")
    })
}
