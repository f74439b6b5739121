//! The thread that commits and publishes the engine's turns, while the engine goes on.

use std::io;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};
use std::time::Instant;

use vigie_model::{Entry, EventSeq, Stamp, TestMode, Update};

use crate::{Error, Recorder};

/// What one turn of the engine leaves to be stored and published.
#[derive(Debug)]
pub struct Turn {
    /// To be journaled.
    pub entries: Vec<(Stamp, Entry)>,
    /// Points' new states, as masters are to see them.
    pub updates: Vec<Update>,
    /// The same as if nothing were forced. These are the ones to store.
    pub unforced: Vec<Update>,
    /// The engine's persistent state under its key, if it has changed.
    pub state: Option<(&'static str, String)>,
    /// What the unit's clock read at an instant.
    pub clock: (Instant, Stamp),
    /// The test mode, if the unit is in it.
    pub test_mode: Option<TestMode>,
    /// When the engine last read its sources.
    pub polled_at: Instant,
}

impl Turn {
    fn followed_by(mut self, later: Self) -> Self {
        self.entries.extend(later.entries);
        self.updates.extend(later.updates);
        self.unforced.extend(later.unforced);
        let Self { entries, updates, unforced, state, .. } = self;
        Self { entries, updates, unforced, state: later.state.or(state), ..later }
    }
}

/// The outcome of one commit, which has been published.
#[derive(Clone, Copy, Debug)]
pub struct Commit {
    /// How many turns shared it.
    pub turns: usize,
    /// The newest event's place.
    pub head: EventSeq,
    /// Whether it is on the disk, with all before it. Otherwise it is in memory.
    pub is_durable: bool,
    /// Whether the disk has failed, or had a moment ago.
    pub is_failing: bool,
    /// Whether the journal has been found damaged, so that the state should be stored again.
    pub found_damage: bool,
}

enum Job {
    Record(Box<Turn>),
    Run(Box<dyn FnOnce(&mut Recorder) + Send>),
}

/// The engine's handle on the thread. Dropping it waits until all that was submitted is stored.
pub struct JournalThread {
    jobs: Sender<Job>,
    commits: Receiver<Result<Commit, Error>>,
    thread: Option<JoinHandle<()>>,
}

impl JournalThread {
    /// `wake` is called after each commit.
    pub fn start(recorder: Recorder, wake: impl Fn() + Send + 'static) -> io::Result<Self> {
        let ((jobs, queue), (done, commits)) = (mpsc::channel(), mpsc::channel());
        let work = move || {
            work(recorder, &queue, |commit| {
                let _ = done.send(commit);
                wake();
            })
        };
        let thread = Some(thread::Builder::new().name("journal".into()).spawn(work)?);
        Ok(Self { jobs, commits, thread })
    }

    /// Never waits. The turns that arrive during one commit share the next.
    pub fn submit(&self, turn: Turn) {
        let _ = self.jobs.send(Job::Record(Box::new(turn)));
    }

    /// The oldest commit that has not been taken, if there is one.
    pub fn take_commit(&self) -> Result<Option<Commit>, Error> {
        match self.commits.try_recv() {
            Err(mpsc::TryRecvError::Empty) => Ok(None),
            received => received.map_err(crashed)?.map(Some),
        }
    }

    /// Waits for that commit.
    pub fn await_commit(&self) -> Result<Commit, Error> {
        self.commits.recv().map_err(crashed)?
    }

    /// Uses the recorder after the turns that have been submitted, and waits for the result.
    pub fn with_recorder<T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut Recorder) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let (done, result) = mpsc::channel();
        let _ = self.jobs.send(Job::Run(Box::new(move |recorder| drop(done.send(job(recorder))))));
        result.recv().map_err(crashed)?
    }
}

impl Drop for JournalThread {
    fn drop(&mut self) {
        // Dropping the only sender ends the thread.
        self.jobs = mpsc::channel().0;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

fn crashed<E>(_: E) -> Error {
    io::Error::other("the journal's thread has crashed").into()
}

fn work(mut recorder: Recorder, queue: &Receiver<Job>, done: impl Fn(Result<Commit, Error>)) {
    while let Ok(first) = queue.recv() {
        let (mut turns, mut other) = (Vec::new(), None);
        for job in [first].into_iter().chain(queue.try_iter()) {
            match job {
                Job::Record(turn) => turns.push(*turn),
                // Whoever asked waits for it, so nothing follows it.
                Job::Run(job) => other = Some(job),
            }
        }
        let count = turns.len();
        if let Some(turn) = turns.into_iter().reduce(Turn::followed_by) {
            done(recorder.record_turn(turn).map(|()| Commit {
                turns: count,
                head: recorder.head(),
                is_durable: recorder.is_durable(),
                is_failing: recorder.is_failing(),
                found_damage: recorder.take_damage(),
            }));
        }
        other.into_iter().for_each(|job| job(&mut recorder));
    }
}
