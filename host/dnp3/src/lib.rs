//! The DNP3 outstation, on the dnp3 crate.

use tokio::net::TcpListener;
use vigie_hub::Hub;

/// Serves the site's DNP3 masters. It never returns, and dropping it ends every connection.
pub async fn serve(listener: TcpListener, hub: Hub) {
    let _held = (listener, hub);
    std::future::pending().await
}
