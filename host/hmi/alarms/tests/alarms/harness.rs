//! A machine on a small site, with a clock that moves one second for each thing done.

use std::sync::Arc;

use jiff::Timestamp;
use vigie_alarms::*;
use vigie_model::{PointId, Quality, Sample, Stamp, Value};

pub const SITE: &str = r#"
version = 1
name = "Test"
point = [
    { name = "event", source.input.pin = 0 },
    { name = "warning", source.input.pin = 1, alarm.priority = "warning" },
    { name = "alarm", source.input.pin = 2, alarm.priority = "alarm" },
    { name = "major", source.input.pin = 3, alarm.priority = "major" },
    { name = "volts", source.transducer = { channel = 0, at_4ma = 0, at_20ma = 200 }, alarm.limits = { low_alarm = 90, low_warning = 100, high_warning = 120, high_alarm = 130, hysteresis = 2 } },
]
"#;

pub const EVENT: PointId = PointId(0);
pub const WARNING: PointId = PointId(1);
pub const ALARM: PointId = PointId(2);
pub const MAJOR: PointId = PointId(3);
pub const VOLTS: PointId = PointId(4);

pub fn second(second: i64) -> Timestamp {
    Timestamp::from_second(second).unwrap()
}

fn ana() -> Actor {
    Actor { operator: "ana".into(), workstation: "desk".into() }
}

pub struct Hmi {
    pub machine: Machine,
    stored: Stored,
    seconds: i64,
}

impl Hmi {
    /// Every status point has been read, and is OFF.
    pub fn new(site: &str) -> Self {
        let machine = Machine::new(Arc::new(vigie_site::parse(site).unwrap()), Stored::default());
        let mut hmi = Self { machine, stored: Stored::default(), seconds: 0 };
        let off = Sample::good(Value::Single(false), Stamp::unsynchronised(second(0)));
        [EVENT, WARNING, ALARM, MAJOR]
            .into_iter()
            .for_each(|point| hmi.machine.observe(point, off));
        hmi
    }

    pub fn restart(&mut self, site: &str) {
        self.messages();
        self.machine =
            Machine::new(Arc::new(vigie_site::parse(site).unwrap()), self.stored.clone());
    }

    fn tick(&mut self) -> Stamp {
        self.seconds += 1;
        Stamp::unsynchronised(second(self.seconds))
    }

    pub fn set(&mut self, point: PointId, on: bool) {
        self.set_with(point, on, Quality::GOOD);
    }

    pub fn set_with(&mut self, point: PointId, on: bool, quality: Quality) {
        let stamp = self.tick();
        self.machine.change(point, Sample { value: Value::Single(on), quality, stamp });
    }

    pub fn measure(&mut self, volts: f64, quality: Quality) {
        let stamp = self.tick();
        self.machine.observe(VOLTS, Sample { value: Value::Analog(volts), quality, stamp });
    }

    pub fn acknowledge_id(&mut self, stack: &str, id: u64) -> usize {
        let stamp = self.tick();
        self.machine.acknowledge(stack, &[id].into(), &ana(), stamp)
    }

    pub fn acknowledge(&mut self) -> usize {
        self.row().map_or(0, |row| self.acknowledge_id("main", row.id))
    }

    pub fn adjust(&mut self, json: &str) -> Result<(), Refused> {
        let stamp = self.tick();
        self.machine.adjust(serde_json::from_str(json).unwrap(), &ana(), stamp)
    }

    /// The only alarm of the stack `main`.
    pub fn row(&self) -> Option<Row> {
        let mut rows = self.machine.alarms("main");
        assert!(rows.len() <= 1, "{rows:?}");
        rows.pop()
    }

    pub fn phase(&self) -> Option<Phase> {
        self.row()?.phase
    }

    pub fn state(&self, point: PointId) -> Message {
        self.machine.states().into_iter().find(|row| row.id == point.0 as u64).unwrap().message
    }

    pub fn messages(&mut self) -> Vec<Message> {
        let output = self.machine.output();
        self.stored.records.extend(output.records);
        self.stored.overrides = output.overrides.unwrap_or(self.stored.overrides.clone());
        self.stored.sessions = output.sessions.unwrap_or(self.stored.sessions.clone());
        self.stored.last_id = output.last_id;
        output.messages
    }

    /// The new events, as "signal: state".
    pub fn events(&mut self) -> Vec<String> {
        self.messages().iter().map(|event| format!("{}: {}", event.signal, event.state)).collect()
    }
}
