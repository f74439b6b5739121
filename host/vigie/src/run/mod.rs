//! `vigie run`: starts the engine's thread and the servers, and stops them on a signal.

mod board;
mod chrony;
mod clock;
mod engine_thread;
mod entry_log;
mod heap;
mod hmi;
mod multicast;
mod orphaned_relays;
mod periodic;
mod ports;
mod servers;
mod service;
mod supervisor;

use std::io::{Write, stdout};
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::time::Instant;

use anyhow::{Context, Result, anyhow};
use jiff::Timestamp;
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::oneshot;
use tokio::time::MissedTickBehavior;
use tracing::info;
use vigie_bsp::Board;
use vigie_config::Configuration;
use vigie_engine::Now;
use vigie_hub::Hub;

pub use self::clock::is_under_ntp;
use self::engine_thread::{EngineThread, Message, Sockets, SupervisorFaults};
use self::hmi::{ConsoleChange, Hmi};
use self::ports::Ports;
use self::servers::Servers;
use self::service::Service;
use self::supervisor::Supervisor;
use crate::logging::Log;
use crate::{check, fabric};

#[derive(Clone, clap::Args)]
pub struct Options {
    /// The site file
    site: PathBuf,
    /// Where the fabric is
    #[arg(long, value_name = "uio:DEVICE|sim:SOCKET")]
    fabric: fabric::Address,
    /// The directory of the board's ADC, GPIO and watchdog, like /dev/vigie
    #[arg(long, value_name = "DIR")]
    board: Option<PathBuf>,
    /// The directory of the journal, which is created if need be
    #[arg(long, value_name = "DIR")]
    state: PathBuf,
    /// Log every IEC 104 frame. SIGUSR1 switches this on and off while running
    #[arg(long)]
    trace: bool,
}

/// The host's clocks.
pub fn now() -> Now {
    Now { monotonic: Instant::now(), system: Timestamp::now() }
}

/// Prints on standard output, which may be a file on a full disk.
fn announce(text: std::fmt::Arguments<'_>) {
    let _ = writeln!(stdout(), "{text}");
}

pub fn run(options: &Options) -> Result<()> {
    heap::return_large_blocks();
    let service = Service::new(options.board.as_ref().map(Board::at));
    let outcome = run_until_stopped(options, &service);
    service.finish();
    outcome
}

fn run_until_stopped(options: &Options, service: &Arc<Service>) -> Result<()> {
    let (site, text) = check::load(&options.site)?;
    let site = Arc::new(site);
    let log = Log::start(options.trace)?;
    let new_runtime = || tokio::runtime::Builder::new_current_thread().enable_all().build();
    let (network, supervising) = (new_runtime()?, new_runtime()?);
    // Ports come first: a second appliance started by mistake must fail before it touches the fabric.
    let ports = Ports::open(&site, None)?;
    let change = ConsoleChange::new(&site, None, &ports, &options.state)?;
    let sockets = Sockets::open(&site)?;

    let (mailbox, messages) = mpsc::channel();
    let (started, hub) = oneshot::channel();
    let (running, ended) = oneshot::channel::<()>();
    let engine = std::thread::Builder::new().name("engine".into()).spawn({
        let (options, site, mailbox) = (options.clone(), Arc::clone(&site), mailbox.clone());
        let service = Arc::clone(service);
        move || {
            let _running = running;
            let thread = EngineThread::start(site, sockets, &options, mailbox)?;
            let _ = started.send(thread.hub());
            thread.run(&messages, &service.engine)
        }
    })?;
    let supervisor = Supervisor {
        site,
        state: options.state.clone(),
        ports,
        servers: Servers::new(network.handle().clone()),
        hmi: None,
        hub: None,
        engine: mailbox.clone(),
        host_faults: SupervisorFaults::default(),
    };
    let (supervises, supervised) = oneshot::channel::<()>();
    // It reads and writes files, so it has a thread apart from the masters' and the devices'.
    let supervise = move || {
        let _supervises = supervises;
        supervising.block_on(async {
            tokio::select! {
                served = serve(supervisor, (&options.site, text), change, hub, log, service) => served,
                _ = ended => Ok(()),
            }
        })
    };
    let served = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().name("supervisor".into());
        let thread = thread.spawn_scoped(scope, supervise)?;
        let _ = network.block_on(supervised);
        thread.join().map_err(|_| anyhow!("the supervisor has crashed"))?
    });
    service.stopping();
    drop(network);
    let _ = mailbox.send(Message::Stop);
    engine.join().map_err(|_| anyhow!("the engine has crashed"))??;
    served
}

/// Serves from when the engine has started until a signal says to stop.
async fn serve(
    mut supervisor: Supervisor,
    (file, text): (&Path, String),
    change: ConsoleChange,
    hub: oneshot::Receiver<Hub>,
    mut log: Log,
    service: &Arc<Service>,
) -> Result<()> {
    let listen = |kind| signal(kind).context("cannot handle signals");
    let mut interrupt = listen(SignalKind::interrupt())?;
    let mut terminate = listen(SignalKind::terminate())?;
    let mut toggle = listen(SignalKind::user_defined1())?;
    // If the engine did not start, its own error is the one to report.
    let Ok(hub) = hub.await else { return Ok(()) };
    let network = supervisor.servers.network().clone();
    network.spawn(hub.clone().watch_engine());
    let (switcher, mut switches) = tokio::sync::mpsc::unbounded_channel();
    let (step_sender, mut steps) = tokio::sync::mpsc::unbounded_channel();
    let running = (Arc::clone(&supervisor.site), text.as_str());
    let configuration =
        Configuration::open(&supervisor.state, file, running, switcher, step_sender);
    drop(text);
    supervisor.hmi = Some(Hmi::new(&supervisor.state, configuration));
    let console = supervisor.serve(hub, change).await?;
    service.ready(&network)?;
    announce(format_args!(
        "vigie ready: {}{}{console}",
        supervisor.site.name,
        supervisor.ports.describe()?
    ));
    let mut periodic = tokio::time::interval(periodic::PERIOD);
    periodic.set_missed_tick_behavior(MissedTickBehavior::Delay);
    loop {
        tokio::select! {
            biased;
            Some(step) = steps.recv() => supervisor.note(step).await?,
            _ = interrupt.recv() => break,
            _ = terminate.recv() => break,
            _ = toggle.recv() => log.toggle_trace(),
            Some(switch) = switches.recv() => supervisor.switch(switch).await?,
            _ = periodic.tick() => supervisor.run_periodic_checks().await?,
            failed = supervisor.servers.failure() => return failed,
        }
    }
    info!("stopping; the fabric keeps its armings and its blocks");
    Ok(())
}
