//! Logins and logouts, and their alarms: NTI-TEL-S-019, annex 8, rows 351 and 352.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use vigie_model::Stamp;
use vigie_site::{Priority, StandardSignal};

use crate::record::{Alarm, Condition};
use crate::{Machine, Message, Row, Word};

const SESSION: u16 = 351;
const WRONG_PASSWORD: u16 = 352;
/// The words for closed and for open.
const STATES: [&str; 2] = ["inchisa", "deschisa"];
/// Beyond this many that nobody has acknowledged, a session is only an event.
const MOST_ALARMS: usize = 256;

/// What someone does at the console's door.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Visit {
    Login,
    FailedLogin,
    Logout,
}

/// Who does it.
#[derive(Clone, Debug)]
pub struct Visitor {
    /// The account's name.
    pub name: String,
    /// Its role in Romanian, if there is such an account.
    pub profile: &'static str,
    /// The workstation, with its address.
    pub place: String,
}

/// The sessions that are open or lack an acknowledgement, by their signals' texts.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
pub struct Sessions(BTreeMap<String, Session>);

#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
struct Session {
    /// One account may log in several times from one workstation.
    open: u32,
    alarms: BTreeMap<String, Alarm>,
}

impl Session {
    fn state(&self) -> String {
        STATES[usize::from(self.open > 0)].to_owned()
    }
}

impl Machine {
    /// Lists a login, a failed one or a logout.
    pub fn visit(
        &mut self,
        visit: Visit,
        Visitor { name, profile, place }: &Visitor,
        stamp: Stamp,
    ) {
        if !self.site.alarms.follow_standard {
            let word = match visit {
                Visit::Login => Word::Login,
                Visit::FailedLogin => Word::FailedLogin,
                Visit::Logout => Word::Logout,
            };
            let signal = word.say(self.site.alarms.language, &[]);
            self.note(None, signal, format!("{name} ({place})"), stamp);
        }
        let values = [("profil", *profile), ("utilizator", name), ("echipament", place)];
        if visit != Visit::FailedLogin {
            self.change_session(
                StandardSignal::text(SESSION, &values),
                visit == Visit::Login,
                stamp,
            );
        } else if self.site.alarms.follow_standard {
            self.note(None, StandardSignal::text(WRONG_PASSWORD, &values), "eroare".into(), stamp);
        }
    }

    /// Closes the sessions that an earlier console left open, at a time that is not their own.
    pub fn close_sessions(&mut self, stamp: Stamp) {
        for (text, session) in self.sessions.0.clone() {
            for _ in 0..session.open {
                self.change_session(text.clone(), false, Stamp::unsynchronised(stamp.utc));
            }
        }
    }

    fn change_session(&mut self, text: String, opens: bool, stamp: Stamp) {
        let state = STATES[usize::from(opens)];
        if self.site.alarms.follow_standard {
            let message = self.message("OPERATOR", text.clone(), state.into(), stamp);
            self.output.messages.push(Message { priority: Priority::Alarm, ..message });
        }
        let is_new =
            opens && self.site.alarms.session_alarms && self.sessions.0.len() < MOST_ALARMS;
        if !is_new && !self.sessions.0.contains_key(&text) {
            return;
        }
        let session = self.sessions.0.entry(text).or_default();
        session.open = if opens { session.open + 1 } else { session.open.saturating_sub(1) };
        let condition = Condition {
            priority: (session.open > 0).then_some(Priority::Alarm),
            state: &session.state(),
            time: stamp.utc,
            time_valid: stamp.source.is_trusted(),
        };
        let mode = |priority| self.settings.acknowledge.get(&priority).copied();
        for stack in &self.settings.stacks {
            let row = condition.row(session.alarms.remove(stack), mode, &mut self.last_id);
            session.alarms.extend(row.map(|row| (stack.clone(), row)));
        }
        self.store_sessions();
    }

    fn store_sessions(&mut self) {
        self.sessions.0.retain(|_, session| {
            let stacks = &self.settings.stacks;
            session.alarms.retain(|stack, row| stacks.contains(stack) && row.phase().is_some());
            session.open > 0 || !session.alarms.is_empty()
        });
        self.output.sessions = Some(self.sessions.clone());
    }

    /// `by` is the state of each acknowledgement's event.
    pub(crate) fn acknowledge_sessions(
        &mut self,
        stack: &str,
        ids: &BTreeSet<u64>,
        by: &str,
        stamp: Stamp,
    ) -> usize {
        let (mut count, mut signals) = (0, Vec::new());
        for (text, session) in &mut self.sessions.0 {
            let present = session.state();
            let row = session.alarms.get_mut(stack).filter(|row| ids.contains(&row.id));
            let states = row.map(|row| row.acknowledge(&present)).unwrap_or_default();
            count += usize::from(!states.is_empty());
            signals.extend(states.iter().map(|state| format!("{text} - {state}")));
        }
        signals.into_iter().for_each(|signal| self.note(None, signal, by.to_owned(), stamp));
        if count > 0 {
            self.store_sessions();
        }
        count
    }

    pub(crate) fn session_alarms(&self, stack: &str) -> impl Iterator<Item = &Alarm> {
        self.sessions.0.values().filter_map(move |session| session.alarms.get(stack))
    }

    pub(crate) fn session_rows(&self, stack: &str) -> impl Iterator<Item = Row> {
        self.sessions.0.iter().filter_map(move |(text, session)| {
            let alarm = session.alarms.get(stack)?;
            let arrived = Stamp::unsynchronised(alarm.arrived);
            let message = self.message("OPERATOR", text.clone(), session.state(), arrived);
            Some(alarm.row(message))
        })
    }
}
