//! A recorder on a temporary directory, with the engine's thread replaced by a channel.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};

use jiff::Timestamp;
use tempfile::TempDir;
use vigie_hub::{Call, MasterQueue, Recorder, open_journal};
use vigie_model::*;

pub const SITE: &str = r#"
version = 1
name = "Test"
journal = { max_events = 1000000, commit_timeout_ms = 10000 }
gate.command_timeout_ms = 20000
point = [
    { name = "both", source.input.pin = 0, dnp3.index = 0, iec104.ioa = 1 },
    { name = "static", source.input.pin = 1, dnp3 = { index = 1, class = 0 } },
    { name = "power", source.transducer = { channel = 0, at_4ma = 0, at_20ma = 1 }, iec104.ioa = 2 },
    { name = "pulses", source.counter.pin = 2, iec104.ioa = 3 },
]

[dnp3]
listen = "127.0.0.1:0"
address = 10
master = [{ name = "dispatch", allow = ["127.0.0.1"] }]

[iec104]
listen = "127.0.0.1:0"
common_address = 1
master = [
    { name = "centre", allow = ["127.0.0.1"] },
    { name = "backup", allow = ["127.0.0.2"] },
]
"#;

pub const BOTH: PointId = PointId(0);
pub const STATIC: PointId = PointId(1);
pub const POWER: PointId = PointId(2);
pub const PULSES: PointId = PointId(3);
const STAMP: Stamp = Stamp::unsynchronised(Timestamp::UNIX_EPOCH);

pub fn change(point: PointId) -> Entry {
    Entry::Change {
        point,
        value: Value::Single(true),
        quality: Quality::GOOD,
        cause: Cause::Spontaneous,
    }
}

pub fn update(point: PointId, value: Value, report: bool) -> Update {
    Update { point, sample: Sample { value, quality: Quality::GOOD, stamp: STAMP }, report }
}

/// Takes every event that waits, and gives their numbers.
pub fn drain(queue: &mut MasterQueue) -> Vec<u64> {
    std::iter::from_fn(|| next(queue)).map(|event| event.seq.0).collect()
}

/// The next event, even if it has to be read from the disk.
pub fn next(queue: &mut MasterQueue) -> Option<Event> {
    while queue.peek_event().is_none() && queue.backlog() != Backlog::Read {
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    queue.next_event()
}

pub struct Unit {
    pub recorder: Recorder,
    pub calls: Receiver<Call>,
    pub directory: TempDir,
}

impl Unit {
    pub fn start(site: &str) -> Self {
        Self::open(tempfile::tempdir().unwrap(), site)
    }

    fn open(directory: TempDir, site: &str) -> Self {
        let site = Arc::new(vigie_site::parse(site).unwrap());
        let journal = open_journal(directory.path(), &site).unwrap();
        let (sender, calls) = mpsc::channel();
        let recorder = Recorder::new(site, journal, move |call| drop(sender.send(call)))
            .expect("its threads start");
        Self { recorder, calls, directory }
    }

    /// Ends without storing anything more, and starts again.
    pub fn crash_into(self, site: &str) -> Self {
        drop(self.recorder);
        Self::open(self.directory, site)
    }

    pub fn restart(mut self, site: &str) -> Self {
        self.recorder.store_cursors().unwrap();
        self.crash_into(site)
    }

    pub fn queue(&self, master: &str) -> MasterQueue {
        self.recorder.hub().queue(master).unwrap()
    }

    pub fn record(&mut self, entries: impl IntoIterator<Item = Entry>) {
        let entries = entries.into_iter().map(|entry| (STAMP, entry)).collect();
        self.recorder.record(entries, &[], &[]).unwrap();
    }

    /// Commits this many changes that every master is sent.
    pub fn changes(&mut self, count: usize) {
        self.record(vec![change(BOTH); count]);
    }

    pub fn update(&mut self, update: Update) {
        self.recorder.record(Vec::new(), &[update], &[]).unwrap();
    }

    /// The journal's write-ahead log, which every commit changes.
    pub fn written(&self) -> Vec<u8> {
        std::fs::read(self.directory.path().join("journal.sqlite-wal")).unwrap()
    }
}
