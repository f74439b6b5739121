//! A master on a serial line.

use std::sync::Arc;
use std::time::Duration;

use tokio::time::sleep;
use tokio_serial::{ClearBuffer, Parity, SerialPort, SerialPortBuilderExt, SerialStream, StopBits};
use tracing::{error, info, warn};
use vigie_hub::Hub;
use vigie_site::{Dnp3, Dnp3Master, SerialLine, SerialParity};

use super::proxy::Disconnect;
use super::session;

const REOPEN_PAUSE: Duration = Duration::from_secs(1);

/// Serves the line for ever, and opens it again if it vanishes.
pub async fn serve(hub: Hub, settings: Dnp3, master: Dnp3Master, line: SerialLine) {
    let (name, path) = (&master.name, line.port.display().to_string());
    let kept = session::KeptOutstation::default();
    let mut logged_missing = false;
    loop {
        match open(&line) {
            Ok(mut port) => {
                logged_missing = false;
                info!("DNP3 master {name} is served on {path}");
                // A line has no connections. Silence stands for the end of one, so that a master
                // which comes back is not sent the stale response that was being repeated.
                let end = loop {
                    let token = Arc::default();
                    let settings = (&settings, &master);
                    match session::run(&mut port, &path, &hub, settings, &token, &kept).await {
                        Ok(Disconnect::Silent(_)) => drop(port.clear(ClearBuffer::All)),
                        end => break end,
                    }
                };
                match end {
                    Ok(reason) => warn!("DNP3 master {name} has lost {path}: {reason}"),
                    Err(cause) => error!("DNP3 master {name} on {path} is dropped: {cause}"),
                }
            }
            Err(cause) if !logged_missing => {
                logged_missing = true;
                warn!("cannot open {path} for DNP3 master {name}, and will keep trying: {cause}");
            }
            Err(_) => {}
        }
        sleep(REOPEN_PAUSE).await;
    }
}

fn open(line: &SerialLine) -> tokio_serial::Result<SerialStream> {
    let port = tokio_serial::new(line.port.to_string_lossy(), line.baud)
        .parity(match line.parity {
            SerialParity::None => Parity::None,
            SerialParity::Even => Parity::Even,
            SerialParity::Odd => Parity::Odd,
        })
        .stop_bits(if line.stop_bits == 2 { StopBits::Two } else { StopBits::One })
        .open_native_async()?;
    // A command that has waited in the driver is too old to obey.
    port.clear(ClearBuffer::All)?;
    Ok(port)
}
