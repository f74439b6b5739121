//! Sets a station's clock.

use std::time::Duration;

use tokio::time::Instant;
use vigie_driver::Reporter;
use vigie_iec60870::{Element, Object, TimeTag};
use vigie_model::{Ioa, Stamp, TimeSource};
use vigie_site::{Iec104Link, SetClock};

/// How often the unit's own clock is looked at, while nothing vouches for it.
const LOOK_AGAIN: Duration = Duration::from_secs(1);

pub struct Clock<'a> {
    link: &'a Iec104Link,
    /// When there may next be something to do, or `None` if the clock is never set.
    pub due: Option<Instant>,
    /// When it was last set.
    last: Option<Instant>,
}

impl<'a> Clock<'a> {
    pub fn new(link: &'a Iec104Link, start: Instant) -> Self {
        Self { link, due: (link.set_clock != SetClock::Off).then_some(start), last: None }
    }

    pub fn has_been_set(&self) -> bool {
        self.last.is_some()
    }

    /// The clock synchronisation command, if one is to be sent now.
    pub fn next(&mut self, reporter: &mut Reporter) -> Option<Object> {
        let now = Instant::now();
        self.due.filter(|due| now >= *due)?;
        let (time, period) =
            (reporter.hub.now(), Duration::from_secs(self.link.set_clock_s.into()));
        let is_trusted = time.source.is_trusted();
        self.due = Some(now + if is_trusted { period } else { LOOK_AGAIN });
        if !self.link.set_clock.allows(time) {
            reporter.warn("does not have its clock set while nothing vouches for the unit's");
            return None;
        }
        if !is_trusted && self.last.is_some_and(|at| now < at + period) {
            return None;
        }
        self.last = Some(now);
        // A station may refuse a time that is marked invalid, and the site has asked for this one.
        let tag =
            TimeTag::new(Stamp { source: TimeSource::Master, ..time }, &self.link.time_zone.0);
        Some(Object { ioa: Ioa::STATION, element: Element::ClockSync, time: Some(tag) })
    }
}
