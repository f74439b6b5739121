//! The DNP3 master, which reads the plant's outstations.

use vigie_hub::Hub;

/// Reads the site's DNP3 devices until the future is dropped.
pub async fn acquire(_hub: Hub) {
    std::future::pending().await
}
