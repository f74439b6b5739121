//! The driver of Modbus devices, on TCP and on serial lines.

mod decode;
mod line;
mod plan;
mod poll;
mod port;
#[cfg(test)]
mod tests;
mod write;

use tokio_modbus::Slave;
use vigie_driver::{Device, Driver, Task, milliseconds};
use vigie_site::{DeviceLink, Site};

use crate::line::{Lines, Unit};
use crate::plan::Limits;

/// Polls each device, and writes its commands between the reads.
pub struct ModbusDriver(Lines);

impl ModbusDriver {
    /// It opens no line until a device needs it.
    pub fn new(site: &Site) -> Self {
        Self(Lines::new(site))
    }
}

impl Driver for ModbusDriver {
    fn task(
        &self,
        link: &DeviceLink,
        Device { reporter, commands, sources }: Device,
    ) -> Option<Task> {
        let (address, gap, registers) = match link {
            DeviceLink::ModbusTcp(link) => (link.unit, link.max_gap, link.max_registers),
            DeviceLink::ModbusRtu(link) => (link.unit, link.max_gap, link.max_registers),
            _ => return None,
        };
        let device = reporter.device();
        // The site's checks keep the identifier within an octet.
        let unit =
            Unit::new(self.0.of(device)?, Slave(address as u8), milliseconds(device.timeout_ms));
        Some(Box::pin(async move {
            tokio::select! {
                stopping = poll::poll(reporter, &unit, Limits { gap, registers }, sources) => stopping,
                never = write::serve(commands, &unit) => match never {},
            }
        }))
    }
}
