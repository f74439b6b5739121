//! The ports that masters and browsers connect to.

use std::io;
use std::net::{SocketAddr, TcpListener};

use anyhow::{Context, Result, anyhow};
use socket2::Socket;
use vigie_network::socket;
use vigie_site::EthernetPort::{Maintenance, Utility};
use vigie_site::{EthernetPort, Interface, Site, Tls};

use super::multicast;
use crate::firewall;

/// A port, with the address and the interface that the site file gives it.
pub struct Port {
    address: SocketAddr,
    interface: Option<Interface>,
    listener: TcpListener,
    /// What the files of a protocol's `tls` table held when the port was opened.
    pub tls: Option<vigie_tls::Server>,
}

impl Port {
    /// Opens the port of a table, or shares the one that `before` has at that address.
    fn open(
        site: &Site,
        (table, side, address): (&str, EthernetPort, SocketAddr),
        before: Option<&Ports>,
    ) -> Result<Self> {
        let mut held =
            before.into_iter().flat_map(|it| [&it.dnp3, &it.iec104, &it.console]).flatten();
        let interface = site.interface(side, address.ip()).cloned();
        let is_same = |port: &&Port| port.address == address && port.interface == interface;
        let listener = match held.find(is_same).filter(|_| address.port() != 0) {
            Some(port) => port.share()?,
            None => listen(table, address, interface.as_ref())?,
        };
        Ok(Self { address, interface, listener, tls: None })
    }

    /// Reads the files of a table's TLS, afresh for each site.
    fn secure(self, table: &str, tls: Option<&Tls>) -> Result<Self> {
        let tls = tls.map(|tls| {
            vigie_tls::Server::load(&vigie_tls::ServerFiles {
                certificate: &tls.certificate,
                key: &tls.key,
                authority: tls.authority.as_deref(),
                revocation_lists: &tls.revocation_lists,
            })
        });
        Ok(Self {
            tls: tls.transpose().with_context(|| format!("cannot use `[{table}.tls]`"))?,
            ..self
        })
    }

    /// Another handle on it. The port stays open, and its callers wait, between two servers.
    pub fn share(&self) -> io::Result<TcpListener> {
        self.listener.try_clone()
    }
}

/// Everything that a site holds on the network.
pub struct Ports {
    pub dnp3: Option<Port>,
    pub iec104: Option<Port>,
    pub console: Option<Port>,
    _membership: Option<Socket>,
}

impl Ports {
    /// Opens a site's ports. Those that `before` already has are shared with it.
    pub fn open(site: &Site, before: Option<&Self>) -> Result<Self> {
        let mut dnp3 = site.dnp3.as_ref();
        if !cfg!(feature = "dnp3") && dnp3.take().is_some() {
            tracing::warn!("this build has no DNP3, so `[dnp3]` is not served");
        }
        if let Some(network) = &site.network
            && before.is_none()
            && firewall::policy::of(site).is_some_and(|policy| policy.uses_plant())
        {
            socket::require(&network.plant).context("cannot reach the plant's devices")?;
        }
        let mut console = site.console.as_ref().map(|console| console.listen);
        // Its adapter is on USB, and may come late or not at all. Telecontrol does not wait for it.
        if let Some(interface) = console.and_then(|it| site.interface(Maintenance, it.ip()))
            && before.is_none()
            && let Err(cause) = socket::require(interface)
        {
            tracing::error!("the console waits for its port: {cause}");
            console = None;
        }
        let open = |table, side, address: Option<SocketAddr>, tls| {
            let open =
                |address| Port::open(site, (table, side, address), before)?.secure(table, tls);
            address.map(open).transpose()
        };
        let iec104 = site.iec104.as_ref();
        Ok(Self {
            dnp3: open(
                "dnp3",
                Utility,
                dnp3.and_then(|it| it.listen),
                dnp3.and_then(|it| it.tls.as_ref()),
            )?,
            iec104: open(
                "iec104",
                Utility,
                iec104.map(|it| it.listen),
                iec104.and_then(|it| it.tls.as_ref()),
            )?,
            console: open("console", Maintenance, console, None)?,
            _membership: multicast::join(site)?,
        })
    }

    /// Opens the console's port, if it was missing at the start.
    pub fn complete(&mut self, site: &Site) -> Result<()> {
        if let Some(console) = site.console.as_ref().filter(|_| self.console.is_none()) {
            self.console = Some(Port::open(site, ("console", Maintenance, console.listen), None)?);
        }
        Ok(())
    }

    /// Where masters connect.
    pub fn describe(&self) -> io::Result<String> {
        let named = [("DNP3", &self.dnp3), ("IEC 104", &self.iec104)];
        let open = named.into_iter().filter_map(|(name, port)| Some((name, port.as_ref()?)));
        open.map(|(name, port)| Ok(format!(", {name} on {}", port.listener.local_addr()?)))
            .collect()
    }
}

fn listen(table: &str, address: SocketAddr, on: Option<&Interface>) -> Result<TcpListener> {
    let listener = socket::listen(address, on).map_err(|error| {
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
    })?;
    listener.set_nonblocking(true)?;
    Ok(listener)
}
