//! A station clock that sends the system's UTC as IRIG-B004.

use std::time::Duration;

use jiff::Timestamp;
use jiff::tz::Offset;
use vigie_rig::irig::{Cell, Frame, IrigPlayer};

const CELL_NANOS: i128 = 10_000_000;
const CELLS_PER_SECOND: i128 = 100;
/// A smaller disagreement is the error of reading two clocks, not a step of the system's.
const STEP_NANOS: u128 = 1_000_000;

pub struct IrigClock {
    clk_hz: u32,
    /// The UTC of cycle 0, in nanoseconds since 1970.
    origin: i128,
    /// The first cell not yet queued, counted since 1970.
    next_cell: i128,
    connected: bool,
}

impl IrigClock {
    pub fn new(clk_hz: u32, origin: Timestamp) -> Self {
        Self { clk_hz, origin: origin.as_nanosecond(), next_cell: 0, connected: true }
    }

    pub fn is_connected(&self) -> bool {
        self.connected
    }

    pub fn set_connected(&mut self, line: &mut IrigPlayer, connected: bool) {
        self.connected = connected;
        if !connected {
            self.interrupt(line);
        }
    }

    /// Takes a new measurement of cycle 0's UTC, and follows it if the system clock has stepped.
    pub fn follow(&mut self, line: &mut IrigPlayer, origin: Timestamp) {
        if origin.as_nanosecond().abs_diff(self.origin) > STEP_NANOS {
            self.origin = origin.as_nanosecond();
            self.interrupt(line);
        }
    }

    /// Queues the next cell. Call it at least once in each cell's 10 ms.
    pub fn update(&mut self, line: &mut IrigPlayer, now: Duration) {
        let upcoming = (self.origin + now.as_nanos() as i128) / CELL_NANOS + 1;
        if self.connected && upcoming >= self.next_cell {
            let start = (upcoming * CELL_NANOS - self.origin) as f64 * f64::from(self.clk_hz) / 1e9;
            line.play_from(start, cell(upcoming).as_slice());
            self.next_cell = upcoming + 1;
        }
    }

    fn interrupt(&mut self, line: &mut IrigPlayer) {
        line.clear();
        self.next_cell = 0;
    }
}

fn cell(number: i128) -> Option<Cell> {
    let instant = Timestamp::from_nanosecond(number * CELL_NANOS).ok()?;
    let cells = Frame::at(Offset::UTC.to_datetime(instant)).cells();
    Some(cells[number.rem_euclid(CELLS_PER_SECOND) as usize])
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The start and the width of each pulse, in milliseconds.
    fn pulses(
        clock: &mut IrigClock,
        line: &mut IrigPlayer,
        millis: std::ops::Range<u64>,
    ) -> Vec<(u64, u64)> {
        let mut pulses: Vec<(u64, u64)> = Vec::new();
        for now in millis {
            clock.update(line, Duration::from_millis(now));
            match pulses.last_mut() {
                _ if !line.level(now) => {}
                Some((start, width)) if *start + *width == now => *width += 1,
                _ => pulses.push((now, 1)),
            }
        }
        pulses
    }

    fn at(time: &str) -> Timestamp {
        format!("2025-03-01T12:00:{time}Z").parse().unwrap()
    }

    #[test]
    fn the_reference_marker_rises_on_the_true_second() {
        let (mut clock, mut line) = (IrigClock::new(1000, at("04.987")), IrigPlayer::new(1000));
        // Two markers, then second 5 as 1, 0, 1, 0.
        let expected = [(3, 8), (13, 8), (23, 5), (33, 2), (43, 5), (53, 2)];
        assert_eq!(pulses(&mut clock, &mut line, 0..60), expected);
    }

    #[test]
    fn a_step_back_of_the_system_clock_is_followed() {
        let (mut clock, mut line) = (IrigClock::new(1000, at("30.000")), IrigPlayer::new(1000));
        pulses(&mut clock, &mut line, 0..100);
        clock.follow(&mut line, at("01.895"));
        assert_eq!(pulses(&mut clock, &mut line, 100..135), [(105, 8), (115, 2), (125, 5)]);
    }
}
