//! Follows one outstation, connection after connection.

use std::collections::{BTreeSet, HashMap};
use std::error::Error;
use std::time::{Duration, Instant};

use dnp3::app::{ConnectStrategy, Timeout};
use dnp3::link::{EndpointAddress, LinkErrorMode};
use dnp3::master::{
    AssociationConfig, Classes, EventClasses, MasterChannel, MasterChannelConfig, PollHandle,
    ReadRequest, ReadType,
};
use dnp3::tcp::{ConnectOptions, EndpointList, spawn_master_tcp_client_2};
use tokio::sync::{mpsc, oneshot};
use tokio::time::{sleep, timeout};
use vigie_field::{Reporter, milliseconds, missing};
use vigie_hub::Hub;
use vigie_model::{DeviceId, PointId, PointKind, Reading, Refusal, Value};
use vigie_site::{Device, Dnp3Link, EthernetPort, Source};

use super::notices::{Fragment, Notice, Notifier};

pub struct Session {
    reporter: Reporter,
    link: Dnp3Link,
    /// The points that each object feeds, with their scales.
    points: HashMap<(PointKind, u16), Vec<(PointId, f64)>>,
    /// The points that the integrity poll under way has yet to bring.
    awaited: BTreeSet<PointId>,
    /// When the last sign of life left for the engine, on this connection.
    last_sign: Option<Instant>,
}

impl Session {
    pub fn new(hub: Hub, id: DeviceId, link: Dnp3Link) -> Self {
        let mut points: HashMap<_, Vec<_>> = HashMap::new();
        for (point, settings) in hub.site().points() {
            if let Source::Dnp3(source) = &settings.source
                && source.device == hub.site().devices[id.0].name
            {
                points.entry((source.kind, source.index)).or_default().push((point, source.scale));
            }
        }
        let reporter = Reporter::new(hub, id);
        Self { reporter, link, points, awaited: BTreeSet::new(), last_sign: None }
    }

    fn device(&self) -> &Device {
        self.reporter.device()
    }

    /// Runs until the appliance stops.
    pub async fn run(mut self) -> Result<(), Refusal> {
        loop {
            let cause = self.connection().await?;
            self.last_sign = None;
            self.reporter.failed(format!("{}: {cause}", self.link.address)).await?;
            sleep(self.reporter.reconnection_delay()).await;
        }
    }

    /// Serves one connection, and returns why it ended.
    async fn connection(&mut self) -> Result<String, Refusal> {
        let (sender, mut notices) = mpsc::unbounded_channel();
        let (channel, mut integrity) = match self.open(sender).await {
            Ok(opened) => opened,
            Err(error) => return Ok(error.to_string()),
        };
        let silence = milliseconds(self.device().poll_ms + self.device().timeout_ms);
        let cause = loop {
            match timeout(silence, notices.recv()).await {
                Ok(Some(Notice::Fragment(fragment, stored))) => {
                    let previous = self.last_sign;
                    self.store(fragment, stored).await?;
                    // After a gap this long the engine may have marked every point stale.
                    let stale = milliseconds(self.device().stale_ms);
                    if previous.is_some_and(|previous| previous.elapsed() >= stale) {
                        _ = integrity.demand().await;
                    }
                }
                Ok(Some(Notice::Progress)) => {}
                Ok(Some(Notice::Failure(cause))) => break cause,
                Ok(None) | Err(_) => break "no answer within `timeout_ms`".into(),
            }
        };
        // The crate's task ends with its handles, and may have one last fragment to confirm.
        drop((channel, integrity));
        while let Some(notice) = notices.recv().await {
            if let Notice::Fragment(fragment, stored) = notice {
                self.store(fragment, stored).await?;
            }
        }
        Ok(cause)
    }

    async fn open(
        &self,
        notices: mpsc::UnboundedSender<Notice>,
    ) -> Result<(MasterChannel, PollHandle), Box<dyn Error + Send + Sync>> {
        let (link, notifier) = (&self.link, || Notifier::boxed(&notices));
        let mut options = ConnectOptions::default();
        // The crate makes its own socket, and binds it to an address at most.
        if let Some(plant) =
            self.reporter.hub.site().interface(EthernetPort::Plant, link.address.ip())
        {
            options.set_local_endpoint(vigie_network::socket::source(link.address, plant)?);
        }
        let mut channel = spawn_master_tcp_client_2(
            LinkErrorMode::Close,
            MasterChannelConfig::new(EndpointAddress::try_new(link.master)?),
            EndpointList::single(link.address.to_string()),
            ConnectStrategy::default(),
            options,
            notifier(),
        );
        let all = EventClasses::all();
        let unsolicited = if link.unsolicited { all } else { EventClasses::none() };
        let mut config = AssociationConfig::new(all, unsolicited, Classes::all(), all);
        config.response_timeout = Timeout::from_duration(milliseconds(self.device().timeout_ms))?;
        config.auto_integrity_scan_on_buffer_overflow = true;
        let outstation = EndpointAddress::try_new(link.outstation)?;
        let mut association =
            channel.add_association(outstation, config, notifier(), notifier(), notifier()).await?;
        let events = ReadRequest::class_scan(Classes::class123());
        association.add_poll(events, milliseconds(self.device().poll_ms)).await?;
        let period = Duration::from_secs(link.integrity_s.into());
        let integrity =
            association.add_poll(ReadRequest::class_scan(Classes::all()), period).await?;
        channel.enable().await?;
        Ok((channel, integrity))
    }

    async fn store(
        &mut self,
        fragment: Fragment,
        stored: oneshot::Sender<()>,
    ) -> Result<(), Refusal> {
        // An empty unsolicited response does not show that the outstation can be read.
        if !(matches!(fragment.read, ReadType::Unsolicited) && fragment.objects.is_empty()) {
            let readings = self.readings(fragment);
            self.last_sign = Some(Instant::now());
            self.reporter.forward(readings).await?;
        }
        _ = stored.send(());
        Ok(())
    }

    fn readings(&mut self, Fragment { read, header, objects }: Fragment) -> Vec<Reading> {
        let starting = matches!(read, ReadType::StartupIntegrity);
        if starting && header.control.fir {
            self.awaited = self.points.values().flatten().map(|(point, _)| *point).collect();
        }
        let mut readings = Vec::new();
        for object in objects {
            let fed = self.points.get(&(object.value.kind(), object.index));
            for &(point, scale) in fed.into_iter().flatten() {
                let value = Some(match object.value {
                    Value::Analog(number) => Value::Analog(number * scale),
                    other => other,
                });
                self.awaited.remove(&point);
                readings.push(Reading {
                    point,
                    value,
                    quality: object.quality,
                    stamp: object.stamp,
                });
            }
        }
        if starting && header.control.fin {
            let absent = std::mem::take(&mut self.awaited);
            self.reporter.log_missing(absent.iter().copied());
            readings.extend(absent.into_iter().map(missing));
        }
        readings
    }
}
