//! What is asked of a station on one connection.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use vigie_driver::{Reporter, missing};
use vigie_iec60870::{Asdu, Cot, Element, Header, Object};
use vigie_model::{Ioa, PointId, Reading};
use vigie_site::Iec104Link;

use crate::error::Error;
use crate::translate::AddressMap;

const STATION: Element = Element::Interrogation(20);
/// A general request that neither freezes nor resets.
const COUNTERS: Element = Element::CounterInterrogation(5);

/// An interrogation that is under way.
struct Interrogation {
    request: Element,
    /// The points that it has yet to bring.
    awaited: BTreeSet<PointId>,
    last_progress: Instant,
    terminated: bool,
}

/// What is asked on one connection. Interrogations go one at a time.
pub struct Session<'a> {
    link: &'a Iec104Link,
    addresses: &'a AddressMap,
    /// How long an interrogation may bring nothing before it is taken as ended.
    timeout: Duration,
    station_due: bool,
    /// `None` if the station has no counters.
    counters_due: Option<Instant>,
    running: Option<Interrogation>,
    /// Whether the station has answered under its common address.
    pub answered: bool,
}

impl<'a> Session<'a> {
    pub fn new(link: &'a Iec104Link, addresses: &'a AddressMap, timeout: Duration) -> Self {
        let counters_due = addresses.points(true).next().map(|_| Instant::now());
        Self {
            link,
            addresses,
            timeout,
            station_due: true,
            counters_due,
            running: None,
            answered: false,
        }
    }

    pub fn next_request(&mut self) -> Option<Asdu> {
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
        let awaited = self.addresses.points(request == COUNTERS).collect();
        self.running =
            Some(Interrogation { request, awaited, last_progress: now, terminated: false });
        let header = Header::new(Cot::ACTIVATION, self.link.common_address);
        Some(Asdu::single(header, Object::new(Ioa::STATION, request)))
    }

    pub fn take(&mut self, asdu: &Asdu, reporter: &Reporter) -> Result<Vec<Reading>, Error> {
        let Header { cause, negative, test, common_address, .. } = asdu.header;
        if test || common_address != self.link.common_address {
            return Ok(Vec::new());
        }
        let now = reporter.hub.now();
        let readings: Vec<Reading> =
            asdu.objects().flat_map(|object| self.addresses.readings(object, cause, now)).collect();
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
    pub fn finish_interrogation(&mut self) -> Result<Vec<Reading>, Error> {
        let over = |running: &mut Interrogation| {
            running.terminated || running.last_progress.elapsed() >= self.timeout
        };
        match self.running.take_if(over) {
            Some(_) if !self.answered => Err(Error::Unanswered),
            Some(ended) => Ok(ended.awaited.into_iter().map(missing).collect()),
            None => Ok(Vec::new()),
        }
    }
}
