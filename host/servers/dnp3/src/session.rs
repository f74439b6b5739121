//! One connection, from its acceptance to its end.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite};
use tokio::sync::mpsc;
use vigie_hub::Hub;
use vigie_model::Origin;
use vigie_site::{Dnp3, Dnp3Master};

use crate::caller::is_whole;
use crate::error::Error;
use crate::gate::{Gate, HangUp};
use crate::outstation::{Confirmation, Outstation};
use crate::relay::{self, Release};
use crate::supply::Supply;
use crate::tenure::Tenure;

/// Serves a connection with an outstation of its own. The crate sends the null unsolicited
/// response only when an outstation starts, so none is ever used twice.
pub async fn run(
    stream: impl AsyncRead + AsyncWrite,
    peer: &str,
    hub: &Hub,
    settings: &Dnp3,
    master: &Dnp3Master,
    tenure: &Arc<Tenure>,
) -> Result<Release, Error> {
    let queue = hub.queue(&master.name).ok_or(Error::Settings)?;
    let (confirmed, confirmations) = mpsc::unbounded_channel();
    let origin = Origin::master(&master.name, peer.to_owned());
    let gate = Gate { hub: hub.clone(), origin, tenure: Arc::clone(tenure) };
    let _hang_up = HangUp(gate.clone());
    let mut outstation = Outstation::new(gate, settings, master, confirmed)?;
    let mut supply = Supply::new(hub.clone(), queue, Arc::clone(outstation.window()));
    supply.top_up()?;
    let inner = outstation.connect().await.map_err(Error::Loopback)?;
    let mut first = [0; 32];
    let size = inner.peek(&mut first).await.map_err(Error::Loopback)?;
    if is_whole(&first[..size]) {
        tenure.greeting.get_or_init(|| first[..size].to_vec());
    }
    let silence = Duration::from_secs(settings.silence_s.into());
    tokio::select! {
        release = relay::run(stream, inner, silence) => Ok(release),
        Err(cause) = keep_supplied(supply, confirmations) => Err(cause),
    }
}

async fn keep_supplied(
    mut supply: Supply,
    mut confirmations: mpsc::UnboundedReceiver<Confirmation>,
) -> Result<Infallible, Error> {
    loop {
        tokio::select! {
            () = supply.changed() => supply.top_up()?,
            Some(Confirmation { events, resume }) = confirmations.recv() => {
                supply.confirm(&events)?;
                drop(resume);
            }
        }
    }
}
