//! The thread that waits for the disk, so that whoever commits can stop waiting.

use std::io;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use rusqlite::Connection;

use crate::Error;

type Job = Box<dyn FnOnce(&mut Connection) + Send>;

/// Holds the connection that writes the file.
#[derive(Debug)]
pub(crate) struct DiskThread {
    jobs: Sender<Job>,
    thread: JoinHandle<()>,
}

impl DiskThread {
    pub fn start(mut connection: Connection) -> io::Result<Self> {
        let (jobs, queue) = mpsc::channel::<Job>();
        let work = move || queue.into_iter().for_each(|job| job(&mut connection));
        Ok(Self { jobs, thread: thread::Builder::new().name("disk".into()).spawn(work)? })
    }

    /// Runs a job, and waits for it no longer than `timeout`. A job that is late still runs.
    pub fn run<T: Send + 'static>(
        &self,
        timeout: Duration,
        job: impl FnOnce(&mut Connection) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let (done, outcome) = mpsc::channel();
        let _ = self.jobs.send(Box::new(move |connection| drop(done.send(job(connection)))));
        outcome.recv_timeout(timeout).unwrap_or_else(|cause| match cause {
            RecvTimeoutError::Timeout => Err(Error::Stalled(timeout)),
            RecvTimeoutError::Disconnected => {
                Err(io::Error::other("its thread has crashed").into())
            }
        })
    }

    /// Waits for the last job and closes the file, however long the disk takes.
    pub fn close(self) {
        drop(self.jobs);
        let _ = self.thread.join();
    }
}
