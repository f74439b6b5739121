//! The driver of IEC 60870-5-104 devices.

mod commands;
mod error;
mod session;
mod translate;

use std::convert::Infallible;

use tokio::time::{Instant, sleep_until, timeout};
use vigie_driver::{Commands, Device, Driver, Reporter, Task, milliseconds};
use vigie_iec104_tcp::Client;
use vigie_iec60870::Parameters;
use vigie_model::Refusal;
use vigie_network::socket;
use vigie_site::{DeviceLink, EthernetPort, Iec104Link};

use crate::commands::SentCommands;
use crate::error::Error;
use crate::session::Session;
use crate::translate::AddressMap;

/// Is the controlling station of each device.
pub struct Iec104Driver;

impl Driver for Iec104Driver {
    fn task(&self, link: &DeviceLink, device: Device) -> Option<Task> {
        let DeviceLink::Iec104(link) = link else { return None };
        Some(Box::pin(follow(device, link.clone())))
    }
}

/// Connects again and again, until the appliance stops.
async fn follow(device: Device, link: Iec104Link) -> Result<(), Refusal> {
    let Device { mut reporter, mut commands, sources } = device;
    let addresses = AddressMap::new(sources, link.time_zone.clone());
    loop {
        match connection(&mut reporter, &mut commands, &link, &addresses).await {
            Err(Error::Stopping(refusal)) => return Err(refusal),
            Err(error) => reporter.failed(format!("{}: {error}", link.address)).await?,
        }
        commands.refuse_for(reporter.reconnection_delay()).await;
    }
}

async fn connection(
    reporter: &mut Reporter,
    commands: &mut Commands,
    link: &Iec104Link,
    addresses: &AddressMap,
) -> Result<Infallible, Error> {
    let device = reporter.device();
    let [quiet, limit, stale] =
        [device.poll_ms, device.timeout_ms, device.stale_ms].map(milliseconds);
    // t1 stays long, because a station may put off its acknowledgements for all of its own t2.
    let standard = Parameters::default();
    let parameters = Parameters { t1: standard.t1.max(limit), t3: quiet, ..standard };
    let on = reporter.hub.site().interface(EthernetPort::Plant, link.address.ip());
    let socket = socket::caller(link.address, on, limit).map_err(Error::Socket)?;
    let connecting = timeout(limit, Client::connect_with(socket, link.address, parameters));
    let mut client = connecting.await.map_err(|_| Error::Silent)??;
    let mut session = Session::new(link, addresses, stale);
    let mut sent = SentCommands::new(link, limit, stale);
    let mut silent_at = Instant::now() + quiet + limit;
    loop {
        if let Some(request) = session.next_request() {
            client.send(request).await?;
        }
        let heard = tokio::select! {
            biased;
            command = commands.next() => {
                sent.begin(command, &mut client, &reporter.hub).await?;
                continue;
            }
            heard = client.listen() => heard?,
            () = sent.expire() => continue,
            () = sleep_until(silent_at) => return Err(Error::Silent),
        };
        let mut readings = Vec::new();
        if let Some(asdu) = heard {
            sent.take(&asdu, &mut client, &reporter.hub).await?;
            readings = session.take(&asdu, reporter)?;
        }
        readings.extend(session.finish_interrogation()?);
        if session.answered || !readings.is_empty() {
            reporter.alive(readings).await.map_err(Error::Stopping)?;
        }
        client.acknowledge().await?;
        silent_at = Instant::now() + quiet + limit;
    }
}
