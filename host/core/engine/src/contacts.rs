//! From the fabric's inputs to single points, double points and counters.

use vigie_model::{Cause, Double, PointId, Quality, Sample, Stamp, Value};
use vigie_sdk::{Input, InputSet, Ticks};
use vigie_site::{Contact, Site, Source};

use crate::points::Points;

/// The inputs at one moment.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Levels {
    pub high: InputSet,
    pub chattering: InputSet,
}

impl Levels {
    fn is_made(self, contact: &Contact) -> bool {
        (self.high.0 >> contact.pin & 1 == 1) != contact.invert
    }

    fn chatters(self, contact: &Contact) -> bool {
        self.chattering.0 >> contact.pin & 1 == 1
    }

    pub fn set(&mut self, input: Input, high: bool, chattering: bool) {
        let put = |set: &mut InputSet, bit: bool| {
            set.0 = set.0 & !(1 << input.index()) | u32::from(bit) << input.index();
        };
        put(&mut self.high, high);
        put(&mut self.chattering, chattering);
    }
}

/// When something happened at the pins.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moment {
    pub ticks: Ticks,
    pub stamp: Stamp,
}

enum Kind {
    Single,
    Counter,
    Double {
        travel_ms: u32,
        /// The state between the two positions that is being held back, and since when.
        travelling: Option<(Double, Moment)>,
    },
}

struct Wired {
    point: PointId,
    contacts: Vec<Contact>,
    kind: Kind,
}

pub(crate) struct Contacts {
    wired: Vec<Wired>,
    pub levels: Levels,
    /// This look has a gap, and no pulse may clear the doubt before masters have seen it.
    gap: bool,
    clock_hz: u32,
}

impl Contacts {
    pub fn new(site: &Site) -> Self {
        let wired = site.points().filter_map(|(point, settings)| {
            let kind = match settings.source {
                Source::Input(_) => Kind::Single,
                Source::Counter(_) => Kind::Counter,
                Source::Double(pair) => {
                    Kind::Double { travel_ms: pair.travel_ms, travelling: None }
                }
                _ => return None,
            };
            Some(Wired { point, contacts: settings.source.contacts(), kind })
        });
        Self { wired: wired.collect(), levels: Levels::default(), gap: false, clock_hz: 1 }
    }

    pub fn attach(&mut self, clock_hz: u32) {
        self.clock_hz = clock_hz;
    }

    /// Takes levels that were not reached through records. If `gap`, pulses may have been missed.
    pub fn adopt(&mut self, levels: Levels, gap: bool, at: Moment, points: &mut Points) {
        self.levels = levels;
        self.gap |= gap;
        for wired in &mut self.wired {
            let doubt = points.actual(wired.point).quality & Quality::DISCONTINUITY;
            let counted = !points.actual(wired.point).quality.contains(Quality::NOT_INITIALISED);
            let doubt = if gap && counted { Quality::DISCONTINUITY } else { doubt };
            wired.update(levels, (0, doubt), at, points);
            if gap {
                // Nothing says that the travel began lately, so the old position cannot stand.
                wired.end_travel(Ticks(u64::MAX), 0, self.clock_hz, points);
            }
        }
    }

    /// Takes one record. Returns the single point that it turned ON, if it did.
    pub fn record(
        &mut self,
        input: Input,
        (high, chattering): (bool, bool),
        at: Moment,
        points: &mut Points,
    ) -> Option<PointId> {
        let before = self.levels;
        self.levels.set(input, high, chattering);
        let uses_input = |contact: &Contact| usize::from(contact.pin) == input.index();
        let wired = self.wired.iter_mut().find(|wired| wired.contacts.iter().any(uses_input))?;
        wired.end_travel(at.ticks, 0, self.clock_hz, points);

        let contact = wired.contacts[0];
        let closed = !before.is_made(&contact) && self.levels.is_made(&contact);
        let doubt = match (before.chatters(&contact), closed && !self.gap) {
            (true, _) => Quality::DISCONTINUITY,
            (false, true) => Quality::GOOD,
            (false, false) => points.actual(wired.point).quality & Quality::DISCONTINUITY,
        };
        wired.update(self.levels, (closed.into(), doubt), at, points);
        let clean = !before.chatters(&contact) && !chattering;
        (closed && clean && matches!(wired.kind, Kind::Single)).then_some(wired.point)
    }

    /// Reports the double points that have been between their positions for too long.
    pub fn finish_look(&mut self, now: Ticks, points: &mut Points) {
        self.gap = false;
        for wired in &mut self.wired {
            // A contact that made in time may still be in its debounce.
            wired.end_travel(now, wired.contacts[0].debounce_ms.into(), self.clock_hz, points);
        }
    }

    pub fn fail(&mut self, stamp: Stamp, points: &mut Points) {
        for wired in &mut self.wired {
            if let Kind::Double { travelling, .. } = &mut wired.kind {
                *travelling = None;
            }
            points.fail(wired.point, stamp);
        }
    }

    /// Whether a double point has left the position that it shows.
    pub fn is_travelling(&self, point: PointId) -> bool {
        self.wired.iter().any(|wired| {
            wired.point == point && matches!(wired.kind, Kind::Double { travelling: Some(_), .. })
        })
    }

    pub fn any_faulty(&self, points: &Points) -> bool {
        self.wired.iter().map(|wired| points.actual(wired.point)).any(|sample| {
            sample.quality.contains(Quality::CHATTER)
                || sample.value == Value::Double(Double::Faulty)
        })
    }
}

impl Wired {
    /// `counting` is what a counter gains, and what doubt there is about it.
    fn update(
        &mut self,
        levels: Levels,
        counting: (u32, Quality),
        at: Moment,
        points: &mut Points,
    ) {
        let before = points.actual(self.point);
        let made = |index: usize| levels.is_made(&self.contacts[index]);
        let mut quality = Quality::GOOD;
        quality.set(Quality::CHATTER, self.contacts.iter().any(|contact| levels.chatters(contact)));
        let value = match (&mut self.kind, before.value) {
            (Kind::Counter, Value::Counter(count)) => {
                quality |= counting.1;
                Value::Counter(count.wrapping_add(counting.0))
            }
            (Kind::Double { travelling, .. }, Value::Double(shown)) => {
                let state = Double::from_contacts(made(0), made(1));
                let leaves_position = state.position().is_none() && shown.position().is_some();
                if leaves_position && (before.quality | quality).is_good() {
                    *travelling = Some((state, travelling.map_or(at, |(_, since)| since)));
                    return;
                }
                *travelling = None;
                Value::Double(state)
            }
            _ => Value::Single(made(0)),
        };
        points.set(self.point, Sample { value, quality, stamp: at.stamp }, Cause::Spontaneous);
    }

    fn end_travel(&mut self, now: Ticks, grace_ms: u32, clock_hz: u32, points: &mut Points) {
        let Kind::Double { travel_ms, travelling } = &mut self.kind else {
            return;
        };
        let limit = u64::from(*travel_ms + grace_ms) * u64::from(clock_hz) / 1000;
        let too_long =
            |(_, since): &mut (Double, Moment)| now.0.saturating_sub(since.ticks.0) >= limit;
        if let Some((state, since)) = travelling.take_if(too_long) {
            let sample =
                Sample { value: Value::Double(state), quality: Quality::GOOD, stamp: since.stamp };
            points.set(self.point, sample, Cause::Spontaneous);
        }
    }
}
