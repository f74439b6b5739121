//! Sets up one of the crate's outstations, and takes its callbacks.

use std::io;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use dnp3::app::{
    BufferSize, FunctionCode, MaybeAsync, NullListener, RequestHeader, Sequence, Timeout, Timestamp,
};
use dnp3::link::{EndpointAddress, LinkErrorMode};
use dnp3::outstation::{
    ApplicationIin, BufferState, OutstationApplication, OutstationConfig, OutstationHandle,
    OutstationInformation, RequestError,
};
use dnp3::tcp::spawn_outstation_tcp_client_2;
use tokio::net::TcpStream;
use tokio::sync::{mpsc, oneshot};
use vigie_hub::Hub;
use vigie_model::Indications;
use vigie_site::{Dnp3, Dnp3Master, Site};

use super::attributes;
use super::clock::Clock;
use super::confirm::EventId;
use super::controls::Controls;
use super::error::Error;
use super::event_buffer::{EventBuffer, Limits, SharedEventBuffer};
use super::gate::Gate;
use super::loopback::{self, LoopbackListener};

/// The master has confirmed a fragment.
pub struct Confirmation {
    pub events: Vec<EventId>,
    /// The outstation waits until this is dropped, so that the class bits of its next fragment
    /// tell of the events that took these ones' places.
    pub resume: oneshot::Sender<()>,
}

/// An outstation, which stops when this is dropped.
pub struct Outstation {
    handle: OutstationHandle,
    buffer: Arc<SharedEventBuffer>,
    loopback: Option<LoopbackListener>,
}

impl Outstation {
    /// An outstation with the site's points at their present values. It is silent until connected.
    pub fn new(
        gate: Gate,
        settings: &Dnp3,
        master: &Dnp3Master,
        confirmed: mpsc::UnboundedSender<Confirmation>,
    ) -> Result<Self, Error> {
        let hub = &gate.hub;
        let limits = Limits::new(settings.fragment_octets_for(master), hub.site());
        let config = config(hub.site(), settings, master, limits).ok_or(Error::Settings)?;
        let clock = Clock::new(gate.clone(), master.may_set_clock);
        // Noise is normal on a serial line.
        let on_bad_frame =
            if master.serial.is_some() { LinkErrorMode::Discard } else { LinkErrorMode::Close };
        let (listener, connector) = loopback::pair().map_err(Error::Loopback)?;
        let late_buffer = Arc::new(OnceLock::new());
        let handle = spawn_outstation_tcp_client_2(
            on_bad_frame,
            config,
            Box::new(connector),
            Box::new(Application { cleared: Vec::new(), confirmed, clock, hub: hub.clone() }),
            Box::new(UnsolicitedWatch { buffer: Arc::clone(&late_buffer), unconfirmed: false }),
            Box::new(Controls { gate: gate.clone() }),
            NullListener::create(),
        );
        handle.transaction(|database| attributes::define(database, hub.site(), &config));
        let buffer = EventBuffer::new(hub, handle.get_database_handle(), limits);
        Ok(Self {
            handle,
            buffer: Arc::clone(late_buffer.get_or_init(|| Arc::new(buffer.into()))),
            loopback: Some(listener),
        })
    }

    pub fn buffer(&self) -> &Arc<SharedEventBuffer> {
        &self.buffer
    }

    /// Starts it, and gives the stream on which it speaks. There is only one.
    pub async fn connect(&mut self) -> io::Result<TcpStream> {
        let loopback = self.loopback.take().ok_or(io::ErrorKind::AlreadyExists)?;
        self.handle.enable().await.map_err(io::Error::other)?;
        loopback.accept().await
    }
}

fn config(
    site: &Site,
    settings: &Dnp3,
    master: &Dnp3Master,
    limits: Limits,
) -> Option<OutstationConfig> {
    let fragment = BufferSize::new(settings.fragment_octets_for(master).into()).ok()?;
    Some(OutstationConfig {
        solicited_buffer_size: fragment,
        unsolicited_buffer_size: fragment,
        confirm_timeout: Timeout::from_millis(settings.confirm_timeout_ms.into()).ok()?,
        select_timeout: Timeout::from_secs(site.gate.select_timeout_s.into()).ok()?,
        max_controls_per_request: Some(1),
        max_unsolicited_retries: None,
        unsolicited_retry_delay: Duration::ZERO,
        // A live master with nothing to ask answers these, and so keeps its connection.
        keep_alive_timeout: Some(Duration::from_secs(settings.silence_s.into()) / 3),
        ..OutstationConfig::new(
            EndpointAddress::try_new(settings.address).ok()?,
            EndpointAddress::try_new(master.address).ok()?,
            limits.buffer_config(),
        )
    })
}

/// The trait's defaults answer restarts and freezes as not supported.
struct Application {
    cleared: Vec<EventId>,
    confirmed: mpsc::UnboundedSender<Confirmation>,
    clock: Clock,
    hub: Hub,
}

impl OutstationApplication for Application {
    fn write_absolute_time(&mut self, time: Timestamp) -> Result<(), RequestError> {
        self.clock.set(time)
    }

    fn get_application_iin(&self) -> ApplicationIin {
        let forced = self.hub.forced_indications();
        ApplicationIin {
            need_time: self.clock.needs_time() || forced.contains(Indications::NEED_TIME),
            local_control: forced.contains(Indications::LOCAL_CONTROL),
            device_trouble: forced.contains(Indications::DEVICE_TROUBLE),
            config_corrupt: forced.contains(Indications::CONFIG_CORRUPT),
        }
    }

    fn event_cleared(&mut self, id: u64) {
        self.cleared.push(EventId(id));
    }

    fn end_confirm(&mut self, _: BufferState) -> MaybeAsync<()> {
        let (resume, resumed) = oneshot::channel();
        let events = std::mem::take(&mut self.cleared);
        // Either fails only once the session has ended.
        let _ = self.confirmed.send(Confirmation { events, resume });
        MaybeAsync::asynchronous(async {
            let _ = resumed.await;
        })
    }
}

/// Saves the events of an unsolicited response that "disable unsolicited" cut short.
///
/// The crate leaves those marked as sent. It would keep them out of the next poll, and then clear
/// them on that poll's confirmation.
struct UnsolicitedWatch {
    buffer: Arc<OnceLock<Arc<SharedEventBuffer>>>,
    unconfirmed: bool,
}

impl OutstationInformation for UnsolicitedWatch {
    fn enter_unsolicited_confirm_wait(&mut self, _: Sequence) {
        self.unconfirmed = true;
    }

    fn unsolicited_confirmed(&mut self, _: Sequence) {
        self.unconfirmed = false;
    }

    fn unsolicited_confirm_timeout(&mut self, _: Sequence, retry: bool) {
        // It gives up only for a deferred read, for which it does unmark the events.
        self.unconfirmed = retry;
    }

    fn process_request_from_idle(&mut self, header: RequestHeader) {
        if header.function == FunctionCode::Read
            && std::mem::take(&mut self.unconfirmed)
            && let Some(buffer) = self.buffer.get()
        {
            buffer.lock().requeue();
        }
    }
}
