//! What the station sends unasked: events, changed measurements, the cycle and the background scan.

use std::time::{Duration, Instant};

use vigie_model::{Cause, Entry, Event, EventSeq, InitCause, Ioa, Update};

use super::scan::{Readings, Scan, Selection};
use super::{Directory, Process};
use crate::{Asdu, Cot, Element, Header, Object, Packer, arming};

/// The next events as one ASDU, with the place of the last of them.
pub(super) fn events(
    directory: &Directory,
    process: &mut impl Process,
) -> Option<(Asdu, EventSeq)> {
    loop {
        let event = process.peek_event()?.clone();
        process.take_event();
        if let Some((cause, object)) = change(directory, &event) {
            return Some(changes(directory, process, (cause, object), event.seq));
        }
        if let Some(asdu) = notice(directory, &event.entry) {
            return Some((asdu, event.seq));
        }
    }
}

/// Packs a change with those that directly follow it and have its type and cause.
fn changes(
    directory: &Directory,
    process: &mut impl Process,
    (cause, first): (Cot, Object),
    mut last: EventSeq,
) -> (Asdu, EventSeq) {
    let mut packer = Packer::list(header(directory, cause), first, directory.asdu_octets());
    while let Some(event) = process.peek_event()
        && change(directory, event)
            .is_some_and(|(other, object)| other == cause && packer.push(object))
    {
        last = event.seq;
        process.take_event();
    }
    (packer.finish(), last)
}

fn change(directory: &Directory, event: &Event) -> Option<(Cot, Object)> {
    let (point, sample) = event.change()?;
    let cause = match event.entry {
        Entry::Change { cause: Cause::Command, .. } => Cot::REMOTE_COMMAND,
        _ => Cot::SPONTANEOUS,
    };
    Some((cause, directory.mapping(point)?.spontaneous(sample, &directory.settings.time_zone.0)))
}

fn notice(directory: &Directory, entry: &Entry) -> Option<Asdu> {
    match *entry {
        Entry::Disarmed { arm_ioa, trigger, .. } => {
            let header = header(directory, Cot::TERMINATION);
            arming::encode(header, arm_ioa, trigger, directory.reverse_elements)
        }
        Entry::Initialised(cause) => {
            let element = Element::EndOfInitialisation(match cause {
                InitCause::PowerOn => 0,
                InitCause::RemoteReset => 2,
            });
            Some(Asdu::single(
                header(directory, Cot::INITIALISED),
                Object::new(Ioa::STATION, element),
            ))
        }
        _ => None,
    }
}

fn header(directory: &Directory, cause: Cot) -> Header {
    Header::new(cause, directory.settings.common_address)
}

/// A scan that begins again each period, unless the last one is still going.
#[derive(Debug)]
struct Periodic {
    selection: Selection,
    cause: Cot,
    period: Duration,
    due: Instant,
    running: Option<Scan>,
}

impl Periodic {
    fn next(
        &mut self,
        directory: &Directory,
        process: &impl Process,
        now: Instant,
    ) -> Option<Asdu> {
        let sample = |point| process.sample(point);
        if let Some(asdu) = self.running.as_mut().and_then(|scan| scan.next(directory, sample)) {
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
        let scan = Scan::new(self.selection, header(directory, self.cause), Readings::default());
        self.running.insert(scan).next(directory, sample)
    }
}

/// The traffic of the lowest priority. Its kinds take turns, so that none starves another.
#[derive(Debug)]
pub(super) struct Routine {
    periodic: Vec<Periodic>,
    turn: usize,
    /// A changed measurement that did not fit the last ASDU.
    left_over: Option<Update>,
}

impl Routine {
    pub fn new(directory: &Directory, now: Instant) -> Self {
        let settings = &directory.settings;
        let kinds = [
            (Selection::Cyclic, Cot::CYCLIC, settings.cycle_s),
            (Selection::Status, Cot::BACKGROUND, settings.background_scan_s),
        ];
        let used = kinds.into_iter().filter(|(selection, _, seconds)| {
            *seconds > 0 && directory.mappings.iter().any(|mapping| selection.includes(mapping))
        });
        let periodic = used.map(|(selection, cause, seconds)| {
            let period = Duration::from_secs(seconds.into());
            Periodic { selection, cause, period, due: now + period, running: None }
        });
        Self { periodic: periodic.collect(), turn: 0, left_over: None }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.periodic.iter().map(|periodic| periodic.due).min()
    }

    pub fn next(
        &mut self,
        directory: &Directory,
        process: &mut impl Process,
        now: Instant,
    ) -> Option<Asdu> {
        let kinds = self.periodic.len() + 1;
        (0..kinds).find_map(|_| {
            self.turn = (self.turn + 1) % kinds;
            match self.periodic.get_mut(self.turn) {
                Some(periodic) => periodic.next(directory, process, now),
                None => self.measurements(directory, process),
            }
        })
    }

    fn measurements(&mut self, directory: &Directory, process: &mut impl Process) -> Option<Asdu> {
        // It is read again, because an interrogation may have sent a newer value meanwhile.
        let left_over =
            self.left_over.take().map(|old| Update { sample: process.sample(old.point), ..old });
        let updates = left_over.into_iter().chain(std::iter::from_fn(|| process.next_update()));
        let mut objects = updates.filter(|update| update.report).filter_map(|update| {
            let mapping = directory.mapping(update.point).filter(|mapping| !mapping.cyclic)?;
            Some((update, mapping.spontaneous(update.sample, &directory.settings.time_zone.0)))
        });
        let (_, first) = objects.next()?;
        let mut packer =
            Packer::list(header(directory, Cot::SPONTANEOUS), first, directory.asdu_octets());
        self.left_over =
            objects.find(|(_, object)| !packer.push(*object)).map(|(update, _)| update);
        Some(packer.finish())
    }
}
