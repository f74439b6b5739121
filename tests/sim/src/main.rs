//! The Verilated fabric with a simulated plant on its pins.

/// Writes a line to stderr. Unlike `eprintln!`, it survives a reader that has gone.
macro_rules! log {
    ($($message:tt)*) => {{
        use std::io::Write as _;
        let _ = writeln!(std::io::stderr(), "vigie-sim: {}", format_args!($($message)*));
    }};
}

mod control;
mod devices;
mod irig_clock;
mod pacing;
mod plants;
mod record;
mod scenario;
mod server;
mod simulation;
mod wire;

use std::io::{self, Write};
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser};
use vigie_rig::Clock;
use vigie_rig::ethernet::GROUP;

use crate::control::{Command, Remote};
use crate::plants::Wind;

/// Runs Vigie's gateware against a simulated plant, in step with the wall clock.
#[derive(Parser)]
#[command(version)]
enum Cli {
    /// Run the fabric and the plant of an example site until Ctrl-C
    Serve {
        /// The example site
        #[arg(value_parser = PossibleValuesParser::new(plants::names()))]
        name: String,
        /// The multicast group whose datagrams are played onto the RMII pins
        #[arg(long, default_value_t = *GROUP.ip())]
        group: Ipv4Addr,
        /// The group's UDP port; 0 picks a free one
        #[arg(long, default_value_t = GROUP.port())]
        port: u16,
        /// The TCP port of the plant's Modbus devices, if it has any
        #[arg(long, value_name = "PORT", default_value_t = 5020)]
        #[arg(value_parser = clap::value_parser!(u16).range(1..))]
        modbus_port: u16,
        /// Clock the fabric at 100 kHz instead of 250, to spare the processor
        #[arg(long)]
        slow_clock: bool,
        /// Play the site's scenario against the appliance, once, and narrate it
        #[arg(long)]
        scenario: bool,
        /// Where the scenario finds the appliance's IEC 104 server
        #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:2404")]
        iec104: SocketAddr,
        #[command(flatten)]
        at: Socket,
    },
    /// Drive an input pin
    Input {
        /// The pin, from 0 to 31
        #[arg(value_name = "N")]
        input: usize,
        /// Its level
        #[arg(value_parser = switch("0", "1"), action = clap::ArgAction::Set)]
        level: bool,
        #[command(flatten)]
        at: Socket,
    },
    /// Print the pins and the counters as JSON
    Status(Socket),
    /// Print what has happened at the pins, as a line of JSON for each entry
    Record {
        /// The number of the first entry; without it, the oldest that is held
        #[arg(long, value_name = "NUMBER")]
        from: Option<u64>,
        #[command(flatten)]
        at: Socket,
    },
    /// Cut the fabric's power and restore it; the plant carries on
    Reset(Socket),
    /// Force the current in a transducer's loop
    Current {
        /// The loop, from 0 to 7
        channel: usize,
        /// Milliamperes, or `auto` to give the loop back to the plant
        #[arg(allow_negative_numbers = true)]
        ma: String,
        #[command(flatten)]
        at: Socket,
    },
    /// Connect or disconnect the IRIG-B clock
    Irig {
        /// Whether the clock reaches the pin
        #[arg(value_parser = switch("off", "on"), action = clap::ArgAction::Set)]
        state: bool,
        #[command(flatten)]
        at: Socket,
    },
    /// Play a raw Ethernet frame onto the RMII pins
    Frame {
        /// Its bytes from the destination address to the FCS, which is sent as given
        hex: String,
        #[command(flatten)]
        at: Socket,
    },
    /// Hold the wind steady
    Wind {
        /// Metres per second, or `auto` to let it wander again
        #[arg(allow_negative_numbers = true)]
        speed: String,
        /// Where it blows from, in degrees from north
        #[arg(long, value_name = "DEGREES", default_value_t = 270.0)]
        from: f64,
        #[command(flatten)]
        at: Socket,
    },
    /// Print a Modbus device's readings as JSON
    Device(Device),
    /// Make a Modbus device leave every request unanswered
    Silence(Device),
    /// Make a silenced device answer again
    Restore(Device),
    /// Force a reading of a Modbus device
    Set {
        #[command(flatten)]
        device: Device,
        /// The reading, as `device` names it
        reading: String,
        /// A number, or `auto` to give the reading back to the plant
        #[arg(allow_negative_numbers = true)]
        value: String,
    },
}

#[derive(Args)]
struct Device {
    /// The device, as `status` names it
    #[arg(value_name = "DEVICE")]
    name: String,
    #[command(flatten)]
    at: Socket,
}

impl Device {
    fn silence(self, silent: bool) -> Result<()> {
        self.at.connect()?.send(&Command::Silence { device: self.name, silent })
    }
}

#[derive(Args)]
struct Socket {
    /// The simulator's Unix socket
    #[arg(long, value_name = "PATH")]
    socket: PathBuf,
}

impl Socket {
    fn connect(&self) -> Result<Remote> {
        Remote::connect(&self.socket)
    }
}

fn main() -> ExitCode {
    match run(Cli::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            log!("{error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(cli: Cli) -> Result<()> {
    match cli {
        Cli::Serve { name, group, port, modbus_port, slow_clock, scenario, iec104, at } => {
            server::serve(
                &name,
                if slow_clock { Clock::Slow } else { Clock::Live },
                &at.socket,
                SocketAddrV4::new(group, port),
                modbus_port,
                scenario.then_some(iec104),
            )
        }
        Cli::Input { input, level, at } => {
            at.connect()?.send(&Command::Input { input, high: level })
        }
        Cli::Status(at) => {
            let status = serde_json::to_string(&at.connect()?.status()?)?;
            Ok(writeln!(io::stdout(), "{status}")?)
        }
        Cli::Record { from, at } => print_record(&at.connect()?, from),
        Cli::Reset(at) => at.connect()?.send(&Command::Reset),
        Cli::Current { channel, ma, at } => {
            let milliamperes =
                number_or_auto(&ma, "a current", "milliamperes")?.map(|ma| ma as f32);
            at.connect()?.send(&Command::Current { channel, milliamperes })
        }
        Cli::Irig { state, at } => at.connect()?.send(&Command::Irig { connected: state }),
        Cli::Frame { hex, at } => {
            let digits = hex.replace(|c: char| c.is_whitespace() || c == ':', "");
            let frame =
                hex::decode(digits).context("the frame must be pairs of hexadecimal digits")?;
            at.connect()?.play_frame(frame)
        }
        Cli::Wind { speed, from, at } => {
            ensure!(from.is_finite(), "`{from}` is not a direction");
            let speed = number_or_auto(&speed, "a speed", "metres per second")?;
            let wind = speed.map(|speed_m_s| Wind { speed_m_s, from_degrees: from });
            at.connect()?.send(&Command::Wind(wind))
        }
        Cli::Device(Device { name, at }) => {
            let device: serde_json::Value = at.connect()?.send(&Command::Device(name))?;
            Ok(writeln!(io::stdout(), "{device}")?)
        }
        Cli::Silence(device) => device.silence(true),
        Cli::Restore(device) => device.silence(false),
        Cli::Set { device: Device { name, at }, reading, value } => {
            let value = number_or_auto(&value, "a value", "a number")?;
            at.connect()?.send(&Command::Set { device: name, reading, value })
        }
    }
}

fn print_record(simulator: &Remote, mut from: Option<u64>) -> Result<()> {
    loop {
        let page: Vec<record::Entry> = simulator.send(&Command::Record { from })?;
        let Some(last) = page.last() else { return Ok(()) };
        from = Some(last.number + 1);
        for entry in &page {
            writeln!(io::stdout(), "{}", serde_json::to_string(entry)?)?;
        }
    }
}

fn switch(off: &'static str, on: &'static str) -> impl TypedValueParser<Value = bool> {
    PossibleValuesParser::new([off, on]).map(move |word| word == on)
}

fn number_or_auto(text: &str, what: &str, unit: &str) -> Result<Option<f64>> {
    if text == "auto" {
        return Ok(None);
    }
    let number = text.parse().ok().filter(|&number: &f64| (number as f32).is_finite());
    number
        .map(Some)
        .with_context(|| format!("`{text}` is not {what}. Give {unit}, such as 12.5, or `auto`"))
}
