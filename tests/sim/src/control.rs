//! The simulator's own commands, which travel as JSON inside the bus's protocol.

use std::net::SocketAddrV4;
use std::path::Path;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use vigie_rig::{INPUTS, RELAYS};
use vigie_sdk::bus::SimBus;
use vigie_sdk::bus::protocol::LOOPS;

use crate::plants::Wind;
use crate::wire;

/// Each is answered with `null`, unless it says otherwise.
#[derive(Debug, Deserialize, Serialize)]
pub enum Command {
    Input {
        input: usize,
        high: bool,
    },
    /// Answered with a [`Status`].
    Status,
    /// Answered with a page of the record, which is empty at its end.
    Record {
        from: Option<u64>,
    },
    Reset,
    /// `None` gives the loop back to the plant.
    Current {
        channel: usize,
        milliamperes: Option<f32>,
    },
    Irig {
        connected: bool,
    },
    /// Answered with the value that `frames_played` has once this frame is played.
    Frame(Vec<u8>),
    /// `None` lets it wander.
    Wind(Option<Wind>),
    /// Answered with the state and the readings of the device of this name.
    Device(String),
    Silence {
        device: String,
        silent: bool,
    },
    /// `None` gives the reading back to the plant.
    Set {
        device: String,
        reading: String,
        value: Option<f64>,
    },
}

/// What `vigie-sim status` prints. docs/develop/simulator.md describes each key.
#[derive(Debug, Deserialize, Serialize)]
pub struct Status {
    pub inputs: [u8; INPUTS],
    pub relays: [u8; RELAYS],
    pub relay_operations: [u64; RELAYS],
    pub interrupt: bool,
    pub loop_currents_ma: [f32; LOOPS],
    pub irig: bool,
    pub resets: u64,
    pub clk_hz: u32,
    pub time_s: f64,
    pub lag_ms: f64,
    pub group: SocketAddrV4,
    pub devices: Vec<String>,
    #[serde(flatten)]
    pub wire: wire::Counts,
}

/// A running simulator, seen from another process.
pub struct Remote(SimBus);

impl Remote {
    pub fn connect(socket: &Path) -> Result<Self> {
        Ok(Self(SimBus::connect(socket)?))
    }

    pub fn send<Answer: DeserializeOwned>(&self, command: &Command) -> Result<Answer> {
        let answer = self.0.control(&serde_json::to_vec(command)?)?;
        serde_json::from_slice(&answer)
            .context("the simulator that is running is another version. Restart it")
    }

    pub fn status(&self) -> Result<Status> {
        self.send(&Command::Status)
    }

    /// Returns once the frame has left the pins, so that the caller can look for its effect.
    pub fn play_frame(&self, frame: Vec<u8>) -> Result<()> {
        wire::check_length(&frame)?;
        let turn: u64 = self.send(&Command::Frame(frame))?;
        while self.status()?.wire.frames_played < turn {
            thread::sleep(Duration::from_millis(1));
        }
        Ok(())
    }
}
