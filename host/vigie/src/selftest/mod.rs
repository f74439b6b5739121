//! `vigie selftest`: checks a unit part by part, and leaves its fabric as it was found.

mod board;
mod interrupt;
mod operate;
mod registers;
mod time;

use std::io::{self, Write};
use std::path::PathBuf;
use std::rc::Rc;
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use vigie_bsp::Board;
use vigie_sdk::Relay;
use vigie_sdk::bus::Bus;

use crate::fabric::{Address, Claim, Connection};

/// How often a check looks while it waits.
const POLL: Duration = Duration::from_millis(10);

const NO_FABRIC: Result<Finding> = Ok(Finding::Skipped("it needs the fabric"));

type Fabric = vigie_sdk::Fabric<Rc<dyn Bus<Error = io::Error>>>;

#[derive(clap::Args)]
pub struct Options {
    /// Where the fabric is
    #[arg(long, value_name = "uio:DEVICE|sim:SOCKET")]
    fabric: Address,
    /// The directory of the board's devices, like /dev/vigie
    #[arg(long, value_name = "DIR")]
    board: Option<PathBuf>,
    /// The unit has no IRIG-B clock: check NTP instead
    #[arg(long)]
    ntp: bool,
    /// Close this relay for half a second. This operates whatever is wired to it
    #[arg(long, value_name = "N", value_parser = relay)]
    relay: Option<Relay>,
    /// Reset the fabric through its reset line, after the other checks
    #[arg(long, requires = "board")]
    reset_fabric: bool,
}

fn relay(text: &str) -> Result<Relay, String> {
    let relay = text.parse().ok().and_then(Relay::new);
    relay.ok_or_else(|| format!("give a relay from 0 to {}", Relay::COUNT - 1))
}

/// What a check that did not fail has to say.
enum Finding {
    Sound(String),
    Skipped(&'static str),
}

#[derive(Default)]
struct Report {
    failed: Vec<&'static str>,
}

impl Report {
    fn tell(&mut self, check: &'static str, outcome: Result<Finding>) {
        let (verdict, detail) = match outcome {
            Ok(Finding::Sound(detail)) => ("ok", detail),
            Ok(Finding::Skipped(why)) => ("skipped", why.into()),
            Err(cause) => {
                self.failed.push(check);
                ("FAILED", format!("{cause:#}"))
            }
        };
        // A reader that has left must change neither the checks nor the exit code.
        let _ = writeln!(io::stdout(), "{verdict:<8}{check:<11}{detail}");
    }
}

pub fn run(options: &Options) -> Result<()> {
    let address = &options.fabric;
    let connection = address.connect();
    let claim = connection.is_ok().then(|| Claim::for_selftest(address)).transpose();
    let _claim = claim.with_context(|| format!("cannot test the fabric at {address}"))?;
    let simulator = connection.as_ref().ok().and_then(|it| it.simulator.clone());
    let board = options.board.as_ref().map(Board::at);

    let mut report = Report::default();
    let mut reached = None;
    let identity =
        connection.map_err(Into::into).and_then(|Connection { bus, interrupt, .. }| {
            let (fabric, _) = reached.insert((Fabric::new(bus)?, interrupt));
            Ok(registers::identity(fabric))
        });
    report.tell("identity", identity);
    let (fabric, mut line) = reached.unzip();
    let on_fabric =
        |check: &dyn Fn(&Fabric) -> Result<Finding>| fabric.as_ref().map_or(NO_FABRIC, check);
    let on_board = |check: fn(&Board) -> Result<Finding>| {
        board.as_ref().map_or(Ok(Finding::Skipped("it needs --board")), check)
    };

    report.tell("counter", on_fabric(&|it| registers::counter(it, simulator.is_some())));
    report.tell("registers", on_fabric(&registers::read_back));
    // Before the interrupt's check, to which its records give a cause.
    let relay = options.relay.map(|relay| on_fabric(&|it| operate::pulse(it, relay)));
    report.tell("relay", relay.unwrap_or(Ok(Finding::Skipped("it needs --relay"))));
    let wired = fabric.as_ref().zip(line.as_deref_mut());
    report.tell("interrupt", wired.map_or(NO_FABRIC, |(it, line)| interrupt::check(it, line)));
    report.tell("time", if options.ntp { time::ntp() } else { on_fabric(&time::irig) });
    match simulator.as_ref().filter(|_| board.is_none()) {
        Some(simulator) => report.tell("adc", board::simulated_adc(simulator)),
        None => report.tell("adc", on_board(board::adc)),
    }
    report.tell("key", on_board(board::key));
    report.tell("lamps", on_board(board::lamps));
    let reset = board.as_ref().filter(|_| options.reset_fabric);
    let reset = reset.map(|board| on_fabric(&|it| operate::reset(it, board)));
    report.tell("reset", reset.unwrap_or(Ok(Finding::Skipped("it needs --reset-fabric"))));

    ensure!(report.failed.is_empty(), "the self-test has failed: {}", report.failed.join(", "));
    Ok(())
}

/// Whether `condition` comes true within `timeout`. That is on the fabric's clock, which a
/// simulator may let lag, unless it takes five times as long.
fn comes_true(
    fabric: &Fabric,
    timeout: Duration,
    mut condition: impl FnMut() -> Result<bool>,
) -> Result<bool> {
    let (start, latest) = (fabric.now()?, Instant::now() + 5 * timeout);
    loop {
        let is_over = fabric.between(start, fabric.now()?) > timeout || Instant::now() > latest;
        if condition()? {
            return Ok(true);
        }
        if is_over {
            return Ok(false);
        }
        sleep(POLL);
    }
}
