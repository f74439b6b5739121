//! `vigie centre`: a master for commissioning.

mod commands;
mod json;
mod periodic;
mod printer;
mod tls;
mod words;

use std::io::{self, BufRead, Write};
use std::net::IpAddr;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use clap::{Args, Subcommand, ValueEnum};
use vigie_centre::{Exchange, Settings, Station};
use vigie_model::{Ioa, Trigger};
use vigie_site::Zone;

use self::commands::{SetPoint, Switch};
use self::printer::Printer;
use self::words::Endpoint;
use crate::logging::Log;

/// How long a procedure stays to show what it has caused.
const AFTERMATH: Duration = Duration::from_millis(500);

#[derive(Args)]
#[command(
    after_help = "A STATION is HOST[:PORT][/COMMON_ADDRESS]. The port defaults to 2404, and the common \
address is asked of the station.\nA station takes this program for the master whose address it connects from, and \
hands it that master's events. Use --from with an address kept for commissioning."
)]
pub struct Options {
    #[command(subcommand)]
    procedure: Procedure,
    /// The local address to connect from
    #[arg(long, global = true, value_name = "IP")]
    from: Option<IpAddr>,
    /// Operate without asking first
    #[arg(long, short, global = true)]
    yes: bool,
    /// The zone of the station's time tags
    #[arg(long, global = true, value_name = "ZONE", default_value = "UTC", value_parser = words::zone)]
    time_zone: Zone,
    /// Send the octets of each arming element in reverse order
    #[arg(long, global = true)]
    reverse_elements: bool,
    /// Log every frame
    #[arg(long, global = true)]
    trace: bool,
    #[command(flatten)]
    tls: tls::Options,
}

#[derive(Subcommand)]
enum Procedure {
    /// Print every point
    Interrogate {
        station: Endpoint,
        /// Only this group
        #[arg(long, value_parser = clap::value_parser!(u8).range(1..=16))]
        group: Option<u8>,
        /// The counters instead
        #[arg(long, conflicts_with = "group")]
        counters: bool,
        /// Print one JSON object to a line
        #[arg(long)]
        json: bool,
    },
    /// Print what the station reports, until Ctrl-C
    Watch {
        station: Endpoint,
        /// Cyclic and background values too
        #[arg(long)]
        all: bool,
        /// Print one JSON object to a line
        #[arg(long)]
        json: bool,
    },
    /// Select and execute a command
    Command(Switch),
    /// Select and execute a set point
    SetPoint(SetPoint),
    /// Arm a load for a listener's signal
    Arm(Arming),
    /// End an arming
    Disarm(Arming),
    /// Set the station's clock from this machine's, and print the delay and the error
    Synchronise {
        station: Endpoint,
        /// One exchange, as in the standard, instead of the load-shedding profile's two
        #[arg(long)]
        single: bool,
    },
    /// Reset the station, or change its service state
    Reset { station: Endpoint, order: Order },
    /// Run the periodic test, and print each unit's response time
    Test(periodic::Options),
}

#[derive(Args)]
struct Arming {
    station: Endpoint,
    /// 1 to 4, `test`, or the address at which the load is armed
    #[arg(value_parser = words::target)]
    load: Ioa,
    /// LISTENER_IP/COMMON_ADDRESS/IOA, like 192.0.2.7/258/0x000001
    #[arg(value_parser = words::trigger)]
    signal: Trigger,
}

#[derive(Clone, Copy, ValueEnum)]
enum Order {
    General = 1,
    StopAcquisition = 128,
    OutOfService = 129,
    InService = 130,
}

pub fn run(options: &Options) -> Result<()> {
    let _log = Log::start(options.trace)?;
    let tls = options.tls.client()?;
    if let Some(deed) = options.procedure.deed().filter(|_| !options.yes) {
        confirm(&deed)?;
    }
    let settings = Settings {
        from: options.from,
        tls,
        zone: options.time_zone.0.clone(),
        reverse_elements: options.reverse_elements,
        ..Settings::default()
    };
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(options.procedure.run(&settings))
}

fn confirm(deed: &str) -> Result<()> {
    eprint!("{deed}? [y/N] ");
    let mut answer = String::new();
    io::stdin().lock().read_line(&mut answer)?;
    if !matches!(answer.trim().to_lowercase().as_str(), "y" | "yes") {
        bail!("nothing was sent. Answer yes, or give --yes");
    }
    Ok(())
}

impl Procedure {
    /// What it would change, if anything.
    fn deed(&self) -> Option<String> {
        Some(match self {
            Self::Interrogate { .. } | Self::Watch { .. } => return None,
            Self::Command(switch) => switch.deed(),
            Self::SetPoint(set_point) => set_point.deed(),
            Self::Arm(Arming { station, load, signal }) => {
                format!("Arm {load} at {station} for {signal}")
            }
            Self::Disarm(Arming { station, load, signal }) => {
                format!("Disarm {load} at {station} for {signal}")
            }
            Self::Synchronise { station, .. } => format!("Set the clock of {station}"),
            Self::Reset { station, order } => {
                format!("Send reset qualifier {} to {station}", *order as u8)
            }
            Self::Test(test) => test.deed(),
        })
    }

    async fn run(&self, settings: &Settings) -> Result<()> {
        let endpoint = match self {
            Self::Test(test) => return test.run(settings).await,
            Self::Command(Switch { target, .. }) | Self::SetPoint(SetPoint { target, .. }) => {
                &target.station
            }
            Self::Interrogate { station, .. }
            | Self::Watch { station, .. }
            | Self::Arm(Arming { station, .. })
            | Self::Disarm(Arming { station, .. })
            | Self::Synchronise { station, .. }
            | Self::Reset { station, .. } => station,
        };
        let mut station = endpoint.connect(settings).await?;
        let printer = Printer {
            all: matches!(self, Self::Watch { all: true, .. }),
            json: matches!(
                self,
                Self::Watch { json: true, .. } | Self::Interrogate { json: true, .. }
            ),
            settings,
        };
        station.take_reports().iter().try_for_each(|asdu| printer.print(asdu))?;
        let outcome =
            self.run_on(&mut station, &printer).await.with_context(|| endpoint.to_string());
        // Whatever was acknowledged has left the station's queue, so it is shown even after an error.
        station.take_reports().iter().try_for_each(|asdu| printer.print(asdu))?;
        outcome?;
        let stay = async {
            match self {
                Self::Watch { .. } => drop(tokio::signal::ctrl_c().await),
                Self::Interrogate { .. } => {}
                _ => tokio::time::sleep(AFTERMATH).await,
            }
        };
        tokio::select! {
            () = stay => Ok(station.acknowledge().await?),
            Err(error) = printer.follow(&mut station) => Err(error.context(endpoint.to_string())),
        }
    }

    async fn run_on(&self, station: &mut Station, printer: &Printer<'_>) -> Result<()> {
        let mut out = io::stdout();
        match *self {
            Self::Interrogate { group, counters, .. } => {
                let objects = if counters {
                    station.counters().await?
                } else {
                    station.interrogate(group).await?
                };
                return Ok(printer.print_answer(station.common_address(), &objects)?);
            }
            Self::Watch { .. } | Self::Test(_) => {
                eprintln!("watching station {}; Ctrl-C stops", station.common_address());
                return Ok(());
            }
            Self::Command(ref switch) => station.command(switch.command()).await?,
            Self::SetPoint(ref set_point) => station.command(set_point.command()?).await?,
            Self::Arm(Arming { load, signal, .. }) => station.arm(load, signal).await?,
            Self::Disarm(Arming { load, signal, .. }) => station.disarm(load, signal).await?,
            Self::Reset { order, .. } => station.reset(order as u8).await?,
            Self::Synchronise { single, .. } => {
                let first = station.synchronise().await?;
                let second = if single { None } else { Some(station.synchronise().await?) };
                for (when, Exchange { delay, behind }) in
                    ["before", "after"].iter().zip([first].into_iter().chain(second))
                {
                    let (delay, error) = (delay.as_millis_f64(), -behind.as_millis_f64());
                    writeln!(
                        out,
                        "{when}: clock error {error:+.1} ms, one-way delay {delay:.1} ms"
                    )?;
                }
            }
        }
        Ok(writeln!(out, "confirmed")?)
    }
}
