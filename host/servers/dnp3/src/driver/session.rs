//! Follows one outstation, connection after connection.

use std::collections::{BTreeSet, HashMap};
use std::convert::Infallible;
use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use dnp3::app::Timeout;
use dnp3::link::{EndpointAddress, LinkErrorMode};
use dnp3::master::{
    AssociationConfig, AssociationHandle, Classes, EventClasses, MasterChannel,
    MasterChannelConfig, ReadRequest, ReadType,
};
use dnp3::tcp::spawn_master_tcp_client_3;
use tokio::sync::{Notify, mpsc, oneshot};
use tokio::time::{Instant, sleep, timeout_at};
use vigie_driver::{Commands, Reporter, Sources, milliseconds, missing};
use vigie_model::{PointId, PointKind, Quality, Reading, ReadingKind, Refusal, Stamp};
use vigie_site::{Device, Dnp3Link, Dnp3Source, Source};

use super::clock::Clock;
use super::notices::{Fragment, Notice, Notifier};
use super::{controls, proxy, translate};
use crate::loopback::Redialer;

pub struct Session {
    reporter: Reporter,
    link: Dnp3Link,
    /// The points that each object feeds.
    points: HashMap<(PointKind, u16), Vec<(PointId, Dnp3Source)>>,
    /// The points that the integrity poll under way has yet to bring.
    awaited: BTreeSet<PointId>,
    /// The points that the last integrity poll brought. Others come only as events.
    expected: BTreeSet<PointId>,
}

impl Session {
    pub fn new(reporter: Reporter, link: Dnp3Link, sources: Sources) -> Self {
        let mut points: HashMap<_, Vec<_>> = HashMap::new();
        for (point, source) in sources {
            if let Source::Dnp3(source) = source {
                let object = match source.kind {
                    PointKind::Step | PointKind::Bitstring => PointKind::Analog,
                    kind => kind,
                };
                points.entry((object, source.index)).or_default().push((point, source));
            }
        }
        Self { reporter, link, points, awaited: BTreeSet::new(), expected: BTreeSet::new() }
    }

    fn device(&self) -> &Device {
        self.reporter.device()
    }

    fn clock(&self) -> Clock {
        let period = Duration::from_secs(self.link.set_clock_s.into());
        Clock { hub: self.reporter.hub.clone(), when: self.link.set_clock, period }
    }

    /// Runs until the appliance stops.
    pub async fn run(mut self, mut commands: Commands) -> Result<(), Refusal> {
        loop {
            let cause = self.connection(&mut commands).await?;
            self.reporter.failed(format!("{}: {cause}", self.link.address)).await?;
            commands.refuse_for(self.reporter.reconnection_delay()).await;
        }
    }

    /// Takes what the outstation sends, and returns why that has ended.
    async fn follow(
        &mut self,
        notices: &mut mpsc::UnboundedReceiver<Notice>,
        needs_time: &Notify,
    ) -> Result<String, Refusal> {
        let silence = milliseconds(self.device().poll_ms + self.device().timeout_ms);
        let mut silent_at = Instant::now() + silence;
        loop {
            match timeout_at(silent_at, notices.recv()).await {
                Ok(Some(Notice::Warning(what))) => {
                    self.reporter.warn(what);
                    continue;
                }
                Ok(Some(Notice::Connected)) => needs_time.notify_one(),
                Ok(Some(Notice::Fragment(fragment, stored))) => {
                    if fragment.header.iin.iin1.get_need_time() {
                        needs_time.notify_one();
                    }
                    self.store(fragment, stored).await?
                }
                Ok(Some(Notice::Progress)) => {}
                Ok(Some(Notice::Failure(cause))) => return Ok(cause),
                Ok(None) | Err(_) => return Ok("no answer within `timeout_ms`".into()),
            }
            silent_at = Instant::now() + silence;
        }
    }

    /// Serves one connection, and returns why it ended.
    async fn connection(&mut self, commands: &mut Commands) -> Result<String, Refusal> {
        let (site, limit) = (self.reporter.hub.site(), milliseconds(self.device().timeout_ms));
        let (way, _proxy) = match proxy::connect(site, self.link.address, limit).await {
            Ok(connected) => connected,
            Err(error) => return Ok(format!("cannot connect: {error}")),
        };
        let ((sender, mut notices), command_started) = (mpsc::unbounded_channel(), Arc::default());
        let (channel, outstation) = match self.open(way, sender.clone(), &command_started).await {
            Ok(opened) => opened,
            Err(error) => return Ok(error.to_string()),
        };
        let needs_time = Notify::new();
        let setting = self.clock().keep(outstation.clone(), &needs_time, sender);
        let period = Duration::from_secs(self.link.integrity_s.into());
        let polling = poll_integrity(outstation.clone(), period);
        let cause = tokio::select! {
            biased;
            () = controls::serve(commands, outstation, &command_started) => {
                "it was too slow for a command's deadline".into()
            }
            cause = self.follow(&mut notices, &needs_time) => cause?,
            never = setting => match never {},
            never = polling => match never {},
        };
        // The crate's task ends with its handles, and may have one last fragment to confirm.
        drop(channel);
        while let Some(notice) = notices.recv().await {
            if let Notice::Fragment(fragment, stored) = notice {
                self.store(fragment, stored).await?;
            }
        }
        Ok(cause)
    }

    async fn open(
        &self,
        way: Redialer,
        notices: mpsc::UnboundedSender<Notice>,
        command_started: &Arc<AtomicBool>,
    ) -> Result<(MasterChannel, AssociationHandle), Box<dyn Error + Send + Sync>> {
        let (link, notifier) = (&self.link, || Notifier::boxed(&notices, command_started));
        let mut channel = spawn_master_tcp_client_3(
            LinkErrorMode::Close,
            MasterChannelConfig::new(EndpointAddress::try_new(link.master)?),
            Box::new(way),
            notifier(),
        );
        let all = EventClasses::all();
        let unsolicited = if link.unsolicited { all } else { EventClasses::none() };
        let mut config = AssociationConfig::new(all, unsolicited, Classes::all(), all);
        config.response_timeout = Timeout::from_duration(milliseconds(self.device().timeout_ms))?;
        config.auto_integrity_scan_on_buffer_overflow = true;
        let outstation = EndpointAddress::try_new(link.outstation)?;
        let mut association = channel
            .add_association(outstation, config, notifier(), Box::new(self.clock()), notifier())
            .await?;
        let events = ReadRequest::class_scan(Classes::class123());
        association.add_poll(events, milliseconds(self.device().poll_ms)).await?;
        channel.enable().await?;
        Ok((channel, association))
    }

    async fn store(
        &mut self,
        fragment: Fragment,
        stored: oneshot::Sender<()>,
    ) -> Result<(), Refusal> {
        // An empty unsolicited response does not show that the outstation can be read.
        if !(matches!(fragment.read, ReadType::Unsolicited) && fragment.objects.is_empty()) {
            let readings = self.readings(fragment);
            self.reporter.alive(readings).await?;
        }
        _ = stored.send(());
        Ok(())
    }

    fn readings(&mut self, Fragment { read, header, objects }: Fragment) -> Vec<Reading> {
        let starting = matches!(read, ReadType::StartupIntegrity);
        let is_integrity = starting || matches!(read, ReadType::SinglePoll);
        if is_integrity && header.control.fir {
            self.awaited = std::mem::take(&mut self.expected);
            if starting {
                self.awaited.extend(self.points.values().flatten().map(|(point, _)| *point));
            }
        }
        let mut readings = Vec::new();
        // An event without a time that was found on connecting may be of any age.
        let now = self.reporter.hub.now();
        let unknown = starting.then_some(Stamp::unsynchronised(now.utc));
        for (object, is_event) in objects {
            let kind = if is_event {
                let stamp = object.stamp.map(|stamp| self.link.set_clock.qualify(stamp, now));
                ReadingKind::Event(stamp.or(unknown))
            } else {
                ReadingKind::Static
            };
            let fed = self.points.get(&(object.value.kind(), object.index));
            for &(point, ref source) in fed.into_iter().flatten() {
                let value = translate::value(object.value, source);
                if value.is_none() {
                    let name = self.reporter.point_name(point);
                    self.reporter.warn(format!("sends a number that `{name}` cannot take"));
                }
                let quality = value.map_or(Quality::GOOD, |_| object.quality);
                self.awaited.remove(&point);
                if is_integrity && !is_event {
                    self.expected.insert(point);
                }
                readings.push(Reading { point, value, quality, kind });
            }
        }
        if is_integrity && header.control.fin {
            readings.extend(std::mem::take(&mut self.awaited).into_iter().map(missing));
        }
        readings
    }
}

/// The crate does not say which of its periodic polls an answer belongs to, so this one is a single read.
async fn poll_integrity(mut outstation: AssociationHandle, period: Duration) -> Infallible {
    loop {
        sleep(period).await;
        // A failure comes as a notice.
        _ = outstation.read(ReadRequest::class_scan(Classes::all())).await;
    }
}
