//! One connection, from its acceptance to its end.

use std::sync::Arc;
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite};
use tokio::sync::{Mutex, watch};
use tokio::time::{sleep, timeout};
use tracing::info;
use vigie_hub::Hub;
use vigie_model::Origin;
use vigie_site::{Dnp3, Dnp3Master};

use super::clock::Clock;
use super::connection::is_whole;
use super::error::Error;
use super::event_buffer::EventBuffer;
use super::event_pump::{EventPump, MEASUREMENT_HOLD};
use super::gate::Gate;
use super::instance::Outstation;
use super::link::Watched;
use super::outputs::Outputs;
use super::proxy::{self, Disconnect};
use super::selection::Selection;
use super::served::{Current, Served};
use super::token::SessionToken;

/// Each start of an outstation leaves two ports of loopback unusable for a minute.
const RESTART_PAUSE: Duration = Duration::from_millis(20);

/// How often the pump looks while events are held back or on their way from the disk, and otherwise.
const BUSY_TICK: Duration = Duration::from_millis(50);
const IDLE_TICK: Duration = Duration::from_secs(1);

/// A master's outstation between its connections, with `restart_on_connect = false`.
pub type KeptOutstation = Arc<Mutex<Option<Outstation>>>;

/// Serves a connection. The crate sends the null unsolicited response, and sets IIN1.7, only when
/// an outstation starts. So a restart, asked for or on connecting, takes a new one.
pub async fn run(
    stream: impl AsyncRead + AsyncWrite,
    peer: &str,
    hub: &Hub,
    (settings, master): (&Dnp3, &Dnp3Master),
    token: &Arc<SessionToken>,
    kept: &KeptOutstation,
) -> Result<Disconnect, Error> {
    let origin = Origin::master(&master.name, peer.to_owned());
    let gate = Gate { hub: hub.clone(), origin, token: Arc::clone(token) };
    let (mut kept, mut own) = (kept.lock().await, None);
    let place = if settings.restart_on_connect { &mut own } else { &mut *kept };
    let mut stream = Watched::new(Box::pin(stream), hub, &master.name, token);
    loop {
        let outstation = match place.take().filter(|it| !*it.must_restart.borrow()) {
            Some(running) => place.insert(running),
            None => place.insert(Outstation::new(hub.site(), settings, master)?),
        };
        let end = serve(&mut stream, outstation, &gate, settings, master).await;
        let must_restart = *outstation.must_restart.borrow();
        match end {
            Ok(Disconnect::BadFrame | Disconnect::Broken(_)) if must_restart => {
                info!("DNP3 master {} at {peer} has restarted its outstation", master.name);
                sleep(RESTART_PAUSE).await;
            }
            end => return end.inspect_err(|_| *place = None),
        }
    }
}

async fn serve(
    stream: impl AsyncRead + AsyncWrite,
    outstation: &mut Outstation,
    gate: &Gate,
    settings: &Dnp3,
    master: &Dnp3Master,
) -> Result<Disconnect, Error> {
    outstation.disconnect().await.map_err(Error::Loopback)?;
    let (hub, current) = (&gate.hub, outstation.current.clone());
    // The queue is older than the buffer's values, so that no change falls between them.
    let queue = hub.queue(&master.name).ok_or(Error::Settings)?;
    let publications = queue.publications();
    let buffer = EventBuffer::new(Arc::clone(hub.site()), outstation.database(), outstation.limits);
    let _serving = current.serve(Served {
        gate: gate.clone(),
        selection: Selection::new(gate.clone()),
        clock: Clock::new(gate.clone(), master.may_set_clock),
        pump: EventPump::new(hub.clone(), queue, Arc::clone(&gate.token), buffer),
        outputs: Outputs::new(hub.clone(), outstation.database()),
        is_unconfirmed: false,
    });
    current.clone().fill_from_disk().await;
    let inner = outstation.connect().await.map_err(Error::Loopback)?;
    if settings.unsolicited && settings.restart_on_connect {
        let mut first = [0; 32];
        let size = inner.peek(&mut first).await.map_err(Error::Loopback)?;
        if is_whole(&first[..size]) {
            gate.token.null_unsolicited.get_or_init(|| first[..size].to_vec());
        }
    }
    // The proxy ends once it has passed on the outstation's last response.
    let stop_for_restart = async {
        let _ = outstation.must_restart.wait_for(|must| *must).await.map(drop);
        let _ = outstation.disconnect().await;
        std::future::pending().await
    };
    let silence = Duration::from_secs(settings.silence_s.into());
    tokio::select! {
        reason = proxy::run(stream, inner, silence) => Ok(reason),
        cause = run_pump(&current, publications) => Err(cause),
        never = stop_for_restart => never,
    }
}

async fn run_pump(current: &Current, mut publications: watch::Receiver<()>) -> Error {
    loop {
        let turn = current.with(|served| {
            let holds = served.selection.age().is_some_and(|age| age < MEASUREMENT_HOLD);
            served.fill();
            (served.pump.buffer.is_complete(), holds || served.pump.awaits_disk())
        });
        let tick = match turn {
            Some((false, _)) => return Error::Buffer,
            Some((_, true)) => BUSY_TICK,
            _ => IDLE_TICK,
        };
        let _ = timeout(tick, publications.changed()).await;
    }
}
