//! An engine with two devices and no fabric, on a clock that the test moves.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use vigie_engine::{Effect, Engine, Now, PersistentState};
use vigie_model::*;
use vigie_site::Site;

pub const ON: Value = Value::Single(true);
pub const OFF: Value = Value::Single(false);
pub const GOOD: Quality = Quality::GOOD;

/// `a1`, `a2` and `x1`, `x2` come from the device `near`; `b1` and `y1` from `far`.
const DEVICES: &str = r#"
version = 1
name = "Test"
[[template]]
each = [{ name = "near" }, { name = "far" }]
device = [{ name = "{name}", link.iec104 = { address = "127.0.0.1:{2500 + n}", common_address = 1 }, stale_ms = 60000 }]
point = [{ name = "{name}.failed", source.device_failed = "{name}" }]
[[template]]
each = [{ first = 1, last = 2, s = "a", m = "x", device = "near", order = 0 }, { first = 1, s = "b", m = "y", device = "far", order = 2 }]
[[template.point]]
name = "{s}{n}"
source.iec104 = { device = "{device}", kind = "single", ioa = "{n}" }
groups = ["1:{order + n}", "2:{order + n}"]
[[template.point]]
name = "{m}{n}"
source.iec104 = { device = "{device}", kind = "analog", ioa = "{100 + n}" }
[[template]]
each = [{}]
point = [
    { name = "strict", source.group = { number = 1, delay_ms = 500 } },
    { name = "lenient", source.group = { number = 2, delay_ms = 500, invalid = "ignore" } },
    { name = "late", source.late_events = 1 },
]
"#;

pub struct Plant {
    site: Arc<Site>,
    engine: Engine,
    began: Instant,
    pub ms: i64,
    pub state: String,
    stored: BTreeMap<PointId, Sample>,
    shown: BTreeMap<PointId, Sample>,
    events: Vec<(Stamp, Entry)>,
}

pub fn utc(ms: i64) -> Timestamp {
    Timestamp::from_millisecond(1_800_000_000_000 + ms).unwrap()
}

impl Plant {
    /// Adds points, each a name and a source. Everything has been read as OFF or 0, ten seconds ago.
    pub fn with(points: &[(&str, &str)]) -> Self {
        let points = points
            .iter()
            .map(|(name, source)| format!("[[point]]\nname = \"{name}\"\nsource.{source}\n"));
        Self::with_tables(&String::from_iter(points))
    }

    /// Adds any tables.
    pub fn with_tables(tables: &str) -> Self {
        let site = Arc::new(vigie_site::parse(&format!("{DEVICES}{tables}")).unwrap());
        let now = Now { monotonic: Instant::now(), system: utc(0) };
        let mut plant = Self {
            engine: Engine::new(Arc::clone(&site), PersistentState::default(), &[], now),
            site,
            began: now.monotonic,
            ms: 0,
            state: "{}".into(),
            stored: BTreeMap::new(),
            shown: BTreeMap::new(),
            events: Vec::new(),
        };
        plant.engine.timekeeper().set_under_ntp(true);
        plant.read_all();
        plant.wait(10_000);
        plant.events.clear();
        plant
    }

    pub fn read_all(&mut self) {
        self.read(&[
            ("a1", OFF),
            ("a2", OFF),
            ("x1", Value::Analog(0.0)),
            ("x2", Value::Analog(0.0)),
        ]);
        self.read(&[("b1", OFF), ("y1", Value::Analog(0.0))]);
    }

    fn now(&self) -> Now {
        Now { monotonic: self.began + Duration::from_millis(self.ms as u64), system: utc(self.ms) }
    }

    fn id(&self, name: &str) -> PointId {
        self.site.point_id(name).expect(name)
    }

    /// A reading with the source's own time.
    pub fn at(&self, ms: i64, name: &str, value: Value) -> Reading {
        let stamp = Stamp { utc: utc(ms), source: TimeSource::Irig };
        Reading {
            point: self.id(name),
            value: Some(value),
            quality: GOOD,
            kind: ReadingKind::Event(Some(stamp)),
        }
    }

    /// One poll of one device.
    pub fn read(&mut self, values: &[(&str, Value)]) {
        let reading = |&(name, value): &(&str, Value)| Reading {
            kind: ReadingKind::Polled,
            ..self.at(0, name, value)
        };
        self.tell(values.iter().map(reading).collect());
    }

    pub fn tell(&mut self, readings: Vec<Reading>) {
        let device = self.site.points[readings[0].point.0].source.device().unwrap().to_owned();
        self.report(&device, &Report::Alive(readings));
    }

    pub fn report(&mut self, device: &str, report: &Report) {
        let id = self.site.devices().find(|(_, known)| known.name == device).unwrap().0;
        self.engine.acquired(id, report, self.now());
        self.wait(0);
    }

    pub fn wait(&mut self, ms: i64) {
        self.ms += ms;
        let output = self.engine.output(self.now());
        self.events.extend(output.entries);
        if let Some(state) = output.state {
            self.state = serde_json::to_string(&state).unwrap();
        }
        self.shown.extend(output.updates.iter().map(|update| (update.point, update.sample)));
        for Update { point, sample, .. } in output.unforced {
            if self.site.points[point.0].is_stored() {
                self.stored.insert(point, sample);
            }
        }
    }

    pub fn lab(&mut self, order: &LabOrder) {
        self.engine.lab(&Origin::operator("ada", "bench".into()), order, self.now()).unwrap();
        self.wait(0);
    }

    pub fn force(&mut self, name: &str, value: Value, quality: Option<Quality>) {
        self.lab(&LabOrder::Start(Duration::from_secs(60)));
        self.lab(&LabOrder::Force(name.into(), Forcing { value: Some(value), quality }));
    }

    /// Selects and executes a command, as an operator must.
    pub fn command(&mut self, name: &str, value: CommandValue) -> Result<Option<Effect>, Refusal> {
        let id = self.site.commands().find(|(_, command)| command.name == name).unwrap().0;
        let (origin, now) = (Origin::operator("ada", "bench".into()), self.now());
        let selected = self.engine.request(&origin, Request::Select(id, value), now);
        let verdict =
            selected.and_then(|_| self.engine.request(&origin, Request::Execute(id, value), now));
        self.wait(0);
        verdict
    }

    pub fn end_command(&mut self, name: &str, outcome: Result<(), Refusal>) {
        self.engine.command_ended(name, &outcome, self.now());
        self.wait(0);
    }

    /// What the journal says of the commands that were sent: each one's doubt, if it has one.
    pub fn sent(&self) -> Vec<Option<&str>> {
        let doubts = self.events.iter().filter_map(|(_, entry)| match entry {
            Entry::Sent { doubt, .. } => Some(doubt.as_deref()),
            _ => None,
        });
        doubts.collect()
    }

    /// Whether a master may rely on the time of each of a point's events.
    pub fn trusted(&self, name: &str) -> Vec<bool> {
        let is_own =
            |entry: &Entry| matches!(entry, Entry::Change { point, .. } if *point == self.id(name));
        self.events
            .iter()
            .filter(|(_, entry)| is_own(entry))
            .map(|(stamp, _)| stamp.source.is_trusted())
            .collect()
    }

    /// Applies the same site again.
    pub fn apply(&mut self) {
        let latest = Vec::from_iter(self.stored.clone());
        self.engine.change_site(Arc::clone(&self.site), &latest, self.now());
        self.wait(0);
    }

    pub fn restart(&mut self) {
        let (state, latest) =
            (serde_json::from_str(&self.state).unwrap(), Vec::from_iter(self.stored.clone()));
        self.engine = Engine::new(Arc::clone(&self.site), state, &latest, self.now());
        self.wait(0);
    }

    pub fn holds(&self, name: &str) -> (Value, Quality) {
        let sample = self.shown[&self.id(name)];
        (sample.value, sample.quality)
    }

    /// A point's events, each as its time, value and quality.
    pub fn events(&self, name: &str) -> Vec<(Timestamp, Value, Quality)> {
        let of_point = |(stamp, entry): &(Stamp, Entry)| match *entry {
            Entry::Change { point, value, quality, .. } if point == self.id(name) => {
                Some((stamp.utc, value, quality))
            }
            _ => None,
        };
        self.events.iter().filter_map(of_point).collect()
    }
}
