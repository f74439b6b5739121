//! Lists on a temporary directory, with the test in the engine's place.

use std::sync::Arc;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use tempfile::TempDir;
use vigie_alarms::Actor;
use vigie_historian::*;
use vigie_hub::{Recorder, open_journal};
use vigie_model::*;

pub const SITE: &str = r#"
version = 1
name = "Test"
alarms.time_zone = "EET-2EEST,M3.5.0/3,M10.5.0/4"
point = [
    { name = "door", source.input.pin = 0, alarm = { equipment = 'S\20kV', signal = "Ușă 100%_open" } },
    { name = "gas", source.input.pin = 1, alarm = { equipment = 'S\110kV\Bay', signal = "<b>Gas</b>", priority = "alarm" } },
    { name = "trip", source.input.pin = 2, alarm = { equipment = 'S\110kV B', signal = "'; DROP TABLE events; --", priority = "major" } },
    { name = "sum", source.input.pin = 3, alarm = { equipment = 'S\20kV', signal = '=SUM(1,"2");@A1', priority = "warning" } },
    { name = "volts", source.transducer = { channel = 0, at_4ma = 0, at_20ma = 200 }, alarm.limits.high_alarm = 130 },
]
"#;

pub const DOOR: PointId = PointId(0);
pub const GAS: PointId = PointId(1);
pub const TRIP: PointId = PointId(2);
pub const SUM: PointId = PointId(3);
pub const VOLTS: PointId = PointId(4);
/// The unit's time at every start. In the site's zone it is half past midnight on 2 July.
pub const START: &str = "2026-07-01T21:30:00Z";

pub fn ana() -> Actor {
    Actor { operator: "ana".into(), workstation: "desk".into() }
}

pub fn main_stack() -> List {
    List::Alarms("main".into())
}

pub fn stamp(time: &str) -> Stamp {
    Stamp { utc: time.parse::<Timestamp>().unwrap(), source: TimeSource::Irig }
}

pub fn everything() -> Query {
    Query { limit: Query::MAX_ROWS, ..Query::default() }
}

#[track_caller]
pub fn wait_for(mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !condition() {
        assert!(Instant::now() < deadline, "waited in vain");
        std::thread::sleep(Duration::from_millis(20));
    }
}

pub struct Unit {
    running: Option<(Lists, Worker)>,
    pub recorder: Recorder,
    pub directory: TempDir,
}

impl Unit {
    pub fn start(site: &str) -> Self {
        let mut unit = Self::without_lists(site, tempfile::tempdir().unwrap());
        unit.start_lists();
        unit
    }

    pub fn without_lists(site: &str, directory: TempDir) -> Self {
        let site = Arc::new(vigie_site::parse(site).unwrap());
        let journal = open_journal(directory.path(), &site).unwrap();
        let recorder = Recorder::new(site, journal, drop).expect("its threads start");
        recorder.set_clock(Instant::now(), stamp(START));
        Self { running: None, recorder, directory }
    }

    pub fn start_lists(&mut self) {
        self.running = Some(Lists::start(self.directory.path(), &self.recorder.hub()).unwrap());
    }

    pub fn stop_lists(&mut self) {
        self.running = None;
    }

    pub fn lists(&self) -> &Lists {
        &self.running.as_ref().unwrap().0
    }

    pub fn database(&self) -> rusqlite::Connection {
        rusqlite::Connection::open(self.directory.path().join("lists.sqlite")).unwrap()
    }

    pub fn set(&mut self, point: PointId, on: bool) {
        self.set_at(point, [on], START);
    }

    /// Turns the door ON and OFF by turns, for an even number of events.
    pub fn rattle(&mut self, events: usize) {
        self.set_at(DOOR, (0..events).map(|index| index % 2 == 0), START);
    }

    pub fn set_at(
        &mut self,
        point: PointId,
        positions: impl IntoIterator<Item = bool>,
        time: &str,
    ) {
        let (mut entries, mut updates) = (Vec::new(), Vec::new());
        for value in positions.into_iter().map(Value::Single) {
            let entry =
                Entry::Change { point, value, quality: Quality::GOOD, cause: Cause::Spontaneous };
            entries.push((stamp(time), entry));
            updates.push(Update { point, sample: Sample::good(value, stamp(time)), report: false });
        }
        self.recorder.record(entries, &updates, &[]).unwrap();
    }

    /// Publishes a state that makes no entry in the journal.
    pub fn update(&mut self, point: PointId, value: Value) {
        let update = Update { point, sample: Sample::good(value, stamp(START)), report: false };
        self.recorder.record(Vec::new(), &[update], &[]).unwrap();
    }

    pub fn rows(&self, list: &List) -> Vec<Row> {
        self.lists().page(list, &everything()).unwrap().rows
    }

    /// Waits until a list has exactly this many rows.
    #[track_caller]
    pub fn expect(&self, list: &List, count: usize) -> Vec<Row> {
        wait_for(|| self.rows(list).len() == count);
        self.rows(list)
    }

    pub fn acknowledge_all(&self) -> Result<usize, Error> {
        let ids = self.rows(&main_stack()).iter().map(|row| row.id).collect();
        self.lists().acknowledge("main", &ids, &ana())
    }
}
