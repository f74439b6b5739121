//! Notices that the engine has stopped turning, so that its last values do not stay good.

use std::convert::Infallible;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use tokio::sync::watch;
use tracing::{error, info};

use crate::ReadGap;
use crate::shared::{Shared, commit_timeout};

const TICK: Duration = Duration::from_millis(250);

/// How long nothing may be published, beyond the one wait that a failing disk may cause.
const MARGIN: Duration = Duration::from_millis(1_500);

/// A tick that is this late shows that the sockets have not been read either.
const BLIND: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(crate) struct Watchdog {
    state: Mutex<State>,
    is_stalled: watch::Sender<bool>,
}

#[derive(Default)]
struct State {
    hubs: Vec<Weak<Shared>>,
    limit: Duration,
    /// When the engine last read its sources, for a turn that has been published.
    polled_at: Option<Instant>,
    /// Counted in ticks, so that it does not grow while the whole process stands still.
    silence: Duration,
    stalled_at: Option<Instant>,
    ticked_at: Option<Instant>,
    /// The last stretch without ticks.
    blind: ReadGap,
}

impl State {
    fn note_blindness(&mut self) {
        if let Some(since) = self.ticked_at.take_if(|at| at.elapsed() > BLIND) {
            self.blind.note(since);
        }
    }
}

impl Watchdog {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Watches over the points of the site that runs from now on, beside those of earlier ones.
    pub fn add(&self, shared: &Arc<Shared>) {
        let mut state = self.state();
        state.hubs.retain(|hub| hub.strong_count() > 0);
        state.hubs.push(Arc::downgrade(shared));
        state.limit = MARGIN + commit_timeout(&shared.site);
        shared.cache().set_stalled(state.stalled_at.is_some(), &shared.site);
    }

    /// Notes that a turn has been published. One from before a stall does not end it.
    pub fn feed(&self, polled_at: Instant) {
        let mut state = self.state();
        if state.polled_at.replace(polled_at) != Some(polled_at) {
            state.silence = Duration::ZERO;
        }
        if state.stalled_at.take_if(|since| polled_at > *since).is_some() {
            info!("the engine turns again");
            self.tell(&state);
        }
    }

    pub async fn run(&self) -> Infallible {
        self.state().ticked_at = Some(Instant::now());
        loop {
            tokio::time::sleep(TICK).await;
            let mut state = self.state();
            state.note_blindness();
            state.ticked_at = Some(Instant::now());
            state.silence += TICK;
            if state.silence > state.limit && state.stalled_at.is_none() {
                state.stalled_at = Some(Instant::now());
                error!("the engine has stopped turning, so no value is topical");
                self.tell(&state);
            }
        }
    }

    fn tell(&self, state: &State) {
        let is_stalled = state.stalled_at.is_some();
        for hub in state.hubs.iter().filter_map(Weak::upgrade) {
            hub.cache().set_stalled(is_stalled, &hub.site);
            hub.published.send_replace(());
        }
        self.is_stalled.send_replace(is_stalled);
    }

    /// Since when what is read now may have waited, if the whole process has just stood still.
    pub fn waiting_since(&self) -> Option<Instant> {
        let mut state = self.state();
        state.note_blindness();
        state.blind.waiting_since()
    }

    /// Waits for an answer from the engine, unless that stalls first.
    pub async fn unless_stalled<T>(&self, answer: impl Future<Output = T>) -> Option<T> {
        let mut is_stalled = self.is_stalled.subscribe();
        tokio::select! {
            biased;
            answer = answer => Some(answer),
            _ = is_stalled.wait_for(|is_stalled| *is_stalled) => None,
        }
    }
}
