//! The steps of a command, as rows 354 to 363 of NTI-TEL-S-019's annex 8.

use vigie_alarms::Machine;
use vigie_model::{Ending, Entry, Event, PointId, Refusal};
use vigie_site::{Command, Iec104CommandKind, Site, StandardSignal};

const SELECTION: u16 = 354;
const SELECTION_CONFIRMED: u16 = 355;
const SELECTION_GIVEN_UP: u16 = 356;
const COMMAND: u16 = 357;
const COMMAND_CONFIRMED: u16 = 358;
const COMMAND_GIVEN_UP: u16 = 359;
const UNDER_WAY: u16 = 360;
const COMPLETED: u16 = 361;
const NO_AUTHORITY: u16 = 362;
const TIMED_OUT: u16 = 363;

#[derive(Clone, Copy, PartialEq)]
enum Verb {
    Select,
    Deselect,
    Execute,
}

/// A request for a command, read back from the journal's words.
struct Asked<'a> {
    verb: Verb,
    command: &'a Command,
    value: &'a str,
}

impl<'a> Asked<'a> {
    fn read(site: &'a Site, request: &'a str) -> Option<Self> {
        let (verb, (name, value)) = match request.split_once(' ')? {
            ("select", rest) => (Verb::Select, rest.rsplit_once(' ')?),
            ("execute", rest) => (Verb::Execute, rest.rsplit_once(' ')?),
            ("deselect", name) => (Verb::Deselect, (name, "")),
            _ => return None,
        };
        let command = site.commands.iter().find(|command| command.name == name)?;
        Some(Self { verb, command, value })
    }

    /// The annex's `<manevra>`, if the feedback's words show that a switch is meant.
    fn switching(&self, site: &Site, feedback: PointId) -> Option<&'static str> {
        let position = ["OFF", "ON"].iter().position(|word| *word == self.value)?;
        match site.signal(feedback).states[position].as_str() {
            "conectat" => Some("conectare"),
            "deconectat" => Some("deconectare"),
            "inchis" => Some("inchidere"),
            "deschis" => Some("deschidere"),
            _ => None,
        }
    }

    /// What stands for `<manevra>` in any other command.
    fn name_and_value(&self) -> String {
        let is_step = self.command.iec104_kind() == Some(Iec104CommandKind::Step);
        let value = match (self.value, is_step) {
            ("ON", true) => "crestere",
            ("OFF", true) => "scadere",
            ("ON", false) => "activ",
            ("OFF", false) => "inactiv",
            (number, _) => number,
        };
        format!("{} {value}", self.command.name)
    }
}

/// Lists an entry if it is a step of a command, and says whether it was.
pub(crate) fn record(machine: &mut Machine, site: &Site, event: &Event) -> bool {
    let (Entry::Request { origin, request, .. }
    | Entry::Sent { origin, request, .. }
    | Entry::Ended { origin, request, .. }) = &event.entry
    else {
        return false;
    };
    let Some(asked) = Asked::read(site, request) else { return false };
    let feedback = asked.command.feedback.as_ref().and_then(|name| site.point_id(name));
    let placed = feedback.filter(|point| site.signal(*point).equipment != site.name);
    let switching = placed.and_then(|point| asked.switching(site, point));
    let operation = switching.map_or_else(|| asked.name_and_value(), str::to_owned);
    let operator = origin.split_once(" at ").map_or(&**origin, |(name, _)| name);
    let (rows, reason) = rows(&event.entry, asked.verb);
    for &row in rows {
        let mut signal = StandardSignal::text(row, &[("manevra", &operation)]);
        if placed.is_none() && !signal.contains(&operation) {
            signal = format!("{signal}: {}", asked.command.name);
        }
        let state = reason.map_or(operator.to_owned(), |reason| format!("{operator}: {reason}"));
        machine.note(placed, signal, state, event.stamp);
    }
    true
}

/// The rows that an entry makes, and the reason that goes with them.
fn rows(entry: &Entry, verb: Verb) -> (&'static [u16], Option<&str>) {
    let given_up: &[u16] =
        if verb == Verb::Execute { &[COMMAND_GIVEN_UP] } else { &[SELECTION_GIVEN_UP] };
    match entry {
        Entry::Request { refusal: Some(refusal), .. } => {
            let is = |known: &Refusal| known.to_string() == *refusal;
            if [Refusal::NoAuthority, Refusal::NotPermitted, Refusal::Local].iter().any(is) {
                (&[NO_AUTHORITY], None)
            } else if is(&Refusal::Expired) {
                (&[TIMED_OUT], None)
            } else {
                let known = REASONS.iter().find(|(known, _)| is(known));
                (given_up, Some(known.map_or(refusal.as_str(), |(_, reason)| reason)))
            }
        }
        Entry::Request { .. } => match verb {
            Verb::Select => (&[SELECTION, SELECTION_CONFIRMED], None),
            Verb::Deselect => (given_up, None),
            Verb::Execute => (&[COMMAND, COMMAND_CONFIRMED, UNDER_WAY], None),
        },
        Entry::Sent { doubt: Some(_), .. } => (&[TIMED_OUT], Some("rezultat necunoscut")),
        Entry::Ended { ending: Ending::Completed, .. } => (&[COMPLETED], None),
        Entry::Ended { ending: Ending::TimedOut, .. } => (&[TIMED_OUT], None),
        Entry::Ended { ending: Ending::Cancelled, .. } => (given_up, None),
        // A device's confirmation is followed by the command's end.
        _ => (&[], None),
    }
}

/// The gate's reasons in Romanian. Any other, such as one in a device's own words, stays as it is.
static REASONS: [(Refusal, &str); 16] = [
    (Refusal::OutOfService, "echipament scos din functiune"),
    (Refusal::Blocked, "blocat"),
    (Refusal::NotSelected, "aparataj neselectat"),
    (Refusal::SelectedByAnother, "aparataj selectat de alt operator"),
    (Refusal::Mismatch, "comanda difera de selectie"),
    (Refusal::NoSuchState, "manevra inexistenta"),
    (Refusal::Busy, "alta comanda in executie"),
    (Refusal::DeviceBusy, "alta comanda in executie"),
    (Refusal::FabricLost, "modulul de iesiri nu raspunde"),
    (Refusal::DeviceFailed, "echipamentul nu raspunde"),
    (Refusal::OutOfRange, "valoare in afara limitelor"),
    (Refusal::DoesNotFit, "valoare neacceptata de echipament"),
    (Refusal::HungUp, "legatura intrerupta"),
    (Refusal::Flooded, "prea multe cereri"),
    (Refusal::Stalled, "aplicatia nu raspunde"),
    (Refusal::Stopping, "aplicatia se opreste"),
];
