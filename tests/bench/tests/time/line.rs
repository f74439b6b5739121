//! Faults of the line, on the RTL.

use vigie_bench::Bench;
use vigie_bench::timing::{Host, after, frame_at};
use vigie_model::TimeSource::{self, Holdover, Irig};
use vigie_rig::irig::Cell;
use vigie_time::LineState;

use crate::NOON;

/// Two ticks of the slow model.
const TOLERANCE_US: i128 = 8;

/// A station clock on the slow model, whose first frame began at cycle `origin`.
struct Station {
    host: Host,
    origin: u64,
    second: u32,
}

impl Station {
    fn locked() -> Self {
        let host = Host::on(Bench::slow());
        host.bench.rig().play_irig(&[Cell::Marker]);
        let origin = host.bench.rig().irig().end().ceil() as u64;
        let mut station = Self { host, origin, second: 0 };
        (0..2).for_each(|_| station.send(|_| {}));
        station.assert_time(Irig);
        station
    }

    /// Plays the next second, as `damage` leaves it, while the host polls.
    fn send(&mut self, damage: impl FnOnce(&mut Vec<Cell>)) {
        let mut cells = frame_at(after(NOON, self.second.into())).cells().to_vec();
        damage(&mut cells);
        let hz = u64::from(self.host.bench.rig().clk_hz());
        let start = self.origin + u64::from(self.second) * hz;
        self.host.bench.rig().irig().play_from(start as f64, &cells);
        for tenth in 1..=10 {
            let rig = self.host.bench.rig();
            rig.step(start + tenth * hz / 10 - hz / 1000 - rig.cycle());
            self.host.observe();
        }
        self.second += 1;
    }

    #[track_caller]
    fn assert_time(&self, source: TimeSource) {
        let bench = &self.host.bench;
        let seconds = (bench.rig().cycle() - self.origin) as f64 / f64::from(bench.rig().clk_hz());
        let stamp = self.host.keeper.stamp(bench.instant());
        let error = stamp.utc.duration_since(after(NOON, seconds));
        assert!(error.as_micros().abs() <= TOLERANCE_US, "{error:?}");
        assert_eq!(stamp.source, source);
    }
}

fn assert_reported(state: LineState, inverted: bool, damage: impl Fn(&mut Vec<Cell>)) {
    let mut station = Station::locked();
    station.host.bench.rig().irig().set_inverted(inverted);
    (0..6).for_each(|_| station.send(&damage));
    let irig = station.host.irig();
    assert_eq!((irig.line, irig.failed, irig.accepted), (state, true, 1));
    station.assert_time(Holdover);

    station.host.bench.rig().irig().set_inverted(false);
    (0..5).for_each(|_| station.send(|_| {}));
    let irig = station.host.irig();
    assert_eq!((irig.line, irig.failed, irig.steps), (LineState::Sound, false, 0));
    station.assert_time(Irig);
}

#[test]
fn a_cell_that_slips_after_lock_is_exposed_by_the_markers_within_its_frame() {
    let mut station = Station::locked();
    station.send(|cells| {
        cells.remove(31);
        cells.insert(95, Cell::Zero);
    });
    assert_eq!(station.host.bench.irig().line().unwrap().bad_markers, 1);
    let irig = station.host.irig();
    assert_eq!((irig.accepted, irig.fault), (1, None));
    station.assert_time(Irig);
    station.send(|_| {});
    assert_eq!(station.host.irig().accepted, 2);
    station.assert_time(Irig);
}

#[test]
fn a_line_stuck_low_is_reported_and_does_not_move_the_time() {
    assert_reported(LineState::StuckLow, false, Vec::clear);
}

#[test]
fn a_line_stuck_high_is_reported_and_does_not_move_the_time() {
    assert_reported(LineState::StuckHigh, true, Vec::clear);
}

#[test]
fn an_inverted_line_is_reported_and_does_not_move_the_time() {
    assert_reported(LineState::Inverted, true, |_| {});
}

#[test]
fn noise_in_place_of_the_signal_is_reported_and_does_not_move_the_time() {
    let pulse = |n: u32| {
        let high_us = 40 + n * 617 % 3_900;
        Cell::Pulse { high_us, low_us: 4_000 - high_us }
    };
    assert_reported(LineState::Noisy, false, |cells| *cells = (0..250).map(pulse).collect());
}

#[test]
fn one_glitch_in_each_frame_is_reported_as_noise() {
    let pulse = |high_us, low_us| Cell::Pulse { high_us, low_us };
    assert_reported(LineState::Noisy, false, |cells| {
        cells.splice(42..43, [pulse(2_000, 3_000), pulse(20, 4_980)]);
    });
}
