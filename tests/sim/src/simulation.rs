//! The fabric and all that is wired to it, in simulated time. Nothing here reads a clock.

use std::net::SocketAddrV4;
use std::time::Duration;

use anyhow::{Result, ensure};
use jiff::Timestamp;
use vigie_rig::{Clock, INPUTS, Rig};
use vigie_sdk::bus::Bus;
use vigie_sdk::bus::protocol::{LOOPS, WINDOW};

use crate::control::Status;
use crate::devices::Devices;
use crate::irig_clock::IrigClock;
use crate::plants::{Plant, Wind};
use crate::record::{Happening, Record};
use crate::wire::Wire;

/// How often the plant looks at the relays: every 200 µs at the usual clock.
const PLANT_STEP_CYCLES: u64 = 50;
/// The least time between two commanded inputs. Each gets its own stamp, and outlasts a short debounce.
const INPUT_SPACING: Duration = Duration::from_millis(10);
const HIGHEST_CURRENT_MA: f32 = 30.0;
const HIGHEST_WIND_M_S: f64 = 60.0;

pub struct Simulation {
    rig: Rig,
    plant: Box<dyn Plant>,
    irig: IrigClock,
    wire: Wire,
    record: Record,
    forced_currents: [Option<f32>; LOOPS],
    next_input: Duration,
    resets: u64,
}

impl Simulation {
    /// `origin` is the UTC of simulated time zero.
    pub fn new(
        clock: Clock,
        plant: Box<dyn Plant>,
        group: SocketAddrV4,
        origin: Timestamp,
    ) -> Self {
        let rig = Rig::with_inputs(clock, plant.contacts());
        Self {
            irig: IrigClock::new(rig.clk_hz(), origin),
            rig,
            plant,
            wire: Wire::new(group),
            record: Record::default(),
            forced_currents: [None; LOOPS],
            next_input: Duration::ZERO,
            resets: 0,
        }
    }

    pub fn time(&self) -> Duration {
        self.rig.elapsed()
    }

    /// Moves one short step forward.
    pub fn step(&mut self) {
        self.rig.step(PLANT_STEP_CYCLES);
        self.update_surroundings();
    }

    pub fn read(&mut self, offset: u32, words: u32) -> Result<Vec<u32>> {
        let end = u64::from(offset) + 4 * u64::from(words);
        ensure!(end <= WINDOW as u64, "{words} word(s) at {offset:#x} do not fit the fabric");
        let read = |offset| {
            let word = self.rig.read(offset);
            self.update_surroundings();
            Ok(word?)
        };
        (offset..end as u32).step_by(4).map(read).collect()
    }

    pub fn write(&mut self, offset: u32, value: u32) -> Result<()> {
        let outcome = self.rig.write(offset, value);
        self.update_surroundings();
        Ok(outcome?)
    }

    pub fn interrupt(&self) -> bool {
        self.rig.irq()
    }

    /// Drives an input and returns true, unless it is too soon after the previous one.
    pub fn try_set_input(&mut self, input: usize, high: bool) -> Result<bool> {
        ensure!(input < INPUTS, "there is no input {input}. They run from 0 to {}", INPUTS - 1);
        let due = self.time() >= self.next_input;
        if due {
            self.drive_inputs(1 << input, u32::from(high) << input);
            self.plant.operate(input, high);
            self.next_input = self.time() + INPUT_SPACING;
        }
        Ok(due)
    }

    pub fn cut_power(&mut self) {
        self.note(self.rig.cycle(), Happening::Reset);
        self.rig.power_cycle();
        self.resets += 1;
        self.update_surroundings();
    }

    pub fn loop_currents(&self) -> [f32; LOOPS] {
        let plant = self.plant.loop_currents();
        std::array::from_fn(|channel| self.forced_currents[channel].unwrap_or(plant[channel]))
    }

    pub fn force_current(&mut self, channel: usize, milliamperes: Option<f32>) -> Result<()> {
        ensure!(channel < LOOPS, "there is no channel {channel}. They run from 0 to {}", LOOPS - 1);
        ensure!(
            milliamperes.is_none_or(|current| (0.0..=HIGHEST_CURRENT_MA).contains(&current)),
            "a loop carries 0 to {HIGHEST_CURRENT_MA} mA"
        );
        self.forced_currents[channel] = milliamperes;
        Ok(())
    }

    pub fn devices(&self) -> Devices {
        self.plant.devices()
    }

    pub fn hold_wind(&mut self, wind: Option<Wind>) -> Result<()> {
        if let Some(Wind { speed_m_s, from_degrees }) = wind {
            ensure!(
                (0.0..=HIGHEST_WIND_M_S).contains(&speed_m_s),
                "the wind blows at 0 to {HIGHEST_WIND_M_S} m/s"
            );
            ensure!((0.0..=360.0).contains(&from_degrees), "a direction is 0 to 360 degrees");
        }
        self.plant.hold_wind(wind)
    }

    pub fn connect_irig(&mut self, connected: bool) {
        self.irig.set_connected(&mut self.rig.irig(), connected);
    }

    /// Takes a new measurement of the UTC of simulated time zero.
    pub fn follow_utc(&mut self, origin: Timestamp) {
        self.irig.follow(&mut self.rig.irig(), origin);
    }

    pub fn play_datagram(&mut self, source: SocketAddrV4, payload: &[u8]) {
        self.wire.play_datagram(&self.rig, source, payload);
    }

    pub fn play_frame(&mut self, frame: &[u8]) -> Result<u64> {
        self.wire.play_frame(&self.rig, frame)
    }

    pub fn record(&self) -> &Record {
        &self.record
    }

    pub fn status(&self, wall_time: Duration) -> Status {
        Status {
            inputs: bits(self.rig.inputs()),
            relays: bits(self.rig.relays().into()),
            relay_operations: self.rig.relay_closings(),
            interrupt: self.interrupt(),
            loop_currents_ma: self.loop_currents(),
            irig: self.irig.is_connected(),
            resets: self.resets,
            clk_hz: self.rig.clk_hz(),
            time_s: self.time().as_micros() as f64 / 1e6,
            lag_ms: wall_time.saturating_sub(self.time()).as_micros() as f64 / 1e3,
            group: self.wire.group,
            devices: self.devices().names(),
            wire: self.wire.counts(),
        }
    }

    fn update_surroundings(&mut self) {
        self.note_frames_and_relays();
        let now = self.time();
        let before = self.plant.contacts();
        self.plant.update(now, self.rig.relays());
        // Only contacts that moved are driven, so a commanded input stands until then.
        let after = self.plant.contacts();
        self.drive_inputs(before ^ after, after);

        self.irig.update(&mut self.rig.irig(), now);
    }

    fn drive_inputs(&mut self, pins: u32, levels: u32) {
        let changed = (self.rig.inputs() ^ levels) & pins;
        if changed == 0 {
            return;
        }
        self.rig.set_inputs(self.rig.inputs() ^ changed);
        for pin in (0..INPUTS).filter(|pin| changed >> pin & 1 == 1) {
            let level = u8::from(levels >> pin & 1 == 1);
            self.note(self.rig.cycle(), Happening::Input { pin, level });
        }
    }

    fn note_frames_and_relays(&mut self) {
        let frames = (self.wire.update(&self.rig).into_iter())
            .map(|(cycle, frame)| (cycle, Happening::Frame { hex: hex::encode(frame) }));
        let edges = self.rig.take_relay_edges().into_iter().map(|edge| {
            (edge.cycle, Happening::Relay { pin: edge.relay, level: edge.closed.into() })
        });
        let mut happenings = Vec::from_iter(frames.chain(edges));
        happenings.sort_by_key(|(cycle, _)| *cycle);
        happenings.into_iter().for_each(|(cycle, happening)| self.note(cycle, happening));
    }

    fn note(&mut self, cycle: u64, happening: Happening) {
        self.record.note(cycle as f64 / f64::from(self.rig.clk_hz()), happening);
    }
}

fn bits<const PINS: usize>(word: u32) -> [u8; PINS] {
    std::array::from_fn(|pin| u8::from(word >> pin & 1 == 1))
}
