//! The journal's entries, as events of the list.

use vigie_alarms::{Machine, Word};
use vigie_model::{Entry, Event, InitCause, Sample};
use vigie_site::Site;

use crate::commands;

pub(crate) fn record(machine: &mut Machine, site: &Site, event: &Event) {
    let say = |word: Word, names: &[&str]| word.say(site.alarms.language, names);
    let stamp = event.stamp;
    if site.alarms.follow_standard && commands::record(machine, site, event) {
        return;
    }
    let mut asked = |request: &str, state| machine.note(None, request.to_owned(), state, stamp);
    let (signal, state) = match &event.entry {
        &Entry::Change { point, value, quality, .. } => {
            return machine.change(point, Sample { value, quality, stamp });
        }
        Entry::Request { origin, request, refusal: None } => {
            return asked(request, say(Word::Accepted, &[origin]));
        }
        Entry::Request { origin, request, refusal: Some(refusal) } => {
            return asked(request, say(Word::Refused, &[origin, refusal]));
        }
        Entry::Sent { origin, request, doubt: None } => {
            return asked(request, say(Word::Confirmed, &[origin]));
        }
        Entry::Sent { origin, request, doubt: Some(doubt) } => {
            return asked(request, say(Word::OutcomeUnknown, &[origin, doubt]));
        }
        // Only the standard has words for these, and only for a command that the site still has.
        Entry::Ended { .. } => return,
        Entry::Lost { records } => {
            return machine.note_loss(say(Word::LostInFabric, &[&records.to_string()]), stamp);
        }
        Entry::Link { peer, up } => {
            let (text, states) = site.link_words(peer);
            (text, states[usize::from(*up)].to_owned())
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
    };
    machine.note_system(signal, state, stamp);
}
