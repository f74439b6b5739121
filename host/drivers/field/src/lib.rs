//! Reads the plant's Modbus and IEC 104 devices. Each has a task of its own.
//!
//! The DNP3 master is in its protocol's crate, which a build may leave out. It shares the [`Reporter`].

mod iec104;
mod modbus;
mod reporter;

use std::collections::HashMap;

use tokio::task::JoinSet;
use vigie_hub::Hub;
use vigie_model::PointId;
use vigie_site::{DeviceLink, EthernetPort, Source};

use crate::modbus::{Limits, Lines};
pub use crate::reporter::{Reporter, missing};

/// The points of one device.
type Sources = Vec<(PointId, Source)>;

/// Reads the site's Modbus and IEC 104 devices until the future is dropped.
pub async fn acquire(hub: Hub) {
    let site = hub.site();
    let mut sources: HashMap<&str, Sources> = HashMap::new();
    for (id, point) in site.points() {
        if let Some(device) = point.source.device() {
            sources.entry(device).or_default().push((id, point.source.clone()));
        }
    }
    let (mut tasks, mut lines) = (JoinSet::new(), Lines::default());
    for (id, device) in site.devices() {
        let reporter = Reporter::new(hub.clone(), id);
        let sources = sources.remove(device.name.as_str()).unwrap_or_default();
        match &device.link {
            DeviceLink::ModbusTcp(link) => {
                let limits = Limits { gap: link.max_gap, registers: link.max_registers };
                let line = lines.tcp(link, site.interface(EthernetPort::Plant, link.address.ip()));
                tasks.spawn(modbus::poll(reporter, line, link.unit, limits, sources))
            }
            DeviceLink::ModbusRtu(link) => {
                let limits = Limits { gap: link.max_gap, registers: link.max_registers };
                let line = lines.serial(&link.serial);
                tasks.spawn(modbus::poll(reporter, line, link.unit, limits, sources))
            }
            DeviceLink::Iec104(link) => {
                tasks.spawn(iec104::follow(reporter, link.clone(), sources))
            }
            DeviceLink::Dnp3(_) => continue,
        };
    }
    // From here on, a line's count of references is the number of its units.
    drop(lines);
    while let Some(ended) = tasks.join_next().await {
        if let Err(error) = ended {
            tracing::error!("a device is no longer read: {error}");
        }
    }
    std::future::pending().await
}

/// A setting in milliseconds.
pub fn milliseconds(count: u32) -> std::time::Duration {
    std::time::Duration::from_millis(count.into())
}
