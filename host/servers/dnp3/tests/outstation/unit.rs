//! The outstation on a real hub and journal, with the test in the engine's place.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use jiff::Timestamp;
use tempfile::TempDir;
use tokio::net::TcpListener;
use tokio::task::JoinHandle;
use tokio::time::{sleep, timeout};
use vigie_hub::{Call, Recorder, open_journal};
use vigie_model::{Cause, Entry, PointId, Quality, Sample, Stamp, Update, Value};

pub const DEADLINE: Duration = Duration::from_secs(30);

/// Binary input 0, in class 1.
pub const BREAKER: PointId = PointId(0);
/// Binary input 1, in class 3.
pub const DOOR: PointId = PointId(1);
/// Analog input 0, in class 2.
pub const POWER: PointId = PointId(2);
/// Counter 0, in class 2.
pub const ENERGY: PointId = PointId(3);

const POINTS: &str = r#"
version = 1
name = "Test"
gate.command_timeout_ms = 20000
point = [
    { name = "breaker", source.input.pin = 0, dnp3.index = 0 },
    { name = "door", source.input.pin = 1, dnp3 = { index = 1, class = 3 } },
    { name = "power", source.transducer = { channel = 0, at_4ma = 0, at_20ma = 20 }, dnp3.index = 0 },
    { name = "energy", source.counter.pin = 2, dnp3.index = 0 },
]
[dnp3]
listen = "127.0.0.1:0"
address = 10
master = [{ name = "centre", allow = ["127.0.0.1"] }]
"#;

pub struct Unit {
    pub address: SocketAddr,
    pub server: JoinHandle<()>,
    pub recorder: Recorder,
    pub overflowed: Arc<AtomicBool>,
    _state: TempDir,
}

impl Unit {
    /// `settings` continues the `[dnp3]` table.
    pub async fn start(settings: &str) -> Self {
        Self::with_journal(settings, "").await
    }

    /// `journal` continues the `[journal]` table. A slow machine must not pass for a failed disk.
    pub async fn with_journal(settings: &str, journal: &str) -> Self {
        let text = format!("{POINTS}{settings}\n[journal]\ncommit_timeout_ms = 10000\n{journal}");
        let site = Arc::new(vigie_site::parse(&text).unwrap());
        let state = TempDir::new().unwrap();
        let journal = open_journal(state.path(), &site).unwrap();
        let overflowed = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&overflowed);
        let engine = move |call| {
            flag.fetch_or(matches!(call, Call::Overflowed), Ordering::Relaxed);
        };
        let recorder = Recorder::new(site, journal, engine).expect("its threads start");
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        Self {
            address: listener.local_addr().unwrap(),
            server: tokio::spawn(vigie_dnp3::serve(listener, None, recorder.hub())),
            recorder,
            overflowed,
            _state: state,
        }
    }

    /// Journals changes of status points.
    pub fn switch(&mut self, changes: impl IntoIterator<Item = (PointId, bool)>) {
        let (entries, updates): (_, Vec<_>) = changes
            .into_iter()
            .map(|(point, on)| {
                let update = update(point, Value::Single(on), false);
                let entry = Entry::Change {
                    point,
                    value: update.sample.value,
                    quality: Quality::GOOD,
                    cause: Cause::Spontaneous,
                };
                ((update.sample.stamp, entry), update)
            })
            .unzip();
        self.recorder.record(entries, &updates, &[]).unwrap();
    }

    pub fn measure(&mut self, point: PointId, value: Value, report: bool) {
        let updates = [update(point, value, report)];
        self.recorder.record(Vec::new(), &updates, &[]).unwrap();
    }

    /// The place of the event with which a new connection would begin.
    pub fn first_unconfirmed(&self) -> Option<u64> {
        let mut queue = self.recorder.hub().queue("centre").unwrap();
        queue.peek_event().map(|event| event.seq.0)
    }
}

pub fn now() -> Stamp {
    Stamp::unsynchronised(Timestamp::now())
}

fn update(point: PointId, value: Value, report: bool) -> Update {
    let sample = Sample { value, quality: Quality::GOOD, stamp: now() };
    Update { point, sample, report }
}

pub async fn until(what: &str, mut condition: impl FnMut() -> bool) {
    let wait = async {
        while !condition() {
            sleep(Duration::from_millis(5)).await;
        }
    };
    assert!(timeout(DEADLINE, wait).await.is_ok(), "gave up waiting for {what}");
}
