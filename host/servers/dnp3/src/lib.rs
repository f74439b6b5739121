//! The DNP3 outstation, on the dnp3 crate.
//!
//! The crate speaks the protocol. This adapter decides who may connect, gives each connection a
//! fresh outstation and supplies it from the hub. Whatever must outlast a connection is in the
//! journal, so ending one is always safe.

mod accept;
mod attend;
mod attributes;
mod caller;
mod clock;
mod coalesce;
mod controls;
mod error;
mod gate;
mod ledger;
mod loopback;
pub mod master;
mod names;
mod objects;
mod outstation;
mod relay;
mod serial;
mod session;
mod silent;
mod supply;
mod tenure;
mod thread;
mod window;
mod words;

use tokio::net::TcpListener;
use vigie_hub::Hub;

use crate::thread::Thread;
pub use crate::words::in_words;

/// Serves the site's DNP3 masters. It returns only if it cannot start, and dropping it ends every
/// connection.
/// A site whose masters are all on serial lines needs no listener. `tls` is what `[dnp3.tls]` names.
///
/// The dnp3 crate logs each connection and each odd request. The tracing directive `dnp3=error`
/// quiets it, and leaves this crate's own lines.
pub async fn serve(
    listener: impl Into<Option<TcpListener>>,
    tls: Option<vigie_tls::Server>,
    hub: Hub,
) {
    if let Err(cause) = attend_masters(listener.into(), tls, &hub).await {
        tracing::error!("cannot start a thread for a DNP3 master: {cause}");
    }
}

async fn attend_masters(
    listener: Option<TcpListener>,
    tls: Option<vigie_tls::Server>,
    hub: &Hub,
) -> std::io::Result<()> {
    let mut lines = Vec::new();
    if let Some(settings) = &hub.site().dnp3 {
        for master in &settings.masters {
            if let Some(line) = master.serial.clone() {
                let thread = Thread::start()?;
                thread.spawn(serial::attend(hub.clone(), settings.clone(), master.clone(), line));
                lines.push(thread);
            }
        }
        if let Some(listener) = listener {
            accept::run(listener, tls, hub, settings).await?;
        }
    }
    std::future::pending().await
}
