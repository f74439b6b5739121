//! The arguments of `vigie centre command` and `vigie centre set-point`.

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};
use vigie_centre::{Command, Output};
use vigie_model::Ioa;

use super::words::{self, Endpoint};

#[derive(Args)]
pub struct Target {
    pub station: Endpoint,
    /// Its address, like 0x070001
    #[arg(value_parser = words::ioa)]
    ioa: Ioa,
    /// Execute without selecting
    #[arg(long)]
    direct: bool,
}

#[derive(Args)]
pub struct Switch {
    #[command(flatten)]
    pub target: Target,
    /// Higher and lower are sent as type 47
    #[arg(value_enum, default_value = "on")]
    state: State,
    /// Send on and off as type 46 instead of 45
    #[arg(long)]
    double: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum State {
    On,
    Off,
    Higher,
    Lower,
}

impl Switch {
    pub fn deed(&self) -> String {
        let Target { station, ioa, .. } = &self.target;
        format!("Command {ioa} {} at {station}", format!("{:?}", self.state).to_uppercase())
    }

    pub fn command(&self) -> Command {
        let switch = if self.double { Output::Double } else { Output::Single };
        let output = match self.state {
            State::On => switch(true),
            State::Off => switch(false),
            State::Higher => Output::Step(true),
            State::Lower => Output::Step(false),
        };
        Command { ioa: self.target.ioa, output, direct: self.target.direct }
    }
}

#[derive(Args)]
pub struct SetPoint {
    #[command(flatten)]
    pub target: Target,
    #[arg(allow_negative_numbers = true)]
    value: f32,
    /// Send type 48 instead of 50, with a value from -1 to 1
    #[arg(long, conflicts_with = "scaled")]
    normalised: bool,
    /// Send type 49 instead of 50, with a whole number of 16 bits
    #[arg(long)]
    scaled: bool,
}

impl SetPoint {
    pub fn deed(&self) -> String {
        format!("Set {} to {} at {}", self.target.ioa, self.value, self.target.station)
    }

    pub fn command(&self) -> Result<Command> {
        let value = self.value;
        let output = if self.normalised {
            ensure!(
                value.abs() <= 1.0,
                "a normalised value lies from -1 to 1, and {value} does not"
            );
            Output::Normalised((value * 32_768.0).round() as i16)
        } else if self.scaled {
            ensure!(f32::from(value as i16) == value, "{value} is no whole number of 16 bits");
            Output::Scaled(value as i16)
        } else {
            Output::Float(value)
        };
        Ok(Command { ioa: self.target.ioa, output, direct: self.target.direct })
    }
}
