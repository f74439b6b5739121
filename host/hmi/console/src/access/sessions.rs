//! Who is logged in, and which of them holds each stack. It is all kept in memory.

use std::collections::{BTreeMap, HashMap};
use std::net::IpAddr;
use std::time::{Duration, Instant};

use vigie_alarms::{Actor, Settings};
use vigie_model::Origin;

use super::registry::Role;
use crate::failure::{Failure, Outcome};

/// How long a console may be silent and keep its stacks.
const SILENCE: Duration = Duration::from_secs(60);
/// One more login ends the account's quietest session.
const MAX_SESSIONS_PER_NAME: usize = 16;

/// A session, as a request sees it.
#[derive(Clone)]
pub struct Caller {
    /// What finds the session: the digest of its cookie, or of its token with its address.
    pub key: String,
    /// Tells sessions apart in the journal. [`Sessions::open`] sets it.
    pub number: u64,
    pub name: String,
    pub role: Role,
    /// The account's issue, or the token's digest.
    pub issue: String,
    pub address: IpAddr,
    pub workstation: String,
    /// A token needs none, because no browser sends it unasked.
    pub csrf: Option<String>,
}

impl Caller {
    pub fn actor(&self) -> Actor {
        Actor { operator: self.name.clone(), workstation: self.workstation.clone() }
    }

    pub fn place(&self) -> (&str, IpAddr) {
        (&self.workstation, self.address)
    }

    /// An administrator, who could assign any console, may take any stack.
    pub fn may_hold(&self, stack: &str, settings: &Settings) -> bool {
        match self.role {
            Role::Viewer => false,
            Role::Operator => settings.admits(stack, &self.name, self.address),
            Role::Administrator => true,
        }
    }

    pub fn origin(&self) -> Origin {
        Origin::operator(&self.name, format!("{} #{}", self.workstation, self.number))
    }
}

struct Session {
    caller: Caller,
    until: Instant,
    last_seen: Instant,
}

/// What a sweep has ended.
#[derive(Default)]
pub struct Ended {
    pub sessions: Vec<Caller>,
    pub holds: Vec<(String, Caller)>,
}

#[derive(Default)]
pub struct Sessions {
    open: HashMap<String, Session>,
    holders: BTreeMap<String, Caller>,
    /// Sessions that have been closed since the last sweep.
    closed: Vec<Caller>,
    opened: u64,
}

impl Sessions {
    pub fn open(&mut self, mut caller: Caller, now: Instant, lifetime: Duration) -> Caller {
        self.close(|other| other.key == caller.key);
        let namesakes = || self.open.values().filter(|it| it.caller.name == caller.name);
        if namesakes().count() >= MAX_SESSIONS_PER_NAME {
            let quietest = namesakes().min_by_key(|it| it.last_seen).map(|it| it.caller.number);
            self.close(|other| Some(other.number) == quietest);
        }
        self.opened += 1;
        caller.number = self.opened;
        let session = Session { caller: caller.clone(), until: now + lifetime, last_seen: now };
        self.open.insert(caller.key.clone(), session);
        caller
    }

    /// Finds a session that has not expired, and notes that it is not silent.
    pub fn touch(&mut self, key: &str, now: Instant) -> Option<Caller> {
        let session = self.open.get_mut(key).filter(|session| now < session.until)?;
        session.last_seen = now;
        Some(session.caller.clone())
    }

    pub fn close(&mut self, which: impl Fn(&Caller) -> bool) {
        let closed = self.open.extract_if(|_, session| which(&session.caller));
        self.closed.extend(closed.map(|(_, session)| session.caller));
    }

    /// Ends expired sessions, and frees the stacks of ended and silent ones.
    pub fn sweep(&mut self, now: Instant) -> Ended {
        let mut ended = Ended { sessions: std::mem::take(&mut self.closed), holds: Vec::new() };
        let expired = self.open.extract_if(|_, session| now >= session.until);
        ended.sessions.extend(expired.map(|(_, session)| session.caller));
        self.holders.retain(|stack, holder| {
            let present = self.open.get(&holder.key).is_some_and(|session| {
                session.caller.number == holder.number && now < session.last_seen + SILENCE
            });
            if !present {
                ended.holds.push((stack.clone(), holder.clone()));
            }
            present
        });
        ended
    }

    pub fn holder(&self, stack: &str) -> Option<&Caller> {
        self.holders.get(stack)
    }

    pub fn holds(&self, stack: &str, caller: &Caller) -> bool {
        self.holder(stack).is_some_and(|holder| holder.number == caller.number)
    }

    /// Gives the holder before.
    pub fn take(&mut self, stack: &str, caller: &Caller, force: bool) -> Outcome<Option<Caller>> {
        if !force {
            self.check_free(stack, caller)?;
        }
        Ok(self.holders.insert(stack.to_owned(), caller.clone()))
    }

    /// Says whether the caller held it.
    pub fn give_up(&mut self, stack: &str, caller: &Caller) -> Outcome<bool> {
        self.check_free(stack, caller)?;
        Ok(self.holders.remove(stack).is_some())
    }

    /// Frees the stacks that `which` picks, and gives them with their holders.
    pub fn release(&mut self, which: impl Fn(&str, &Caller) -> bool) -> Vec<(String, Caller)> {
        let holders = std::mem::take(&mut self.holders).into_iter();
        let (released, kept): (Vec<_>, _) =
            holders.partition(|(stack, holder)| which(stack, holder));
        self.holders.extend(kept);
        released
    }

    pub fn keep_stacks(&mut self, stacks: &[String]) {
        self.holders.retain(|stack, _| stacks.contains(stack));
    }

    fn check_free(&self, stack: &str, caller: &Caller) -> Outcome<()> {
        match self.holder(stack) {
            Some(Caller { number, name, workstation, .. }) if *number != caller.number => {
                Err(Failure::conflict(format!("{name} holds this stack on {workstation}")))
            }
            _ => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn log_in(sessions: &mut Sessions, key: &str, now: Instant) -> Caller {
        let caller = Caller {
            key: key.into(),
            number: 0,
            name: "olga".into(),
            role: Role::Operator,
            issue: String::new(),
            address: IpAddr::from([192, 0, 2, 1]),
            workstation: key.into(),
            csrf: None,
        };
        sessions.open(caller, now, Duration::from_secs(3600))
    }

    #[test]
    fn a8_a_console_that_is_silent_for_a_minute_loses_its_stack_but_not_its_login() -> Outcome<()> {
        let (mut sessions, start) = (Sessions::default(), Instant::now());
        let at = |seconds| start + Duration::from_secs(seconds);
        let (desk, other) =
            (log_in(&mut sessions, "desk", start), log_in(&mut sessions, "other", start));
        sessions.take("main", &desk, false)?;
        sessions.touch("desk", at(30));
        assert!(sessions.sweep(at(89)).holds.is_empty());
        assert!(sessions.take("main", &other, false).is_err());
        assert_eq!(sessions.sweep(at(90)).holds.len(), 1);
        assert!(sessions.take("main", &other, false)?.is_none());
        assert!(sessions.touch("desk", at(91)).is_some());
        Ok(())
    }

    #[test]
    fn one_login_too_many_ends_the_quietest() {
        let (mut sessions, start) = (Sessions::default(), Instant::now());
        for second in 0..=16 {
            log_in(&mut sessions, &second.to_string(), start + Duration::from_secs(second));
        }
        let ended = sessions.sweep(start).sessions;
        assert_eq!(ended.iter().map(|it| it.key.as_str()).collect::<Vec<_>>(), ["0"]);
    }
}
