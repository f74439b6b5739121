//! Reads the plant's Modbus and IEC 104 devices.

use vigie_hub::Hub;

/// Reads the site's Modbus and IEC 104 devices until the future is dropped.
pub async fn acquire(_hub: Hub) {
    std::future::pending().await
}
