//! Showing what a station reports.

use std::convert::Infallible;
use std::io::{self, Write};

use anyhow::Result;
use vigie_centre::{Settings, Station};
use vigie_iec104::{Asdu, Cot, arming};

pub struct Printer<'a> {
    /// Whether cyclic and background values are shown.
    pub all: bool,
    pub settings: &'a Settings,
}

impl Printer<'_> {
    pub fn print(&self, asdu: &Asdu) -> io::Result<()> {
        let mut out = io::stdout();
        let (station, cause) = (asdu.header.common_address, asdu.header.cause);
        if let Some((ioa, trigger)) = arming::decode(asdu, self.settings.reverse_elements) {
            return writeln!(out, "station {station}: {ioa} disarmed itself for {trigger}");
        }
        if !self.all && matches!(cause, Cot::CYCLIC | Cot::BACKGROUND | Cot::TERMINATION) {
            return Ok(());
        }
        if !asdu.type_id().is_known() {
            return writeln!(out, "{asdu}");
        }
        asdu.objects().try_for_each(|object| writeln!(out, "station {station}: {object}, {cause}"))
    }

    pub async fn follow(&self, station: &mut Station) -> Result<Infallible> {
        loop {
            self.print(&station.report().await?)?;
        }
    }
}
