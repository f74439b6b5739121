//! An IEC 104 master with the standard's default parameters, for code that has no runtime.

use std::net::Ipv4Addr;
use std::time::Duration;

use anyhow::Result;
use tokio::runtime::{Builder, Runtime};
use tokio::time::timeout;
use vigie_centre::{Settings, Station};
use vigie_iec60870::{Asdu, Object};
use vigie_model::CommonAddress;

/// A started connection.
pub struct Master {
    station: Station,
    runtime: Runtime,
}

impl Master {
    /// The table of a site file that serves it on this port.
    pub fn settings(port: u16) -> String {
        format!(
            "[iec104]\nlisten = '127.0.0.1:{port}'\ncommon_address = 1\n\
             master = [{{ name = 'centre', allow = ['127.0.0.1'] }}]\n"
        )
    }

    /// Connects to that port.
    pub fn connect(port: u16) -> Result<Self> {
        let runtime = Builder::new_current_thread().enable_all().build()?;
        let address = (Ipv4Addr::LOCALHOST, port).into();
        let connecting = Station::connect(address, Some(CommonAddress(1)), Settings::default());
        Ok(Self { station: runtime.block_on(connecting)?, runtime })
    }

    /// Every point. What came unasked before the end of the answer is dropped.
    pub fn interrogate(&mut self) -> Result<Vec<Object>> {
        let objects = self.runtime.block_on(self.station.interrogate(None))?;
        self.station.take_reports();
        self.acknowledge()?;
        Ok(objects)
    }

    /// The next ASDU, if one comes in time.
    pub fn report(&mut self, patience: Duration) -> Result<Option<Asdu>> {
        let report = async { timeout(patience, self.station.report()).await };
        Ok(self.runtime.block_on(report).ok().transpose()?)
    }

    /// Acknowledges without waiting for w or t2.
    pub fn acknowledge(&mut self) -> Result<()> {
        Ok(self.runtime.block_on(self.station.acknowledge())?)
    }
}
