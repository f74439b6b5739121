//! What every request shares.

use std::net::IpAddr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use jiff::Timestamp;
use tokio::sync::{Semaphore, watch};
use tracing::error;
use vigie_alarms::{Settings, Visit, Visitor, Word};
use vigie_config::Configuration;
use vigie_historian::Lists;
use vigie_hub::{Hub, UnitStatus};

use crate::access::{Accounts, Caller, Ended, Role, Sessions, Throttle, secret};
use crate::audit::Audit;
use crate::failure::{Failure, Outcome};

const STATUS_LIFETIME: Duration = Duration::from_secs(1);
const MAX_EXPORTS: usize = 2;
/// Stands in an event for an account or a holder that there was not, or is no longer.
pub const NOBODY: &str = "-";

pub struct App {
    pub hub: Hub,
    /// For reading. Whatever changes them goes through the audit.
    pub lists: Lists,
    pub audit: Audit,
    /// Tells this from the `App` of any other site or run.
    pub began: Timestamp,
    pub configuration: Arc<Configuration>,
    pub accounts: Arc<Accounts>,
    pub settings: vigie_site::Console,
    pub https: bool,
    /// Rings when a stack changes hands.
    pub handovers: watch::Sender<()>,
    pub exports: Arc<Semaphore>,
    hashing: Arc<Semaphore>,
    sessions: Arc<Mutex<Sessions>>,
    throttle: Arc<Mutex<Throttle>>,
    /// Set once another site runs, which ends the live streams of this one.
    pub retired: AtomicBool,
    status: tokio::sync::Mutex<Option<(Instant, UnitStatus)>>,
}

impl App {
    pub fn new(
        hub: Hub,
        lists: Lists,
        audit: Audit,
        configuration: Arc<Configuration>,
        accounts: Accounts,
        settings: vigie_site::Console,
        https: bool,
    ) -> Self {
        Self {
            hub,
            lists,
            audit,
            began: Timestamp::now(),
            configuration,
            accounts: Arc::new(accounts),
            settings,
            https,
            handovers: watch::Sender::new(()),
            exports: Arc::new(Semaphore::new(MAX_EXPORTS)),
            hashing: Arc::new(Semaphore::new(1)),
            sessions: Arc::default(),
            throttle: Arc::default(),
            retired: AtomicBool::new(false),
            status: tokio::sync::Mutex::default(),
        }
    }

    /// Retires this in favour of one for another site, which has the same logins.
    pub fn succeed(&self, hub: Hub, lists: Lists) -> Self {
        self.retired.store(true, Ordering::Relaxed);
        self.handovers.send_replace(());
        Self {
            hub,
            lists,
            audit: self.audit.clone(),
            began: Timestamp::now(),
            configuration: Arc::clone(&self.configuration),
            accounts: Arc::clone(&self.accounts),
            settings: self.settings.clone(),
            https: self.https,
            handovers: self.handovers.clone(),
            exports: Arc::clone(&self.exports),
            hashing: Arc::clone(&self.hashing),
            sessions: Arc::clone(&self.sessions),
            throttle: Arc::clone(&self.throttle),
            retired: AtomicBool::new(false),
            status: tokio::sync::Mutex::default(),
        }
    }

    pub fn sessions(&self) -> MutexGuard<'_, Sessions> {
        self.sessions.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn throttle(&self) -> MutexGuard<'_, Throttle> {
        self.throttle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Does work that may wait for the disk. It runs to its end even if the client leaves.
    pub async fn work<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self) -> Outcome<T> + Send + 'static,
    ) -> Outcome<T> {
        let app = Arc::clone(self);
        tokio::task::spawn_blocking(move || work(&app)).await.map_err(Failure::internal)?
    }

    /// Does work that hashes, one piece at a time: each takes a core and 19 MiB. It also keeps a
    /// login from crossing a change of its password.
    pub async fn hash<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self) -> Outcome<T> + Send + 'static,
    ) -> Outcome<T> {
        let turn = Arc::clone(&self.hashing).acquire_owned().await.map_err(Failure::internal)?;
        self.work(move |app| {
            let _turn = turn;
            work(app)
        })
        .await
    }

    /// The unit's status, read from the fabric at most once a second.
    pub async fn status(&self) -> Outcome<UnitStatus> {
        let mut cached = self.status.lock().await;
        if let Some((_, status)) = cached.as_ref().filter(|it| it.0.elapsed() < STATUS_LIFETIME) {
            return Ok(status.clone());
        }
        let status =
            self.hub.status().await.ok_or_else(|| Failure::internal("the unit is stopping"))?;
        *cached = Some((Instant::now(), status.clone()));
        Ok(status)
    }

    pub fn open_session(&self, caller: Caller) -> Caller {
        let lifetime = Duration::from_secs(self.settings.session_s.into());
        self.sessions().open(caller, Instant::now(), lifetime)
    }

    /// The session of this key, if it and its account still stand.
    pub fn session(&self, key: &str) -> Option<Caller> {
        let caller = self.sessions().touch(key, Instant::now())?;
        self.accounts.registry().is_current(&caller.name, &caller.issue).then_some(caller)
    }

    /// A token has a session for each address that uses it, to hold stacks and selections.
    pub fn token_session(&self, token: &str, address: IpAddr) -> Option<Caller> {
        let (registry, digest) = (self.accounts.registry(), secret::digest(token));
        let (name, token) = registry.tokens.iter().find(|(_, known)| known.digest == digest)?;
        let key = format!("{digest} {address}");
        Some(self.session(&key).unwrap_or_else(|| {
            self.open_session(Caller {
                key,
                number: 0,
                name: name.clone(),
                role: token.role,
                issue: digest,
                address,
                workstation: address.to_string(),
                csrf: None,
            })
        }))
    }

    pub fn must_change_password(&self, caller: &Caller) -> bool {
        self.accounts.registry().accounts.get(&caller.name).is_some_and(|account| account.one_time)
    }

    pub async fn expire_sessions_periodically(current: watch::Receiver<Arc<Self>>) {
        loop {
            tokio::time::sleep(Duration::from_secs(1)).await;
            let app = Arc::clone(&current.borrow());
            let _ = tokio::task::spawn_blocking(move || app.expire_sessions()).await;
        }
    }

    /// Ends the sessions that are due, with their selections and their holds.
    pub fn expire_sessions(&self) {
        let Ended { sessions, holds } = {
            let mut sessions = self.sessions();
            let registry = self.accounts.registry();
            sessions.close(|caller| !registry.is_current(&caller.name, &caller.issue));
            sessions.sweep(Instant::now())
        };
        self.note_released(holds);
        for caller in sessions {
            self.hub.hang_up(caller.origin());
            if caller.csrf.is_some() {
                self.note_visit(Visit::Logout, &caller.name, Some(caller.role), caller.place());
            }
        }
    }

    /// Takes each stack from a holder who is no longer assigned to it.
    pub fn release_unassigned(&self, settings: &Settings) {
        let holds = self.sessions().release(|stack, holder| !holder.may_hold(stack, settings));
        self.note_released(holds);
    }

    fn note_released(&self, holds: Vec<(String, Caller)>) {
        for (stack, holder) in holds {
            self.handovers.send_replace(());
            self.note(Word::Stack, &stack, format!("{} → {NOBODY}", holder.name));
        }
    }

    /// Records a login or the like. A workstation names itself, so its address goes along.
    pub fn note_visit(
        &self,
        visit: Visit,
        name: &str,
        role: Option<Role>,
        (workstation, address): (&str, IpAddr),
    ) {
        let address = address.to_string();
        let place =
            if workstation == address { address } else { format!("{workstation}, {address}") };
        let profile = role.map_or("", |role| match role {
            Role::Viewer => "vizualizare",
            Role::Operator | Role::Administrator => role.name(),
        });
        let visitor = Visitor { name: name.to_owned(), profile, place };
        if let Err(error) = self.audit.write(|lists| lists.visit(visit, &visitor)) {
            error!("cannot record the {visit:?} of {name}: {error}");
        }
    }

    /// Records who changed something, and how.
    pub fn note_change(&self, what: Word, which: &str, change: &str, by: &Caller) {
        let language = self.hub.site().alarms.language;
        self.note(what, which, Word::By.say(language, &[change, &by.name, &by.workstation]));
    }

    /// A failure of the lists must not keep people from logging in to see it, so it is only logged.
    fn note(&self, what: Word, which: &str, state: String) {
        let signal = what.say(self.hub.site().alarms.language, &[which]);
        if let Err(error) = self.audit.write(|lists| lists.note(signal.clone(), state.clone())) {
            error!("cannot record \"{signal}: {state}\": {error}");
        }
    }
}
