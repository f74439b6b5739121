//! `vigie run`: starts the engine's thread and the servers, and stops them on a signal.

mod chrony;
mod clock;
mod core;
mod desk;
mod multicast;
mod narrate;
mod servers;

use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::time::Instant;

use anyhow::{Context, Result, anyhow};
use jiff::Timestamp;
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::oneshot;
use tracing::{error, info};
use vigie_console::Console;
use vigie_engine::Now;
use vigie_hub::Hub;

use self::core::{Core, Message};
use self::desk::Desk;
use self::servers::Servers;
use crate::logging::Log;
use crate::{check, fabric};

#[derive(Clone, clap::Args)]
pub struct Options {
    /// The site file
    site: PathBuf,
    /// Where the fabric is
    #[arg(long, value_name = "uio:DEVICE|sim:SOCKET")]
    fabric: fabric::Address,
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

pub fn run(options: &Options) -> Result<()> {
    let site = Arc::new(check::load(&options.site)?);
    let log = Log::start(options.trace);
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    // Ports come first: a second appliance started by mistake must fail before it touches the fabric.
    let servers = runtime.block_on(Servers::bind(&site))?;
    let console = runtime.block_on(servers::bind_console(&site, &options.state))?;
    let _membership = multicast::join(&site)?;

    let (mailbox, messages) = mpsc::channel();
    let (started, hub) = oneshot::channel();
    let (running, ended) = oneshot::channel::<()>();
    let engine = std::thread::Builder::new().name("engine".into()).spawn({
        let (options, site, mailbox) = (options.clone(), Arc::clone(&site), mailbox.clone());
        move || {
            let _running = running;
            let core = Core::start(site, &options, mailbox)?;
            let _ = started.send(core.hub());
            core.run(&messages)
        }
    })?;
    let served = runtime.block_on(async {
        tokio::select! {
            served = serve(options, servers, console, hub, log) => served,
            _ = ended => Ok(()),
        }
    });
    drop(runtime);
    let _ = mailbox.send(Message::Stop);
    engine.join().map_err(|_| anyhow!("the engine has crashed"))??;
    served
}

/// Serves from when the engine has started until a signal says to stop.
async fn serve(
    options: &Options,
    servers: Servers,
    console: Option<Console>,
    hub: oneshot::Receiver<Hub>,
    mut log: Log,
) -> Result<()> {
    let listen = |kind| signal(kind).context("cannot handle signals");
    let mut interrupt = listen(SignalKind::interrupt())?;
    let mut terminate = listen(SignalKind::terminate())?;
    let mut toggle = listen(SignalKind::user_defined1())?;
    // If the engine did not start, its own error is the one to report.
    let Ok(hub) = hub.await else { return Ok(()) };
    let mut ready = format!("vigie ready: {}{}", hub.site().name, servers.describe()?);
    let mut tasks = servers.spawn(&hub);
    // Masters neither wait for the lists nor go without service for them.
    let state = options.state.clone();
    let desk = tokio::task::spawn_blocking(move || Desk::start(&state, hub, console)).await?;
    match &desk {
        Ok(desk) => ready += &desk.announcement,
        Err(cause) => error!("telecontrol runs, but without the lists and the console: {cause:#}"),
    }
    println!("{ready}");
    loop {
        tokio::select! {
            _ = interrupt.recv() => break,
            _ = terminate.recv() => break,
            _ = toggle.recv() => log.toggle_trace(),
            Some(ended) = tasks.join_next() => return Err(anyhow!("a server has stopped: {ended:?}")),
        }
    }
    info!("stopping; the fabric keeps its armings and its blocks");
    Ok(())
}
