//! What is asked of a station on one connection.

use std::collections::BTreeSet;
use std::time::Duration;

use tokio::time::Instant;
use vigie_driver::{Reporter, milliseconds, missing};
use vigie_iec60870::{Asdu, Cot, Element, Header, Object};
use vigie_model::{Ioa, PointId, Quality, Reading};
use vigie_site::{Device, Iec104Link};

use crate::clock::Clock;
use crate::error::Error;
use crate::translate::{AddressMap, Translator};

const STATION: Element = Element::Interrogation(20);
/// A general request that neither freezes nor resets.
const COUNTERS: Element = Element::CounterInterrogation(5);
const NEVER: Duration = Duration::from_secs(10 * 365 * 86_400);

/// A request that is under way.
struct Running {
    request: Element,
    /// The points that it has yet to bring.
    awaited: BTreeSet<PointId>,
    last_progress: Instant,
    has_answer: bool,
    terminated: bool,
}

/// What is asked on one connection. Requests go one at a time.
pub struct Session<'a> {
    link: &'a Iec104Link,
    addresses: &'a AddressMap,
    translator: Translator<'a>,
    clock: Clock<'a>,
    /// How long a confirmation may take.
    timeout: Duration,
    /// How long an interrogation may bring nothing before it is taken as ended.
    stall: Duration,
    station_due: Instant,
    counters_due: Instant,
    running: Option<Running>,
    /// What the next general interrogation must bring: at first every point, and then those that
    /// the last one brought. The others come only as events, or in a cycle.
    expected: BTreeSet<PointId>,
    /// The points that no interrogation brings, until they are marked as unread or have an event.
    unread: BTreeSet<PointId>,
    was_refused: bool,
    /// Whether the station has answered under its common address.
    pub answered: bool,
}

impl<'a> Session<'a> {
    /// It asks for nothing during `pause`.
    pub fn new(
        link: &'a Iec104Link,
        addresses: &'a AddressMap,
        device: &Device,
        pause: Duration,
    ) -> Self {
        let start = Instant::now() + pause;
        let has_counters = addresses.interrogated(true).next().is_some();
        Self {
            link,
            addresses,
            translator: Translator::new(link, addresses),
            clock: Clock::new(link, start),
            timeout: milliseconds(device.timeout_ms),
            stall: milliseconds(device.stale_ms),
            station_due: start,
            counters_due: if has_counters { start } else { start + NEVER },
            running: None,
            expected: addresses.interrogated(false).collect(),
            unread: addresses.events_only().collect(),
            was_refused: false,
            answered: false,
        }
    }

    pub fn is_answering(&self) -> bool {
        self.running.as_ref().is_some_and(|it| it.last_progress.elapsed() < self.timeout)
    }

    pub fn due(&self) -> Instant {
        match &self.running {
            Some(running) if running.request == Element::ClockSync => {
                running.last_progress + self.timeout
            }
            Some(running) => running.last_progress + self.stall,
            None => self
                .clock
                .due
                .into_iter()
                .fold(self.station_due.min(self.counters_due), Instant::min),
        }
    }

    pub fn next_request(&mut self, reporter: &mut Reporter) -> Option<Asdu> {
        if self.running.is_some() {
            return None;
        }
        let (now, was_set) = (Instant::now(), self.clock.has_been_set());
        let after = |period_s: u32| {
            now + if period_s == 0 { NEVER } else { Duration::from_secs(period_s.into()) }
        };
        let (object, awaited) = if let Some(object) = self.clock.next(reporter) {
            if !was_set {
                // Some stations give no data until they have the time.
                self.station_due = self.station_due.min(now);
            }
            (object, BTreeSet::new())
        } else if self.station_due <= now.min(self.counters_due) {
            self.station_due = after(self.link.interrogation_s);
            (Object::new(Ioa::STATION, STATION), std::mem::take(&mut self.expected))
        } else if now >= self.counters_due {
            self.counters_due = after(self.link.counters_s);
            (Object::new(Ioa::STATION, COUNTERS), self.addresses.interrogated(true).collect())
        } else {
            return None;
        };
        self.running = Some(Running {
            request: object.element,
            awaited,
            last_progress: now,
            has_answer: false,
            terminated: false,
        });
        Some(Asdu::single(Header::new(Cot::ACTIVATION, self.link.common_address), object))
    }

    /// Takes an ASDU of this station.
    pub fn take(&mut self, asdu: &Asdu, reporter: &mut Reporter) -> Result<Vec<Reading>, Error> {
        let Header { cause, negative, .. } = asdu.header;
        let readings = self.translator.readings(asdu, reporter);
        let points = || readings.iter().map(|reading| reading.point);
        points().for_each(|point| _ = self.unread.remove(&point));
        let first = asdu.objects().next().map(|object| object.element);
        if let Some(Element::EndOfInitialisation(_)) = first {
            // The restart has voided any request that was under way, and perhaps the clock.
            let afresh = Self::new(self.link, self.addresses, reporter.device(), Duration::ZERO);
            *self = Self { answered: self.answered, ..afresh };
        }
        let Some(running) = &mut self.running else { return Ok(readings) };
        let mirrored = first == Some(running.request);
        let refused = mirrored && (negative || cause.0 >= Cot::UNKNOWN_TYPE.0);
        if running.request == Element::ClockSync {
            if refused {
                reporter.warn(format!("refuses to have its clock set: {cause}"));
            }
            running.terminated |= mirrored && cause != Cot::SPONTANEOUS;
            return Ok(readings);
        }
        if mirrored && running.request == STATION {
            let again = std::mem::replace(&mut self.was_refused, refused);
            if refused && (again || !self.answered || cause != Cot::ACTIVATION_CONFIRMATION) {
                return Err(Error::Refused(cause));
            } else if refused {
                // It has answered before, and may only be busy.
                self.expected.append(&mut running.awaited);
                self.station_due = Instant::now() + self.timeout;
            }
        }
        let is_answer = (Cot::INTERROGATED.0..Cot::UNKNOWN_TYPE.0).contains(&cause.0);
        if mirrored || is_answer {
            (self.answered, running.has_answer) = (true, true);
            running.last_progress = Instant::now();
        }
        for point in points() {
            running.awaited.remove(&point);
        }
        if is_answer && running.request == STATION {
            self.expected.extend(points().filter(|point| self.addresses.is_in_general(*point)));
        }
        running.terminated |= refused || mirrored && cause == Cot::TERMINATION;
        Ok(readings)
    }

    /// The points that an interrogation has not brought, once it has ended or stalled.
    pub fn finish_interrogation(&mut self) -> Result<Vec<Reading>, Error> {
        let is_late = Instant::now() >= self.due();
        let Some(ended) = self.running.take_if(|running| running.terminated || is_late) else {
            return Ok(Vec::new());
        };
        let mut readings = Vec::from_iter(ended.awaited.into_iter().map(missing));
        if ended.request == STATION {
            if !ended.has_answer {
                return Err(Error::Unanswered);
            }
            self.translator.has_caught_up = true;
            let unread = |point| Reading { quality: Quality::NOT_INITIALISED, ..missing(point) };
            readings.extend(std::mem::take(&mut self.unread).into_iter().map(unread));
        }
        Ok(readings)
    }
}
