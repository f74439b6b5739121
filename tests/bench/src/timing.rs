//! A timekeeper with a station clock, on the RTL or on arithmetic alone.

use std::time::{Duration, Instant};

use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};
use vigie_model::Stamp;
use vigie_rig::irig::{Cell, Frame};
use vigie_sdk::Ticks;
use vigie_sdk::irig::{IrigFrame, IrigLine};
use vigie_site::{IrigFormat, Time};
use vigie_time::{ClockReading, IrigStatus, Now, Timekeeper};

use crate::Bench;

/// The default settings for a format.
pub fn settings(irig: IrigFormat) -> Time {
    Time { irig, ..Time::default() }
}

/// The instant `seconds` after `start`.
pub fn after(start: Timestamp, seconds: f64) -> Timestamp {
    start + SignedDuration::from_secs_f64(seconds)
}

/// The B004 frame of that second, in UTC.
pub fn frame_at(utc: Timestamp) -> Frame {
    Frame::at(Offset::UTC.to_datetime(utc))
}

/// The cells as the fabric gives them.
pub fn bits(frame: Frame) -> u128 {
    let cells = frame.cells();
    cells.iter().rfold(0, |bits, &cell| bits << 1 | u128::from(cell == Cell::One))
}

/// A host that reads the RTL in simulated time. Its system clock was never set.
pub struct Host {
    /// The fabric.
    pub bench: Bench,
    /// The clock under test.
    pub keeper: Timekeeper,
    start: Instant,
}

impl Host {
    /// A host on a fabric whose station clock sends B004.
    pub fn on(bench: Bench) -> Self {
        let mut keeper = Timekeeper::new(&settings(IrigFormat::B004));
        keeper.attach(bench.rig().clk_hz());
        Self { bench, keeper, start: Instant::now() }
    }

    /// The host's clocks.
    pub fn now(&self) -> Now {
        let elapsed = self.bench.rig().elapsed();
        Now { monotonic: self.start + elapsed, system: Timestamp::UNIX_EPOCH + elapsed }
    }

    /// Shows the fabric to the timekeeper.
    pub fn observe(&mut self) {
        let irig = self.bench.irig();
        self.keeper.observe(&ClockReading {
            frame: irig.latest().expect("the frame"),
            line: irig.line().expect("the line"),
            ticks: self.bench.now().expect("the counter"),
            at: self.now(),
        });
    }

    /// The state of the input.
    pub fn irig(&self) -> IrigStatus {
        self.keeper.status(self.now()).irig.expect("a site with IRIG-B")
    }
}

/// A timekeeper whose readings are computed, so that hours pass at once. Times are true seconds
/// from the counter's start.
pub struct Computed {
    /// The clock under test.
    pub keeper: Timekeeper,
    /// The time now.
    pub seconds: f64,
    /// The counter's true rate. Change it with [`Computed::set_ppm`].
    hz: f64,
    /// The counter at time 0, had it always run at that rate.
    pub phase: f64,
    /// What the system clock read at time 0.
    pub system: Timestamp,
    /// The fabric's latest frame.
    pub frame: Option<IrigFrame>,
    start: Instant,
}

impl Computed {
    /// The counter's nominal rate.
    pub const HZ: u32 = 50_000_000;

    /// An exact oscillator, and a system clock that was never set.
    pub fn new(settings: &Time) -> Self {
        let mut computed = Self {
            keeper: Timekeeper::new(settings),
            seconds: 0.0,
            hz: Self::HZ.into(),
            phase: 0.0,
            system: Timestamp::UNIX_EPOCH,
            frame: None,
            start: Instant::now(),
        };
        computed.keeper.attach(Self::HZ);
        computed
    }

    /// Sets how fast the oscillator runs from now on.
    pub fn set_ppm(&mut self, ppm: f64) {
        let hz = f64::from(Self::HZ) * (1.0 + ppm / 1e6);
        self.phase += (self.hz - hz) * self.seconds;
        self.hz = hz;
    }

    /// The fabric's stamp of an edge at that time.
    pub fn ticks(&self, seconds: f64) -> Ticks {
        Ticks((self.phase + seconds * self.hz).ceil() as u64)
    }

    /// The timekeeper's stamp of an edge at that time.
    pub fn stamp(&self, seconds: f64) -> Stamp {
        self.keeper.stamp(self.ticks(seconds))
    }

    /// The host's clocks.
    pub fn now(&self) -> Now {
        Now {
            monotonic: self.start + Duration::from_secs_f64(self.seconds),
            system: after(self.system, self.seconds),
        }
    }

    /// The unit's time.
    pub fn time(&self) -> Stamp {
        self.keeper.now(self.now())
    }

    /// The state of the input.
    pub fn irig(&self) -> IrigStatus {
        self.keeper.status(self.now()).irig.expect("a site with IRIG-B")
    }

    /// Takes a reading now, and lets `delay` pass before the host's clocks are read.
    pub fn observe_late(&mut self, delay: f64) {
        let ticks = self.ticks(self.seconds);
        self.seconds += delay;
        let line = IrigLine {
            high: false,
            rises: 100,
            high_ms: 300,
            bad_widths: 0,
            bad_periods: 0,
            bad_markers: 0,
        };
        self.keeper.observe(&ClockReading { at: self.now(), ticks, frame: self.frame, line });
    }

    /// Lets time pass, and then takes a reading.
    pub fn wait(&mut self, seconds: f64) {
        self.seconds += seconds;
        self.observe_late(0.0);
    }

    /// Sends a frame whose on-time edge is now, and takes a reading as it ends.
    pub fn send_bits(&mut self, cells: u128) {
        self.frame = Some(IrigFrame {
            sequence: self.frame.map_or(1, |last| last.sequence + 1),
            on_time: self.ticks(self.seconds),
            cells,
        });
        self.wait(1.0);
    }

    /// Like [`Computed::send_bits`].
    pub fn send(&mut self, frame: Frame) {
        self.send_bits(bits(frame));
    }

    /// Sends the frames of a clock that read `start` at time 0.
    pub fn follow(&mut self, start: Timestamp, frames: usize) {
        (0..frames).for_each(|_| self.send(frame_at(after(start, self.seconds))));
    }
}
