//! Ranks the sources, and stamps by the best.

use std::time::{Duration, Instant};

use jiff::{SignedDuration, Timestamp};
use vigie_model::{Refusal, Stamp, TimeSource};
use vigie_sdk::Ticks;
use vigie_site::{IrigFormat, Time};

use crate::correlation::{Correlation, elapsed};
use crate::history::{Basis, History, hold};
use crate::irig::{FAILS_AFTER, Receiver};
use crate::map::{Line, Map, Nanos, Period, SECOND, duration, timestamp};
use crate::own_clock::{OwnClock, SetBy};
use crate::{ClockReading, Comparison, Now, TimeStatus};

/// How far a host's clock vouches for the counter at its nominal rate: 10 ms at 100 ppm.
const HOST_REACH: Nanos = 100 * SECOND;

/// The unit's clock.
pub struct Timekeeper {
    trusts_ntp: bool,
    master_valid: Duration,
    irig: Option<Receiver>,
    under_ntp: bool,
    own: Option<OwnClock>,
    /// How often a master has set the clock.
    settings: u64,
    period: Period,
    correlation: Option<Correlation>,
    history: History,
    /// The unit's time just before the latest reading refined it.
    floor: Option<(Basis, Timestamp)>,
    comparison: Option<Comparison>,
    detached_at: Option<Instant>,
}

impl Timekeeper {
    /// A clock that knows only the system's time.
    pub fn new(settings: &Time) -> Self {
        Self {
            trusts_ntp: settings.trusts_ntp(),
            master_valid: Duration::from_secs(settings.master_valid_s.into()),
            irig: (settings.irig != IrigFormat::None).then(|| Receiver::new(settings)),
            under_ntp: false,
            own: None,
            settings: 0,
            period: Period::of(1),
            correlation: None,
            history: History::default(),
            floor: None,
            comparison: None,
            detached_at: None,
        }
    }

    /// A fabric has been reached. After a [`Timekeeper::detach`] its counter may have started again.
    pub fn attach(&mut self, clock_hz: u32) {
        let period = Period::of(clock_hz);
        if self.detached_at.take().is_some() || period != self.period {
            self.period = period;
            self.forget_counter();
        }
    }

    /// The fabric no longer answers. A lock holds over on the monotonic clock.
    pub fn detach(&mut self, now: Now) {
        self.detached_at.get_or_insert(now.monotonic);
        self.comparison = None;
    }

    fn forget_counter(&mut self) {
        (self.correlation, self.floor, self.history) = (None, None, History::default());
        if let Some(irig) = &mut self.irig {
            irig.restart();
        }
    }

    /// Takes the kernel's word on whether NTP disciplines the system clock.
    pub fn set_under_ntp(&mut self, under_ntp: bool) {
        self.under_ntp = under_ntp && self.trusts_ntp;
        if self.under_ntp {
            self.own.take_if(|own| own.set_by != SetBy::OverrulingMaster);
        }
    }

    /// Takes a reading. One that is older than the last is ignored.
    pub fn observe(&mut self, reading: &ClockReading) {
        let ClockReading { at, ticks, .. } = *reading;
        match &self.correlation {
            Some(last) if at.monotonic < last.read_at => return,
            Some(last) if ticks < last.ticks => self.forget_counter(),
            _ => {}
        }
        self.floor = Some((self.unheld(at).0, self.now(at).utc));
        let correlation =
            self.correlation.get_or_insert(Correlation::new(self.period, ticks, at.monotonic));
        correlation.observe(ticks, at.monotonic);
        let delay = correlation.delay;

        // A lock comes after NTP here, so that NTP can correct a year that was guessed.
        let other = if self.under_ntp { self.host(at).1 } else { self.now(at) };
        if let Some(irig) = &mut self.irig {
            irig.observe(reading, self.period, other);
        }
        let lock = self.irig.as_ref().and_then(Receiver::lock);
        if lock.is_some_and(|(_, map)| map.stamp(ticks).source == TimeSource::Irig) {
            self.own = None;
        }
        let is_overruled = self.is_overruled(at);
        let lock = lock.filter(|_| !is_overruled);
        let (basis, map) = lock.unwrap_or_else(|| self.host_map(reading, delay));
        if is_overruled && self.history.basis() > Some(basis) {
            // What has happened since the last reading must not be stamped by a time found wrong.
            self.history = History::default();
        }
        self.history.extend(ticks, basis, map);

        self.comparison = lock.filter(|_| delay == 0).and_then(|_| Comparison::of(&map, reading));
        if lock.is_some() && !self.under_ntp {
            self.own = Some(OwnClock {
                at: at.monotonic,
                utc: map.stamp(self.period.after(ticks, delay)).utc,
                set_by: SetBy::Irig,
            });
        }
    }

    /// The best time that does not come from the fabric.
    fn host(&self, now: Now) -> (Basis, Stamp) {
        let Some(own) = self.own.filter(|_| !self.under_ntp || self.is_overruled(now)) else {
            let (basis, source) = match self.under_ntp {
                true => (Basis::Ntp, TimeSource::Ntp),
                false => (Basis::Nothing, TimeSource::Unsynchronised),
            };
            return (basis, Stamp { utc: now.system, source });
        };
        let utc = own.read(now.monotonic);
        if own.master(now.monotonic, self.master_valid).is_some() {
            let source = TimeSource::Master;
            (Basis::Master(self.settings), Stamp { utc, source })
        } else {
            (Basis::Nothing, Stamp::unsynchronised(utc))
        }
    }

    fn is_overruled(&self, now: Now) -> bool {
        let master = self.own.and_then(|own| own.master(now.monotonic, self.master_valid));
        master == Some(SetBy::OverrulingMaster)
    }

    fn host_map(&self, reading: &ClockReading, delay: Nanos) -> (Basis, Map) {
        let (basis, Stamp { utc, source }) = self.host(reading.at);
        let map = Map {
            line: Line {
                ticks: reading.ticks,
                time: utc.as_nanosecond() - delay,
                period: self.period,
            },
            leap: None,
            source,
            first: reading.ticks,
            last: reading.ticks,
            outside: source,
            reach: HOST_REACH,
        };
        (basis, map)
    }

    /// The time from one value of the counter to another, at its nominal rate.
    pub fn between(&self, from: Ticks, to: Ticks) -> SignedDuration {
        duration(self.period.between(from, to))
    }

    /// When the counter had this value. Before any reading, nothing is known and that is 1970.
    pub fn stamp(&self, ticks: Ticks) -> Stamp {
        let unknown = Stamp::unsynchronised(Timestamp::UNIX_EPOCH);
        self.history.stamp(ticks).unwrap_or(unknown)
    }

    /// The unit's time.
    pub fn now(&self, now: Now) -> Stamp {
        let (basis, stamp) = self.unheld(now);
        let floor = self.floor.filter(|floor| floor.0 == basis && self.is_current(now));
        hold(stamp, floor.map(|(_, utc)| utc))
    }

    fn is_current(&self, now: Now) -> bool {
        self.correlation.as_ref().is_some_and(|correlation| now.monotonic >= correlation.read_at)
    }

    fn unheld(&self, now: Now) -> (Basis, Stamp) {
        if let (Some(basis @ Basis::Irig(_)), Some(correlation)) =
            (self.history.basis(), &self.correlation)
            && !self.is_overruled(now)
        {
            let stamp = self.stamp(correlation.ticks_at(now.monotonic));
            if stamp.source.is_trusted() {
                return (basis, stamp);
            }
        }
        self.host(now)
    }

    /// A master moves the clock, unless the unit has a source of its own.
    pub fn adjust(&mut self, by: SignedDuration, now: Now) -> Result<(), Refusal> {
        if self.is_synchronised(now) {
            return Err(Refusal::BetterTimeSource);
        }
        self.correct(by, now)
    }

    /// A master that has measured the clock's error moves it, unless IRIG-B is live.
    pub fn correct(&mut self, by: SignedDuration, now: Now) -> Result<(), Refusal> {
        let Stamp { utc, source } = self.now(now);
        if source == TimeSource::Irig {
            return Err(Refusal::BetterTimeSource);
        }
        let overrules = source.outranks_master() || self.is_overruled(now);
        self.own = Some(OwnClock {
            at: now.monotonic,
            utc: timestamp(utc.as_nanosecond() + by.as_nanos()),
            set_by: if overrules { SetBy::OverrulingMaster } else { SetBy::Master },
        });
        self.settings += 1;
        Ok(())
    }

    /// Whether a source of the unit's own vouches for its time. A master is not one.
    pub fn is_synchronised(&self, now: Now) -> bool {
        self.now(now).source.outranks_master()
    }

    /// Whether the site has an IRIG-B source that gives no good frames, whatever stands in for it.
    pub fn source_has_failed(&self, now: Now) -> bool {
        let is_unseen = self.detached_at.is_some_and(|at| elapsed(at, now.monotonic) > FAILS_AFTER);
        self.irig.as_ref().is_some_and(|irig| irig.status.failed || is_unseen)
    }

    /// Whether the station clock's latest frame said that it has lost its own reference.
    pub fn station_clock_is_unlocked(&self) -> bool {
        let lock = self.irig.as_ref().and_then(Receiver::lock);
        lock.is_some_and(|(_, map)| map.source != TimeSource::Irig)
    }

    /// Whether a good frame has just been seen, which the next may turn into a lock.
    pub fn is_about_to_lock(&self) -> bool {
        let both = self.irig.as_ref().zip(self.correlation.as_ref());
        both.is_some_and(|(irig, correlation)| irig.awaits_second_frame(correlation.ticks))
    }

    /// The latest reading as a measure of the system clock, if it was prompt and under live IRIG-B.
    pub fn comparison(&self) -> Option<Comparison> {
        self.comparison
    }

    /// The clock's state, for people.
    pub fn status(&self, now: Now) -> TimeStatus {
        let mut irig = self.irig.as_ref().map(|irig| irig.status.clone());
        if let Some(irig) = &mut irig {
            irig.failed = self.source_has_failed(now);
        }
        TimeStatus { source: self.now(now).source, irig }
    }
}
