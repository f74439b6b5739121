//! The DNP3 master, which reads the plant's outstations. Each has a task of its own.

mod notices;
mod session;
mod translate;

use tokio::task::JoinSet;
use vigie_hub::Hub;
use vigie_site::DeviceLink;

use self::session::Session;

/// Reads the site's DNP3 devices until the future is dropped.
pub async fn acquire(hub: Hub) {
    let mut tasks = JoinSet::new();
    for (id, device) in hub.site().devices() {
        if let DeviceLink::Dnp3(link) = &device.link {
            tasks.spawn(Session::new(hub.clone(), id, link.clone()).run());
        }
    }
    std::future::pending().await
}
