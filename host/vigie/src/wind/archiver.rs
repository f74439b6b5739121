//! The thread that stores the mast's samples, so that no event waits for them.

use std::path::Path;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::Result;
use tracing::{error, info};
use vigie_model::Stamp;
use vigie_site::Site;
use vigie_wind::mast::{Archive, Row};

/// How long samples gather before one write stores them. A power cut loses no more.
const GATHERING: Duration = Duration::from_secs(60);

/// How many rows may wait for a slow disk, and again for one that refuses them.
const MOST_WAITING: usize = 3_600;

#[derive(Default)]
pub struct Archiver {
    /// There is none for a site without mast channels.
    rows: Option<SyncSender<Row>>,
    /// The newest thread, which ends after those of earlier sites.
    thread: Option<JoinHandle<()>>,
    overflowing: bool,
}

impl Archiver {
    /// Keeps this site's samples from now on. It does not wait for those of the last to be stored.
    pub fn change_site(&mut self, site: &Site, state: &Path) -> Result<()> {
        self.rows = None;
        if let Some(wind) = site.wind.as_ref().filter(|wind| !wind.mast_channels.is_empty()) {
            let archive = Archive::new(state, wind.mast_channels.clone());
            let gathering = GATHERING.min(Duration::from_secs(wind.interval_s.into()));
            let ((sender, rows), earlier) = (mpsc::sync_channel(MOST_WAITING), self.thread.take());
            self.thread =
                Some(std::thread::Builder::new().name("mast".into()).spawn(move || {
                    let _ = earlier.map(JoinHandle::join);
                    store(archive, &rows, gathering);
                })?);
            self.rows = Some(sender);
        }
        Ok(())
    }

    /// Never waits.
    pub fn keep(&mut self, stamp: Stamp, values: &[Option<f64>]) {
        let Some(sender) = &self.rows else { return };
        let values = values.iter().map(|value| value.map(|value| value as f32)).collect();
        let row = Row { utc: stamp.utc, synchronised: stamp.source.is_trusted(), values };
        let overflowing = sender.try_send(row).is_err();
        if overflowing && !self.overflowing {
            error!("mast samples are being lost: the disk does not keep up");
        }
        self.overflowing = overflowing;
    }
}

/// Stores what has gathered.
impl Drop for Archiver {
    fn drop(&mut self) {
        self.rows = None;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

fn store(mut archive: Archive, rows: &Receiver<Row>, gathering: Duration) {
    let (mut waiting, mut failing) = (Vec::new(), false);
    while let Ok(first) = rows.recv() {
        waiting.push(first);
        let due = Instant::now() + gathering;
        while let Ok(row) = rows.recv_timeout(due.saturating_duration_since(Instant::now())) {
            waiting.push(row);
        }
        let stored = archive.append(&mut waiting);
        match &stored {
            Ok(()) if failing => info!("mast samples are stored again"),
            Err(error) if !failing => {
                error!("cannot store mast samples; the last {MOST_WAITING} rows wait: {error}");
            }
            _ => {}
        }
        failing = stored.is_err();
        waiting.drain(..waiting.len().saturating_sub(MOST_WAITING));
    }
}
