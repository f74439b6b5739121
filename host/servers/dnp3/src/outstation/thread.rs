//! A thread for one master's outstation.
//!
//! The crate wants a control's status from a plain function, which must wait for the gate's
//! commit. With a thread for each master, a slow disk holds up only the one that commands.

use std::io;

use tokio::runtime::{Builder, Handle};
use tokio::sync::oneshot;
use tokio::task::JoinHandle;

/// Dropping it ends its tasks, and waits for that.
pub struct Thread {
    runtime: Handle,
    running: Option<(oneshot::Sender<()>, std::thread::JoinHandle<()>)>,
}

impl Thread {
    pub fn start() -> io::Result<Self> {
        let (started, runtime) = std::sync::mpsc::channel();
        let (stop, stopped) = oneshot::channel();
        let thread = std::thread::Builder::new().name("dnp3".into()).spawn(move || {
            // Built here, since a runtime may not be dropped within another's task.
            match Builder::new_current_thread().enable_all().build() {
                Ok(runtime) => {
                    let _ = started.send(Ok(runtime.handle().clone()));
                    let _ = runtime.block_on(stopped);
                }
                Err(cause) => drop(started.send(Err(cause))),
            }
        })?;
        let runtime = runtime.recv().map_err(io::Error::other)??;
        Ok(Self { runtime, running: Some((stop, thread)) })
    }

    pub fn spawn<F: Future<Output: Send> + Send + 'static>(
        &self,
        task: F,
    ) -> JoinHandle<F::Output> {
        self.runtime.spawn(task)
    }
}

impl Drop for Thread {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}
