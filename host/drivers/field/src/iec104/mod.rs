//! Follows one IEC 104 station.

mod translate;

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::time::{Duration, Instant};

use tokio::time::{sleep, timeout};
use vigie_iec104_tcp::Client;
use vigie_iec60870::{Asdu, Cot, Element, Header, Object, Parameters};
use vigie_model::{Ioa, PointId, Reading, Refusal};
use vigie_network::socket;
use vigie_site::{EthernetPort, Iec104Link};

use self::translate::Directory;
use crate::reporter::{Reporter, missing};
use crate::{Sources, milliseconds};

const STATION: Element = Element::Interrogation(20);
/// A general request that neither freezes nor resets.
const COUNTERS: Element = Element::CounterInterrogation(5);

#[derive(Debug, thiserror::Error)]
enum Error {
    #[error(transparent)]
    Connection(#[from] vigie_iec104_tcp::Error),
    #[error(transparent)]
    Socket(std::io::Error),
    #[error("no answer within `timeout_ms`")]
    Silent,
    #[error("it refuses the interrogation: {0}")]
    Refused(Cot),
    #[error("it does not answer the interrogation; check `common_address`")]
    Unanswered,
    #[error("the appliance is stopping")]
    Stopping(Refusal),
}

/// Connects again and again, until the appliance stops.
pub async fn follow(
    mut reporter: Reporter,
    link: Iec104Link,
    sources: Sources,
) -> Result<(), Refusal> {
    let directory = Directory::new(sources, link.time_zone.clone());
    loop {
        match connection(&mut reporter, &link, &directory).await {
            Err(Error::Stopping(refusal)) => return Err(refusal),
            Err(error) => reporter.failed(format!("{}: {error}", link.address)).await?,
        }
        sleep(reporter.reconnection_delay()).await;
    }
}

async fn connection(
    reporter: &mut Reporter,
    link: &Iec104Link,
    directory: &Directory,
) -> Result<Infallible, Error> {
    let device = reporter.device();
    let [quiet, patience, stale] =
        [device.poll_ms, device.timeout_ms, device.stale_ms].map(milliseconds);
    // t1 stays long, because a station may put off its acknowledgements for all of its own t2.
    let standard = Parameters::default();
    let parameters = Parameters { t1: standard.t1.max(patience), t3: quiet, ..standard };
    let on = reporter.hub.site().interface(EthernetPort::Plant, link.address.ip());
    let socket = socket::caller(link.address, on).map_err(Error::Socket)?;
    let connecting = timeout(patience, Client::connect_with(socket, link.address, parameters));
    let mut client = connecting.await.map_err(|_| Error::Silent)??;
    let mut session = Session::new(link, directory, stale);
    loop {
        if let Some(request) = session.next_request() {
            client.send(request).await?;
        }
        let heard =
            timeout(quiet + patience, client.listen()).await.map_err(|_| Error::Silent)??;
        let mut readings = match heard {
            Some(asdu) => session.take(&asdu, reporter)?,
            None => Vec::new(),
        };
        readings.extend(session.finish_interrogation()?);
        if session.answered || !readings.is_empty() {
            reporter.alive(readings).await.map_err(Error::Stopping)?;
        }
        client.acknowledge().await?;
    }
}

/// An interrogation that is under way.
struct Interrogation {
    request: Element,
    /// The points that it has yet to bring.
    awaited: BTreeSet<PointId>,
    last_progress: Instant,
    terminated: bool,
}

/// What is asked on one connection. Interrogations go one at a time.
struct Session<'a> {
    link: &'a Iec104Link,
    directory: &'a Directory,
    /// How long an interrogation may bring nothing before it is taken as ended.
    patience: Duration,
    station_due: bool,
    /// `None` if the station has no counters.
    counters_due: Option<Instant>,
    running: Option<Interrogation>,
    /// Whether the station has answered under its common address.
    answered: bool,
}

impl<'a> Session<'a> {
    fn new(link: &'a Iec104Link, directory: &'a Directory, patience: Duration) -> Self {
        let counters_due = directory.points(true).next().map(|_| Instant::now());
        Self {
            link,
            directory,
            patience,
            station_due: true,
            counters_due,
            running: None,
            answered: false,
        }
    }

    fn next_request(&mut self) -> Option<Asdu> {
        let now = Instant::now();
        let request = if self.running.is_some() {
            return None;
        } else if std::mem::take(&mut self.station_due) {
            STATION
        } else {
            self.counters_due.filter(|due| now >= *due)?;
            self.counters_due = Some(now + Duration::from_secs(self.link.counters_s.into()));
            COUNTERS
        };
        let awaited = self.directory.points(request == COUNTERS).collect();
        self.running =
            Some(Interrogation { request, awaited, last_progress: now, terminated: false });
        let header = Header::new(Cot::ACTIVATION, self.link.common_address);
        Some(Asdu::single(header, Object::new(Ioa::STATION, request)))
    }

    fn take(&mut self, asdu: &Asdu, reporter: &Reporter) -> Result<Vec<Reading>, Error> {
        let Header { cause, negative, test, common_address, .. } = asdu.header;
        if test || common_address != self.link.common_address {
            return Ok(Vec::new());
        }
        let now = reporter.hub.now();
        let readings: Vec<Reading> =
            asdu.objects().flat_map(|object| self.directory.readings(object, now)).collect();
        let first = asdu.objects().next().map(|object| object.element);
        if let Some(Element::EndOfInitialisation(_)) = first {
            // The restart has voided any interrogation that was under way.
            (self.station_due, self.running) = (true, None);
            self.counters_due = self.counters_due.map(|_| Instant::now());
        }
        if let Some(running) = &mut self.running {
            readings.iter().for_each(|reading| _ = running.awaited.remove(&reading.point));
            let mirrored = first == Some(running.request);
            let refused = mirrored && (negative || cause.0 >= Cot::UNKNOWN_TYPE.0);
            if refused && running.request == STATION {
                return Err(Error::Refused(cause));
            }
            if mirrored || (Cot::INTERROGATED.0..Cot::UNKNOWN_TYPE.0).contains(&cause.0) {
                (self.answered, running.last_progress) = (true, Instant::now());
            }
            running.terminated = refused || mirrored && cause == Cot::TERMINATION;
        }
        Ok(readings)
    }

    /// The points that an interrogation has not brought, once it has ended or stalled.
    fn finish_interrogation(&mut self) -> Result<Vec<Reading>, Error> {
        let over = |running: &mut Interrogation| {
            running.terminated || running.last_progress.elapsed() >= self.patience
        };
        match self.running.take_if(over) {
            Some(_) if !self.answered => Err(Error::Unanswered),
            Some(ended) => Ok(ended.awaited.into_iter().map(missing).collect()),
            None => Ok(Vec::new()),
        }
    }
}
