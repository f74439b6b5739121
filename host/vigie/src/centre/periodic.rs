//! `vigie centre test`: the periodic test and its table of results.

use std::io::{self, Write};
use std::net::{IpAddr, Ipv4Addr};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use serde_json::json;
use vigie_centre::periodic::{self, Response};
use vigie_centre::{Error, Settings, plan};
use vigie_model::{Ioa, Trigger};

use super::printer::Printer;
use super::words::{self, Endpoint};

#[derive(clap::Args)]
pub struct Options {
    /// The station that signals
    #[arg(long, value_name = "STATION")]
    listener: Endpoint,
    /// The stations that shed
    #[arg(required = true, value_name = "STATION")]
    units: Vec<Endpoint>,
    /// The source of the listener's datagrams, if it is not the address connected to
    #[arg(long, value_name = "IP")]
    listener_ip: Option<Ipv4Addr>,
    /// The address of the listener's test signal
    #[arg(long, value_name = "IOA", value_parser = words::ioa, default_value_t = plan::TEST_DONE)]
    signal: Ioa,
    /// The longest response time that passes
    #[arg(long, value_name = "MS", default_value_t = 200)]
    limit_ms: u32,
    /// How long to wait for each report
    #[arg(long, value_name = "S", default_value_t = 5, value_parser = clap::value_parser!(u64).range(1..=60))]
    wait_s: u64,
    /// Print one JSON object to a line
    #[arg(long)]
    json: bool,
}

/// A unit, its response if it gave one, and why it failed if it did.
type Row<'a> = (&'a Endpoint, Option<Response>, Result<(), String>);

impl Options {
    pub fn deed(&self) -> String {
        format!(
            "Close the test relays of the listener {} and of {} unit(s)",
            self.listener,
            self.units.len()
        )
    }

    pub async fn run(&self, settings: &Settings) -> Result<()> {
        let source = match (self.listener_ip, self.listener.address.ip()) {
            (Some(address), _) | (None, IpAddr::V4(address)) => address,
            (None, IpAddr::V6(_)) => bail!("the multicast is IPv4; give --listener-ip"),
        };
        let mut listener = self.listener.connect(settings).await?;
        let trigger = Trigger {
            listener: source,
            common_address: listener.common_address(),
            ioa: self.signal,
        };
        // A unit that cannot be reached fails by itself, and the others are still tested.
        let (mut units, mut reached, mut rows) = (Vec::new(), Vec::new(), Vec::new());
        for endpoint in &self.units {
            match endpoint.connect(settings).await {
                Ok(unit) => {
                    units.push(unit);
                    reached.push(endpoint);
                }
                Err(error) => rows.push((endpoint, None, Err(error.root_cause().to_string()))),
            }
        }
        let printer = Printer { all: false, json: self.json, settings };
        let other = |asdu: &_| drop(printer.print(asdu));
        let results = periodic::run(
            &mut listener,
            trigger,
            &mut units,
            Duration::from_secs(self.wait_s),
            &other,
        )
        .await
        .with_context(|| format!("the listener {} did not signal", self.listener))?;
        let tested = reached.into_iter().zip(results);
        rows.extend(tested.map(|(endpoint, result)| {
            (endpoint, result.as_ref().ok().copied(), self.verdict(result))
        }));

        if self.json { print_json(&rows) } else { print_table(&rows) }?;
        let failed = rows.iter().filter(|(.., verdict)| verdict.is_err()).count();
        ensure!(failed == 0, "{failed} of {} units failed the test", rows.len());
        Ok(())
    }

    fn verdict(&self, result: Result<Response, Error>) -> Result<(), String> {
        let Response { time, synchronised } = result.map_err(|error| error.to_string())?;
        match time.as_millis() {
            _ if !synchronised => Err("a time tag is invalid, so the clocks may differ".to_owned()),
            ..0 => Err("it responded before the signal, so the clocks differ".to_owned()),
            late if late > self.limit_ms.into() => {
                Err(format!("over the limit of {} ms", self.limit_ms))
            }
            _ => Ok(()),
        }
    }
}

fn print_table(rows: &[Row<'_>]) -> io::Result<()> {
    let mut out = io::stdout();
    writeln!(out, "\n{:<24} {:>10}  Result", "Unit", "Response")?;
    rows.iter().try_for_each(|(endpoint, response, verdict)| {
        let time =
            response.map_or("-".to_owned(), |response| format!("{} ms", response.time.as_millis()));
        let verdict =
            verdict.as_ref().map_or_else(|why| format!("FAILED: {why}"), |()| "passed".to_owned());
        writeln!(out, "{:<24} {time:>10}  {verdict}", endpoint.to_string())
    })
}

fn print_json(rows: &[Row<'_>]) -> io::Result<()> {
    rows.iter().try_for_each(|(endpoint, response, verdict)| {
        let row = json!({
            "type": "test",
            "unit": endpoint.to_string(),
            "response_ms": response.map(|response| response.time.as_millis()),
            "passed": verdict.is_ok(),
            "reason": verdict.as_ref().err(),
        });
        writeln!(io::stdout(), "{row}")
    })
}
