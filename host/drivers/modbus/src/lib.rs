//! The driver of Modbus devices, on TCP and on serial lines.

mod channel;
mod decode;
mod error;
mod line;
mod owed;
mod plan;
mod poll;
mod port;
#[cfg(test)]
mod tests;
mod unit;
mod write;

use tokio_modbus::Slave;
use vigie_driver::{Device, Driver, Task, milliseconds};
use vigie_site::{DeviceLink, Site};

use crate::channel::Addressee;
use crate::line::Lines;
use crate::plan::Limits;
use crate::unit::Unit;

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
        let (address, gap, registers, pause_ms, retries) = match link {
            DeviceLink::ModbusTcp(it) => {
                (it.unit, it.max_gap, it.max_registers, it.pause_ms, it.retries)
            }
            DeviceLink::ModbusRtu(it) => {
                (it.unit, it.max_gap, it.max_registers, it.pause_ms, it.retries)
            }
            _ => return None,
        };
        let (device, limits) = (reporter.device(), Limits { gap, registers });
        let addressee = Addressee {
            // The site's checks keep the identifier within an octet.
            address: Slave(address as u8),
            timeout: milliseconds(device.timeout_ms),
            pause: milliseconds(pause_ms),
        };
        let unit = Unit::new(self.0.of(device)?, addressee);
        Some(Box::pin(async move {
            tokio::select! {
                stopping = poll::poll(reporter, &unit, limits, retries, sources) => stopping,
                never = write::serve(commands, &unit) => match never {},
            }
        }))
    }
}
