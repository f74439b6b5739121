//! The DNP3 master, which reads and commands the plant's outstations.

mod clock;
mod controls;
mod notices;
mod proxy;
mod session;
mod translate;

use vigie_driver::{Device, Driver, Task};
use vigie_site::DeviceLink;

use self::session::Session;

/// Is the master of each device.
pub struct Dnp3Driver;

impl Driver for Dnp3Driver {
    fn task(&self, link: &DeviceLink, device: Device) -> Option<Task> {
        let DeviceLink::Dnp3(link) = link else { return None };
        Some(Box::pin(
            Session::new(device.reporter, link.clone(), device.sources).run(device.commands),
        ))
    }
}
