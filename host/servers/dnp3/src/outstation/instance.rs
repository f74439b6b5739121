//! One of the crate's outstations, from its start to its restart.

use std::io;
use std::time::Duration;

use dnp3::app::{BufferSize, Listener, MaybeAsync, Timeout};
use dnp3::link::{EndpointAddress, LinkErrorMode};
use dnp3::outstation::database::DatabaseHandle;
use dnp3::outstation::{Feature, OutstationConfig, OutstationHandle};
use dnp3::tcp::{ClientState, spawn_outstation_tcp_client_2};
use tokio::net::TcpStream;
use tokio::sync::watch;
use vigie_site::{Dnp3, Dnp3Master, Site};

use super::attributes;
use super::callbacks::{Application, Information};
use super::controls::Controls;
use super::error::Error;
use super::event_buffer::Limits;
use super::served::Current;
use crate::loopback::Redialer;

/// The pause after `unsolicited_retries` repeats, before the events are offered afresh.
const UNSOLICITED_PAUSE: Duration = Duration::from_secs(5);

/// An outstation, which stops when this is dropped.
pub struct Outstation {
    pub limits: Limits,
    pub current: Current,
    /// Whether its master has asked for a restart.
    pub must_restart: watch::Receiver<bool>,
    handle: OutstationHandle,
    redialer: Redialer,
    is_disabled: watch::Receiver<bool>,
}

struct DisabledWatch(watch::Sender<bool>);

impl Listener<ClientState> for DisabledWatch {
    fn update(&mut self, state: ClientState) -> MaybeAsync<()> {
        self.0.send_replace(matches!(state, ClientState::Disabled));
        MaybeAsync::ready(())
    }
}

impl Outstation {
    /// It is silent until connected.
    pub fn new(site: &Site, settings: &Dnp3, master: &Dnp3Master) -> Result<Self, Error> {
        let limits = Limits::new(settings.fragment_octets_for(master));
        let config = config(site, settings, master, limits).ok_or(Error::Settings)?;
        // Noise is normal on a serial line.
        let on_bad_frame =
            if master.serial.is_some() { LinkErrorMode::Discard } else { LinkErrorMode::Close };
        let (current, redialer) = (Current::default(), Redialer::default());
        let (restart, must_restart) = watch::channel(false);
        let (disabled, is_disabled) = watch::channel(true);
        let application =
            Application { current: current.clone(), must_restart: restart, cleared: Vec::new() };
        let handle = spawn_outstation_tcp_client_2(
            on_bad_frame,
            config,
            Box::new(redialer.clone()),
            Box::new(application),
            Box::new(Information(current.clone())),
            Box::new(Controls::new(current.clone())),
            Box::new(DisabledWatch(disabled)),
        );
        handle.transaction(|database| attributes::define(database, site, &config));
        Ok(Self { limits, current, must_restart, handle, redialer, is_disabled })
    }

    pub fn database(&self) -> DatabaseHandle {
        self.handle.get_database_handle()
    }

    /// Starts it, and gives the stream on which it speaks.
    pub async fn connect(&mut self) -> io::Result<TcpStream> {
        let loopback = self.redialer.invite()?;
        self.handle.enable().await.map_err(io::Error::other)?;
        loopback.accept().await
    }

    /// Ends its connection, and waits until it has finished with that connection's requests.
    pub async fn disconnect(&mut self) -> io::Result<()> {
        self.handle.disable().await.map_err(io::Error::other)?;
        self.is_disabled.wait_for(|is| *is).await.map(drop).map_err(io::Error::other)
    }
}

fn config(
    site: &Site,
    settings: &Dnp3,
    master: &Dnp3Master,
    limits: Limits,
) -> Option<OutstationConfig> {
    let fragment = BufferSize::new(settings.fragment_octets_for(master).into()).ok()?;
    let retries = settings.unsolicited_retries;
    let mut config = OutstationConfig {
        solicited_buffer_size: fragment,
        unsolicited_buffer_size: fragment,
        confirm_timeout: Timeout::from_millis(settings.confirm_timeout_ms.into()).ok()?,
        select_timeout: Timeout::from_secs(site.gate.select_timeout_s.into()).ok()?,
        max_unsolicited_retries: retries.map(usize::from),
        unsolicited_retry_delay: retries.map_or(Duration::ZERO, |_| UNSOLICITED_PAUSE),
        // A live master with nothing to ask answers these, and so keeps its connection.
        keep_alive_timeout: Some(Duration::from_secs(settings.silence_s.into()) / 3),
        ..OutstationConfig::new(
            EndpointAddress::try_new(settings.address).ok()?,
            EndpointAddress::try_new(master.address).ok()?,
            limits.buffer_config(site),
        )
    };
    if !settings.unsolicited {
        config.features.unsolicited = Feature::Disabled;
    }
    Some(config)
}
