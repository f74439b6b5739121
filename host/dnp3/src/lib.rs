//! The DNP3 outstation, on the dnp3 crate.
//!
//! The crate speaks the protocol. This adapter decides who may connect, gives each connection a
//! fresh outstation and supplies it from the hub. Whatever must outlast a connection is in the
//! journal, so ending one is always safe.

mod accept;
mod coalesce;
mod error;
mod ledger;
mod loopback;
pub mod master;
mod objects;
mod outstation;
mod relay;
mod session;
mod supply;
mod window;

use tokio::net::TcpListener;
use vigie_hub::Hub;

/// Serves the site's DNP3 masters. It never returns, and dropping it ends every connection.
///
/// The dnp3 crate logs each connection and each odd request. The tracing directive `dnp3=error`
/// quiets it, and leaves this crate's own lines.
pub async fn serve(listener: TcpListener, hub: Hub) {
    match &hub.site().dnp3 {
        Some(settings) => accept::run(listener, &hub, settings).await,
        None => std::future::pending().await,
    }
}
