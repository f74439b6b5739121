//! `vigie-sim serve`: the sockets and threads around the simulation.

mod clients;
mod modbus;
mod multicast;
mod socket_file;

use std::io::{self, Write};
use std::net::{SocketAddr, SocketAddrV4};
use std::path::Path;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};
use nix::sys::signal::{SigSet, Signal};
use nix::sys::signalfd::{SfdFlags, SignalFd};
use vigie_rig::Clock;

use self::socket_file::SocketFile;
use crate::pacing::{LagWarning, Paced};
use crate::plants;
use crate::scenario::Scenario;

/// The longest that an idle simulator leaves an interrupt unnoticed. Each waking finds the
/// processor's caches cold, which costs as much as the cycles themselves.
fn tick(clock: Clock) -> Duration {
    Duration::from_millis(if clock == Clock::Slow { 10 } else { 2 })
}

/// Runs the plant `name` until SIGINT or SIGTERM, and its scenario against `appliance` if given.
pub fn serve(
    name: &str,
    clock: Clock,
    socket: &Path,
    group: SocketAddrV4,
    modbus_port: u16,
    appliance: Option<SocketAddr>,
) -> Result<()> {
    let plant = plants::build(name).with_context(|| format!("there is no plant named {name}"))?;
    let scenario = appliance.map(|_| Scenario::of(name)).transpose()?;
    // Threads inherit the mask, so it comes before any of them.
    let stop_signals = SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM]);
    stop_signals.thread_block()?;
    let stop = SignalFd::with_flags(&stop_signals, SfdFlags::SFD_NONBLOCK | SfdFlags::SFD_CLOEXEC)?;

    let (datagrams, group) = multicast::join(group)?;
    let (listener, _socket_file) = SocketFile::bind(socket)?;
    modbus::serve(&plant.devices(), modbus_port)?;
    let paced = Arc::new(Paced::new(clock, plant, group));
    spawn(&paced, move |paced| multicast::forward(&datagrams, paced))?;
    spawn(&paced, move |paced| clients::accept(&listener, paced))?;
    writeln!(io::stdout(), "vigie-sim ready: {name} on {}, multicast {group}", socket.display())?;

    if let Some((scenario, appliance)) = scenario.zip(appliance) {
        let socket = socket.to_owned();
        thread::Builder::new().spawn(move || scenario.play(&socket, appliance))?;
    }

    let mut warning = LagWarning::default();
    while stop.read_signal()?.is_none() {
        warning.note(paced.tick());
        thread::sleep(tick(clock));
    }
    Ok(())
}

/// Starts a thread that ends with the process.
fn spawn(paced: &Arc<Paced>, work: impl FnOnce(&Arc<Paced>) + Send + 'static) -> io::Result<()> {
    let paced = Arc::clone(paced);
    thread::Builder::new().spawn(move || work(&paced)).map(drop)
}
