//! The journal's entries, as events of the list.

use vigie_alarms::{Machine, Word};
use vigie_model::{Entry, Event, InitCause, Sample};
use vigie_site::Site;

pub(crate) fn record(machine: &mut Machine, site: &Site, event: &Event) {
    let say = |word: Word, names: &[&str]| word.say(site.alarms.language, names);
    let (signal, state) = match &event.entry {
        &Entry::Change { point, value, quality, .. } => {
            let sample = Sample { value, quality, stamp: event.stamp };
            return machine.change(point, sample);
        }
        Entry::Request { origin, request, refusal: None } => {
            (request.clone(), say(Word::Accepted, &[origin]))
        }
        Entry::Request { origin, request, refusal: Some(refusal) } => {
            (request.clone(), say(Word::Refused, &[origin, refusal]))
        }
        Entry::Sent { origin, request, doubt: None } => {
            (request.clone(), say(Word::Confirmed, &[origin]))
        }
        Entry::Sent { origin, request, doubt: Some(doubt) } => {
            (request.clone(), say(Word::OutcomeUnknown, &[origin, doubt]))
        }
        Entry::Disarmed { arm_ioa, trigger, reason } => {
            let target = site.targets().find(|target| target.arm_ioa == *arm_ioa);
            let name = target.map_or_else(|| arm_ioa.to_string(), |target| target.name.to_owned());
            (say(Word::Disarmed, &[&name, &trigger.to_string()]), reason.to_string())
        }
        Entry::Initialised(InitCause::PowerOn) => {
            (say(Word::Initialised, &[]), say(Word::PowerOn, &[]))
        }
        Entry::Initialised(InitCause::RemoteReset) => {
            (say(Word::Initialised, &[]), say(Word::RemoteReset, &[]))
        }
        Entry::Lost { records } => {
            (say(Word::EventsLost, &[]), say(Word::LostInFabric, &[&records.to_string()]))
        }
    };
    machine.note(None, signal, state, event.stamp);
}
