//! The DNP3 outstation.
//!
//! The crate speaks the protocol. This adapter decides who may connect, gives each master an
//! outstation and fills it from the hub. Whatever must outlast a connection is in the
//! journal, so ending one is always safe.

mod accept;
mod attributes;
mod callbacks;
mod clock;
mod coalesce;
mod confirm;
mod connection;
mod controls;
mod dns;
mod error;
mod event_buffer;
mod event_pump;
mod frozen;
mod gate;
mod instance;
mod link;
mod master_state;
mod objects;
mod outputs;
mod proxy;
mod selection;
mod serial;
mod served;
mod session;
mod silent;
mod slot;
mod thread;
mod token;

use tokio::net::TcpListener;
use vigie_hub::Hub;

use self::thread::Thread;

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
    if let Err(cause) = serve_masters(listener.into(), tls, &hub).await {
        tracing::error!("cannot start a thread for a DNP3 master: {cause}");
    }
}

async fn serve_masters(
    listener: Option<TcpListener>,
    tls: Option<vigie_tls::Server>,
    hub: &Hub,
) -> std::io::Result<()> {
    let mut lines = Vec::new();
    if let Some(settings) = &hub.site().dnp3 {
        for master in &settings.masters {
            if let Some(line) = master.serial.clone() {
                let thread = Thread::start()?;
                thread.spawn(serial::serve(hub.clone(), settings.clone(), master.clone(), line));
                lines.push(thread);
            }
        }
        if let Some(listener) = listener {
            accept::run(listener, tls, hub, settings).await?;
        }
    }
    std::future::pending().await
}
