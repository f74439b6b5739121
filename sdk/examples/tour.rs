//! A tour of the SDK: identify the fabric, move a relay, and watch the event ring.
//!
//! ```sh
//! target/release/vigie-sim serve industrial-plant --socket fabric.sock &
//! cargo run -p vigie-sdk --example tour -- sim:fabric.sock
//! ```
//!
//! A fabric serves one program at a time, so stop `vigie run` first. On a board (`uio:/dev/uio0`)
//! the tour moves no relay.

use std::num::NonZeroU16;
use std::process::ExitCode;
use std::time::{Duration, Instant};
use std::{env, io};

use vigie_sdk::bus::{Bus, Interrupt, SimBus, UioBus};
use vigie_sdk::interrupts::Causes;
use vigie_sdk::ring::Event;
use vigie_sdk::{Fabric, Relay, Sequence, Ticks};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const LOAD_1: Relay = Relay::new(0).expect("there are 16 relays");
const PULSE_MS: NonZeroU16 = NonZeroU16::new(300).expect("it is not zero");
const WATCH_FOR: Duration = Duration::from_secs(20);

fn main() -> ExitCode {
    let address = env::args().nth(1).unwrap_or_default();
    let outcome = match address.split_once(':') {
        Some(("sim", socket)) => on_the_simulator(socket),
        Some(("uio", device)) => on_the_board(device),
        _ => Err("name the fabric, as sim:SOCKET or uio:DEVICE".into()),
    };
    if let Err(error) = outcome {
        eprintln!("tour: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn on_the_simulator(socket: &str) -> Result<()> {
    let fabric = Fabric::new(SimBus::connect(socket)?)?;
    let next = introduce(&fabric)?;

    println!("Closing {LOAD_1} for {PULSE_MS} ms. The first breaker will open, then close again.");
    fabric.relays().pulse(LOAD_1, PULSE_MS)?;
    println!("Try this in another terminal: vigie-sim input 31 1 --socket {socket}");
    watch(&fabric, fabric.bus().interrupt()?, next)
}

fn on_the_board(device: &str) -> Result<()> {
    let fabric = Fabric::new(UioBus::open(device)?)?;
    let next = introduce(&fabric)?;
    watch(&fabric, fabric.bus().interrupt()?, next)
}

/// Prints the present state, and returns the number of the first record after it.
fn introduce(fabric: &Fabric<impl Bus<Error = io::Error>>) -> Result<Sequence> {
    let identity = fabric.identity();
    println!("Found register map {} at {} Hz.", identity.map_version, identity.clock_hz);

    let snapshot = fabric.ring().snapshot()?;
    let high: Vec<_> = snapshot.levels.iter().map(|input| input.index()).collect();
    let closed: Vec<_> = snapshot.relays.iter().map(|relay| relay.index()).collect();
    println!("High inputs: {high:?}. Closed relays: {closed:?}.");
    Ok(snapshot.head)
}

/// Prints each record as it comes. A real host would store it and then release it; the tour leaves
/// it in the ring for that host.
fn watch(
    fabric: &Fabric<impl Bus<Error = io::Error>>,
    mut interrupt: impl Interrupt,
    mut next: Sequence,
) -> Result<()> {
    println!("Watching for {WATCH_FOR:?}. Times count from the fabric's reset.");
    fabric.interrupts().enable(Causes { record: true, ..Causes::NONE })?;

    let start = Instant::now();
    while let Some(left) = WATCH_FOR.checked_sub(start.elapsed()) {
        interrupt.wait(left)?;
        // Clearing comes first, so that a record that arrives meanwhile raises the interrupt again.
        fabric.interrupts().take()?;
        let head = fabric.ring().snapshot()?.head;
        for record in fabric.ring().records(next, head)? {
            let record = record?;
            let seconds = fabric.between(Ticks(0), record.stamp).as_secs_f64();
            println!("{seconds:12.6} s  {}", describe(record.event));
        }
        next = head;
    }
    Ok(())
}

fn describe(event: Event) -> String {
    match event {
        Event::InputChanged { input, high } => format!("{input} went to {}", u8::from(high)),
        Event::ChatterStarted { input, .. } => format!("{input} is chattering"),
        Event::ChatterEnded { input, high } => format!("{input} rests at {}", u8::from(high)),
        Event::RelayChanged { relay, closed, cause } => {
            let verb = if closed { "closed" } else { "opened" };
            format!("{relay} {verb} ({cause:?})")
        }
    }
}
