//! The log on standard error, and the switch of the protocol trace.

mod writer;

use std::io::{self, IsTerminal, stderr};

use tracing::info;
use tracing_subscriber::prelude::*;
use tracing_subscriber::{EnvFilter, Registry, fmt, reload};
use vigie_iec104_tcp::TRACE_TARGET;

use self::writer::LogWriter;

/// The `dnp3` crate logs each session by the proxy's address, which would only mislead. `tokio-modbus`
/// logs each stray octet and names no device, so the driver tells of those itself.
const USUAL: &str = "info,dnp3=off,tokio_modbus=off";

pub struct Log {
    filter: reload::Handle<EnvFilter, Registry>,
    tracing: bool,
}

impl Log {
    pub fn start(tracing: bool) -> io::Result<Self> {
        let writer = LogWriter::start(stderr())?;
        let (layer, filter) = reload::Layer::new(filter(tracing));
        let lines =
            fmt::layer().with_writer(writer).with_ansi(stderr().is_terminal()).with_target(false);
        tracing_subscriber::registry().with(layer).with(lines).init();
        Ok(Self { filter, tracing })
    }

    pub fn toggle_trace(&mut self) {
        self.tracing = !self.tracing;
        if self.filter.reload(filter(self.tracing)).is_ok() {
            info!("the protocol trace is {}", if self.tracing { "on" } else { "off" });
        }
    }
}

fn filter(tracing: bool) -> EnvFilter {
    let usual = std::env::var("VIGIE_LOG").unwrap_or_else(|_| USUAL.to_owned());
    EnvFilter::new(if tracing { format!("{usual},{TRACE_TARGET}=debug") } else { usual })
}
