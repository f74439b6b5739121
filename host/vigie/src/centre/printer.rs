//! Showing what a station reports.

use std::convert::Infallible;
use std::fmt::Display;
use std::io::{self, Write};

use anyhow::Result;
use serde_json::{Value, json};
use vigie_centre::{Settings, Station};
use vigie_iec60870::{Asdu, Cot, Object, arming};
use vigie_model::CommonAddress;

use super::json;

pub struct Printer<'a> {
    /// Whether cyclic and background values are shown.
    pub all: bool,
    /// Whether each line is a JSON object.
    pub json: bool,
    pub settings: &'a Settings,
}

impl Printer<'_> {
    pub fn print(&self, asdu: &Asdu) -> io::Result<()> {
        let (station, cause) = (asdu.header.common_address, asdu.header.cause);
        if let Some((ioa, trigger)) = arming::decode(asdu, self.settings.reverse_elements) {
            return self.line(
                format!("station {station}: {ioa} disarmed itself for {trigger}"),
                json!({ "station": station, "type": "disarmed", "ioa": ioa, "signal": trigger }),
            );
        }
        if !self.all && matches!(cause, Cot::CYCLIC | Cot::BACKGROUND | Cot::TERMINATION) {
            return Ok(());
        }
        if !asdu.type_id().is_known() {
            let text = asdu.to_string();
            return self
                .line(&text, json!({ "station": station, "type": "unknown", "value": text }));
        }
        asdu.objects().try_for_each(|object| {
            let mut fields = json::object(station, &object, &self.settings.zone);
            fields["cause"] = json!(cause.0);
            self.line(format!("station {station}: {object}, {cause}"), fields)
        })
    }

    /// Prints the answer to an interrogation.
    pub fn print_answer(&self, station: CommonAddress, objects: &[Object]) -> io::Result<()> {
        let zone = &self.settings.zone;
        objects.iter().try_for_each(|object| self.line(object, json::object(station, object, zone)))
    }

    fn line(&self, text: impl Display, fields: Value) -> io::Result<()> {
        let line: &dyn Display = if self.json { &fields } else { &text };
        writeln!(io::stdout(), "{line}")
    }

    pub async fn follow(&self, station: &mut Station) -> Result<Infallible> {
        loop {
            self.print(&station.report().await?)?;
        }
    }
}
