//! An engine with one device, on clocks that move only when a test moves them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use jiff::{SignedDuration, Timestamp};
use vigie_engine::{Engine, Now, PersistentState};
use vigie_model::{
    DeviceId, Forcing, LabOrder, Origin, PointId, Quality, Reading, Report, Sample, Stamp, Value,
};
use vigie_site::Site;

/// A whole hour. The tests count seconds from it.
const START: Timestamp = Timestamp::constant(1_750_003_200, 0);

pub const HEAD: &str = r#"
version = 1
name = "Test"
device = [{ name = "plant", link.modbus_tcp.address = "127.0.0.1:502" }]
"#;

/// Points that are read from the device. `encoding` is `i32` or `bit`.
pub fn read_points(names: &[&str], encoding: &str, first_address: usize) -> String {
    let point = |(index, name)| {
        let address = first_address + 2 * index;
        format!(
            "[[point]]\nname = '{name}'\n\
             source.modbus = {{ device = 'plant', address = {address}, type = '{encoding}' }}\n"
        )
    };
    names.iter().enumerate().map(point).collect()
}

/// The measurement `x`, and its statistics under their functions' names.
pub fn statistics_of_x(direction: bool) -> String {
    let point = |function| {
        format!(
            "[[point]]\nname = '{function}'\n\
             source.statistic = {{ of = 'x', function = '{function}', direction = {direction} }}\n"
        )
    };
    read_points(&["x"], "i32", 0) + &["mean", "min", "max", "std"].map(point).concat()
}

pub struct Unit {
    site: Arc<Site>,
    pub engine: Engine,
    pub now: Now,
    shown: Vec<Sample>,
    reports: Vec<(PointId, Sample)>,
    pub mast: Vec<(Stamp, Vec<Option<f64>>)>,
}

impl Unit {
    /// A unit with a synchronised clock, which has not yet run.
    pub fn new(tables: &str) -> Self {
        let site = Arc::new(vigie_site::parse(&format!("{HEAD}{tables}")).expect("a sound site"));
        let now = Now { monotonic: Instant::now(), system: START };
        let mut engine = Engine::new(Arc::clone(&site), PersistentState::default(), &[], now);
        engine.timekeeper().set_under_ntp(true);
        let shown = site.points.iter().map(|point| Sample::unknown(point.kind())).collect();
        Self { site, engine, now, shown, reports: Vec::new(), mast: Vec::new() }
    }

    /// Starts again from what a journal would hold.
    pub fn restart(&mut self, state: PersistentState) {
        let stored = self.site.points().filter(|(_, point)| point.is_stored());
        let latest = Vec::from_iter(stored.map(|(id, _)| (id, self.shown[id.0])));
        for (id, point) in self.site.points().filter(|(_, point)| !point.is_stored()) {
            self.shown[id.0] = Sample::unknown(point.kind());
        }
        self.engine = Engine::new(Arc::clone(&self.site), state, &latest, self.now);
        self.engine.timekeeper().set_under_ntp(true);
        self.turn();
    }

    fn id(&self, name: &str) -> PointId {
        self.site.point_id(name).expect("a point of the site")
    }

    pub fn give(&mut self, name: &str, value: Value, quality: Quality) {
        let reading = Reading {
            point: self.id(name),
            value: Some(value),
            quality,
            kind: vigie_model::ReadingKind::Polled,
        };
        self.engine.acquired(DeviceId(0), &Report::Alive(vec![reading]), self.now);
    }

    pub fn set(&mut self, name: &str, value: impl Into<f64>) {
        self.give(name, Value::Analog(value.into()), Quality::GOOD);
    }

    /// Forces a measurement for an hour, as good.
    pub fn force(&mut self, name: &str, value: f64) {
        let forcing = Forcing { value: Some(Value::Analog(value)), quality: Some(Quality::GOOD) };
        let hour = LabOrder::Start(Duration::from_secs(3600));
        for order in [hour, LabOrder::Force(name.into(), forcing)] {
            let tester = Origin::operator("ada", "bench".into());
            self.engine.lab(&tester, &order, self.now).expect("a sound order");
        }
    }

    pub fn turn(&mut self) {
        self.engine.acquired(DeviceId(0), &Report::Alive(Vec::new()), self.now);
        let output = self.engine.output(self.now);
        self.mast.extend(output.mast_samples);
        for update in output.updates {
            self.shown[update.point.0] = update.sample;
            self.reports.extend(update.report.then_some((update.point, update.sample)));
        }
    }

    /// Lets time pass without running.
    pub fn stall(&mut self, duration: Duration) {
        self.now.monotonic += duration;
        self.now.system += duration;
    }

    /// Runs twice a second, so that not every turn is a sample.
    pub fn run(&mut self, seconds: u32) {
        for _ in 0..2 * seconds {
            self.stall(Duration::from_millis(500));
            self.turn();
        }
    }

    /// Gives `x` one value for some seconds.
    pub fn hold(&mut self, value: f64, seconds: u32) {
        self.set("x", value);
        self.run(seconds);
    }

    pub fn step_clock(&mut self, seconds: i64) {
        self.now.system += SignedDuration::from_secs(seconds);
    }

    pub fn shows(&mut self, name: &str) -> (f64, Quality) {
        self.turn();
        let sample = self.shown[self.id(name).0];
        (sample.value.number().expect("a measurement"), sample.quality)
    }

    /// The value of a point that must be good.
    pub fn good(&mut self, name: &str) -> f64 {
        let (value, quality) = self.shows(name);
        assert_eq!(quality, Quality::GOOD, "{name}");
        value
    }

    /// Each report of a point: its second, its value to three places, and its quality.
    pub fn reports(&self, name: &str) -> Vec<(i64, f64, Quality)> {
        let own = self.reports.iter().filter(|(point, _)| *point == self.id(name));
        let told = |&(_, Sample { value, quality, stamp }): &(PointId, Sample)| {
            let value = value.number().expect("a measurement");
            (stamp.utc.duration_since(START).as_secs(), (value * 1e3).round() / 1e3, quality)
        };
        own.map(told).collect()
    }
}
