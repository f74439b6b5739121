//! The thread that reads the journal for masters that are far behind, so that no connection waits
//! for the disk.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::Duration;

use tokio::sync::oneshot;
use vigie_journal::Page;
use vigie_model::EventSeq;

use crate::shared::Shared;

const PAGE_EVENTS: usize = 1_024;

/// The pause after a read that brought nothing, which is asked for again.
const RETRY_PAUSE: Duration = Duration::from_millis(100);

/// It ends when this is dropped.
pub(crate) struct BacklogReader(Sender<(Arc<Shared>, EventSeq, oneshot::Sender<Page>)>);

impl BacklogReader {
    pub fn start() -> io::Result<Self> {
        let (jobs, queue) = mpsc::channel();
        let read =
            move || queue.into_iter().for_each(|(shared, after, to)| read(shared, after, to));
        thread::Builder::new().name("backlog".into()).spawn(read)?;
        Ok(Self(jobs))
    }

    /// Asks for the events that follow `after`. Their arrival counts as something published.
    pub fn load(&self, shared: &Arc<Shared>, after: EventSeq) -> oneshot::Receiver<Page> {
        let (to, page) = oneshot::channel();
        let _ = self.0.send((Arc::clone(shared), after, to));
        page
    }
}

fn read(shared: Arc<Shared>, after: EventSeq, to: oneshot::Sender<Page>) {
    if to.is_closed() {
        return;
    }
    let page = shared.reader.page(after, PAGE_EVENTS);
    if page.through == after {
        thread::sleep(RETRY_PAUSE);
    }
    if to.send(page).is_ok() {
        shared.published.send_replace(());
    }
}
