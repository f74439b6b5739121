//! The lists' thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use tokio::sync::oneshot::{self, error::TryRecvError};
use tokio::time::{sleep, timeout};
use vigie_model::Stamp;

use crate::error::Error;
use crate::follower::Follower;
use crate::pruning::Pruner;
use crate::retention::Archiver;
use crate::shared::Shared;

/// How long news gathers, so that a flood shares its writes to the disk.
const GATHER: Duration = Duration::from_millis(20);
/// Between steps of a long job, operators get their turn at the lock.
const YIELD: Duration = Duration::from_millis(1);
/// How often the thread looks round when nothing is published, and tries again after a failure.
const TICK: Duration = Duration::from_secs(1);
/// A sweep passes over all the events of open alarms, so it rests this long again for each
/// step that moved nothing.
const SWEEP_REST: Duration = Duration::from_secs(1);
const CENTURY_DAYS: u32 = 36_500;

/// The lists' thread. Dropping this stores what is pending and ends it.
pub struct Worker {
    running: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

impl Worker {
    pub(crate) fn start(shared: Arc<Shared>) -> Result<Self, Error> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build();
        let (stop, stopped) = oneshot::channel();
        let tasks = Tasks::new(Arc::clone(&shared));
        let thread = thread::Builder::new().name("lists".into()).spawn(move || {
            thread::scope(|scope| {
                // The first query need not wait for the stored lists to be read. It reports any error.
                scope.spawn(|| {
                    let _ = shared.reader().events();
                    let _ = shared.reader().archive();
                });
                let run = || runtime.map(|runtime| runtime.block_on(tasks.run(stopped)));
                if !matches!(catch_unwind(AssertUnwindSafe(run)), Ok(Ok(()))) {
                    shared.set_failure(Some("the lists' thread has crashed".to_owned()));
                }
            });
        })?;
        Ok(Self { running: Some((stop, thread)) })
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

struct Tasks {
    shared: Arc<Shared>,
    follower: Follower,
    archiver: Archiver,
    pruner: Pruner,
    sweep_due: Instant,
    idle_steps: u32,
    sweep_failure: Option<String>,
}

impl Tasks {
    fn new(shared: Arc<Shared>) -> Self {
        let archiver = Archiver {
            directory: shared.directory.clone(),
            site: shared.hub.site().name.clone(),
            time_zone: shared.time_zone.clone(),
            language: shared.hub.site().alarms.language,
            swept_through: 0,
            staying: 0,
            overstaying: 0,
        };
        let follower = Follower::new(&shared);
        Self {
            shared,
            follower,
            archiver,
            pruner: Pruner::default(),
            sweep_due: Instant::now(),
            idle_steps: 0,
            sweep_failure: None,
        }
    }

    async fn run(mut self, mut stopped: oneshot::Receiver<()>) {
        while stopped.try_recv() == Err(TryRecvError::Empty) {
            self.shared.trends().sample(&self.shared.hub, Instant::now());
            let followed = self.follower.step(&self.shared);
            // An archive that cannot be written does not stop the lists.
            let sweeping = followed.is_ok() && self.sweep_if_due();
            let failure = followed.as_ref().err().map(Error::to_string);
            self.shared.set_failure(failure.or_else(|| self.sweep_failure.clone()));
            let rest = async {
                match followed {
                    Err(_) => sleep(TICK).await,
                    Ok(behind) if behind || sweeping => sleep(YIELD).await,
                    Ok(_) => {
                        let _ = timeout(TICK, self.follower.observer.changed()).await;
                        sleep(GATHER).await;
                    }
                }
            };
            tokio::select! {
                () = rest => {}
                _ = &mut stopped => break,
            }
        }
        // Whatever this leaves is in the journal, for the next start.
        if let Err(error) = self.follower.step(&self.shared) {
            self.shared.set_failure(Some(error.to_string()));
        }
    }

    /// Takes a step of retention, and says whether another should follow at once.
    fn sweep_if_due(&mut self) -> bool {
        if Instant::now() < self.sweep_due {
            return false;
        }
        let swept = self.sweep();
        let swept = self.pruner.prune(&self.shared).and(swept);
        self.sweep_failure = swept.as_ref().err().map(|error| format!("archiving: {error}"));
        let unfinished = swept.unwrap_or(false);
        if !unfinished {
            self.sweep_due =
                Instant::now() + SWEEP_REST * (1 + std::mem::take(&mut self.idle_steps));
        }
        unfinished
    }

    fn sweep(&mut self) -> Result<bool, Error> {
        let writer = &mut *self.shared.writer();
        let mut limits = writer.machine.settings().retention;
        let Stamp { utc: now, source } = self.shared.hub.now();
        // A clock that is not synchronised may be years ahead, and what has left never comes back.
        if !source.is_trusted() {
            (limits.list_days, limits.archive_days) = (CENTURY_DAYS, CENTURY_DAYS);
        }
        let list = self.archiver.sweep_list(
            &mut writer.database,
            limits,
            &writer.machine.open_since(),
            now,
        )?;
        if list.moved {
            self.shared.revise();
        } else if list.unfinished {
            self.idle_steps += 1;
        }
        let archive = self.archiver.sweep_archive(&mut writer.database, limits, now)?;
        if archive.moved {
            self.pruner.has_measured = false;
            self.shared.revise();
        }
        Ok(list.unfinished || archive.unfinished)
    }
}
