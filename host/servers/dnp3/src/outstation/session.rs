//! One connection, from its acceptance to its end.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite};
use tokio::sync::mpsc;
use vigie_hub::Hub;
use vigie_model::Origin;
use vigie_site::{Dnp3, Dnp3Master};

use super::connection::is_whole;
use super::error::Error;
use super::event_pump::EventPump;
use super::gate::{Gate, HangUp};
use super::instance::{Confirmation, Outstation};
use super::link::Watched;
use super::proxy::{self, Disconnect};
use super::token::SessionToken;

/// Serves a connection with an outstation of its own. The crate sends the null unsolicited
/// response only when an outstation starts, so none is ever used twice.
pub async fn run(
    stream: impl AsyncRead + AsyncWrite,
    peer: &str,
    hub: &Hub,
    settings: &Dnp3,
    master: &Dnp3Master,
    token: &Arc<SessionToken>,
) -> Result<Disconnect, Error> {
    let stream = Watched::new(Box::pin(stream), hub, &master.name);
    let queue = hub.queue(&master.name).ok_or(Error::Settings)?;
    let (confirmed, confirmations) = mpsc::unbounded_channel();
    let origin = Origin::master(&master.name, peer.to_owned());
    let gate = Gate { hub: hub.clone(), origin, token: Arc::clone(token) };
    let _hang_up = HangUp(gate.clone());
    let mut outstation = Outstation::new(gate, settings, master, confirmed)?;
    let mut pump = EventPump::new(hub.clone(), queue, Arc::clone(outstation.buffer()));
    pump.fill_from_disk().await?;
    let inner = outstation.connect().await.map_err(Error::Loopback)?;
    let mut first = [0; 32];
    let size = inner.peek(&mut first).await.map_err(Error::Loopback)?;
    if is_whole(&first[..size]) {
        token.null_unsolicited.get_or_init(|| first[..size].to_vec());
    }
    let silence = Duration::from_secs(settings.silence_s.into());
    tokio::select! {
        reason = proxy::run(stream, inner, silence) => Ok(reason),
        Err(cause) = run_pump(pump, confirmations) => Err(cause),
    }
}

async fn run_pump(
    mut pump: EventPump,
    mut confirmations: mpsc::UnboundedReceiver<Confirmation>,
) -> Result<Infallible, Error> {
    loop {
        tokio::select! {
            () = pump.changed() => pump.fill()?,
            Some(Confirmation { events, resume }) = confirmations.recv() => {
                pump.confirm(&events);
                pump.fill_from_disk().await?;
                drop(resume);
            }
        }
    }
}
