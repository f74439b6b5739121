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

pub struct Archiver {
    thread: Option<(SyncSender<Row>, JoinHandle<()>)>,
    overflowing: bool,
}

impl Archiver {
    /// A site without mast channels gets no thread.
    pub fn start(site: &Site, state: &Path) -> Result<Self> {
        let mut archiver = Self { thread: None, overflowing: false };
        if let Some(wind) = site.wind.as_ref().filter(|wind| !wind.mast_channels.is_empty()) {
            let archive = Archive::new(state, wind.mast_channels.clone());
            let gathering = GATHERING.min(Duration::from_secs(wind.interval_s.into()));
            let (sender, rows) = mpsc::sync_channel(MOST_WAITING);
            let thread = std::thread::Builder::new().name("mast".into());
            archiver.thread =
                Some((sender, thread.spawn(move || store(archive, &rows, gathering))?));
        }
        Ok(archiver)
    }

    /// Never waits.
    pub fn keep(&mut self, stamp: Stamp, values: &[Option<f64>]) {
        let Some((sender, _)) = &self.thread else { return };
        let values = values.iter().map(|value| value.map(|value| value as f32)).collect();
        let row = Row { utc: stamp.utc, synchronised: stamp.source.is_trusted(), values };
        let overflowing = sender.try_send(row).is_err();
        if overflowing && !self.overflowing {
            error!("mast samples are being lost: the disk does not keep up");
        }
        self.overflowing = overflowing;
    }

    /// Stores what has gathered, and keeps no more.
    pub fn stop(&mut self) {
        if let Some((sender, thread)) = self.thread.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}

impl Drop for Archiver {
    fn drop(&mut self) {
        self.stop();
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
