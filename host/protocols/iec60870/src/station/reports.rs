//! What the station sends unasked: events, changed measurements, the cycle and the background scan.

use std::time::{Duration, Instant};

use vigie_model::{Cause, Entry, Event, EventSeq, InitCause, Ioa, Update};

use super::scan::{CounterSequences, Scan, ScanScope};
use super::{Config, Process};
use crate::{Asdu, Cot, Element, Header, Object, arming};

/// The next events as one ASDU, with the sequence number of the last of them.
pub(super) fn events(config: &Config, process: &mut impl Process) -> Option<(Asdu, EventSeq)> {
    loop {
        let event = process.peek_event()?.clone();
        process.take_event();
        if let Some((cause, object)) = change(config, &event) {
            return Some(changes(config, process, (cause, object), event.seq));
        }
        if let Some(asdu) = notice(config, &event.entry) {
            return Some((asdu, event.seq));
        }
    }
}

/// Packs a change with those that directly follow it and have its type and cause.
fn changes(
    config: &Config,
    process: &mut impl Process,
    (cause, first): (Cot, Object),
    mut last: EventSeq,
) -> (Asdu, EventSeq) {
    let mut packer = config.list(header(config, cause), first);
    while let Some(event) = process.peek_event()
        && change(config, event)
            .is_some_and(|(other, object)| other == cause && packer.push(object))
    {
        last = event.seq;
        process.take_event();
    }
    (packer.finish(), last)
}

fn change(config: &Config, event: &Event) -> Option<(Cot, Object)> {
    let (point, sample) = event.change()?;
    let cause = match event.entry {
        Entry::Change { cause: Cause::Command, .. } => Cot::REMOTE_COMMAND,
        _ => Cot::SPONTANEOUS,
    };
    Some((cause, config.addresses.mapping(point)?.spontaneous(sample, &config.time_zone)))
}

fn notice(config: &Config, entry: &Entry) -> Option<Asdu> {
    match *entry {
        Entry::Disarmed { arm_ioa, trigger, .. } => {
            let header = header(config, Cot::TERMINATION);
            arming::encode(header, arm_ioa, trigger, config.reverse_elements)
        }
        Entry::Initialised(cause) => {
            let element = Element::EndOfInitialisation(match cause {
                InitCause::PowerOn => 0,
                InitCause::RemoteReset => 2,
            });
            Some(Asdu::single(header(config, Cot::INITIALISED), Object::new(Ioa::STATION, element)))
        }
        _ => None,
    }
}

fn header(config: &Config, cause: Cot) -> Header {
    Header::new(cause, config.common_address)
}

/// A scan that begins again each period, unless the last one is still going.
#[derive(Debug)]
struct Periodic {
    scope: ScanScope,
    cause: Cot,
    period: Duration,
    due: Instant,
    running: Option<Scan>,
}

impl Periodic {
    fn next(&mut self, config: &Config, process: &impl Process, now: Instant) -> Option<Asdu> {
        let sample = |point| process.sample(point);
        if let Some(asdu) = self.running.as_mut().and_then(|scan| scan.next(config, sample)) {
            return Some(asdu);
        }
        self.running = None;
        if now < self.due {
            return None;
        }
        self.due += self.period;
        if self.due <= now {
            self.due = now + self.period;
        }
        let scan = Scan::new(self.scope, header(config, self.cause), CounterSequences::default());
        self.running.insert(scan).next(config, sample)
    }
}

/// The traffic of the lowest priority. Its kinds take turns, so that none starves another.
#[derive(Debug)]
pub(super) struct BackgroundTraffic {
    periodic: Vec<Periodic>,
    turn: usize,
    /// A changed measurement that did not fit the last ASDU.
    left_over: Option<Update>,
}

impl BackgroundTraffic {
    pub fn new(config: &Config, now: Instant) -> Self {
        let kinds = [
            (ScanScope::Cyclic, Cot::CYCLIC, config.cycle),
            (ScanScope::Status, Cot::BACKGROUND, config.background_scan),
        ];
        let used = kinds.into_iter().filter(|(scope, _, period)| {
            !period.is_zero()
                && config.addresses.mappings.iter().any(|mapping| scope.includes(mapping))
        });
        let periodic = used.map(|(scope, cause, period)| Periodic {
            scope,
            cause,
            period,
            due: now + period,
            running: None,
        });
        Self { periodic: periodic.collect(), turn: 0, left_over: None }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.periodic.iter().map(|periodic| periodic.due).min()
    }

    pub fn next(
        &mut self,
        config: &Config,
        process: &mut impl Process,
        now: Instant,
    ) -> Option<Asdu> {
        let kinds = self.periodic.len() + 1;
        (0..kinds).find_map(|_| {
            self.turn = (self.turn + 1) % kinds;
            match self.periodic.get_mut(self.turn) {
                Some(periodic) => periodic.next(config, process, now),
                None => self.measurements(config, process),
            }
        })
    }

    fn measurements(&mut self, config: &Config, process: &mut impl Process) -> Option<Asdu> {
        // It is read again, because an interrogation may have sent a newer value meanwhile.
        let left_over =
            self.left_over.take().map(|old| Update { sample: process.sample(old.point), ..old });
        let updates = left_over.into_iter().chain(std::iter::from_fn(|| process.next_update()));
        let mut objects = updates.filter(|update| update.report).filter_map(|update| {
            let mapping =
                config.addresses.mapping(update.point).filter(|mapping| !mapping.cyclic)?;
            Some((update, mapping.spontaneous(update.sample, &config.time_zone)))
        });
        let (_, first) = objects.next()?;
        let mut packer = config.list(header(config, Cot::SPONTANEOUS), first);
        self.left_over =
            objects.find(|(_, object)| !packer.push(*object)).map(|(update, _)| update);
        Some(packer.finish())
    }
}
