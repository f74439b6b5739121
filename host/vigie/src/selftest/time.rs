//! The time source: the station's IRIG-B clock, or NTP.

use std::time::Duration;

use anyhow::{Result, bail, ensure};
use vigie_site::{IrigFormat, Time};
use vigie_time::{ClockReading, LineState, Timekeeper};

use super::{Fabric, Finding, comes_true};
use crate::run::{is_under_ntp, now};

/// Long enough for two whole frames, and for the state of the line to settle.
const TIMEOUT: Duration = Duration::from_secs(5);

pub fn irig(fabric: &Fabric) -> Result<Finding> {
    // Every format has the fields of B002, so no site file is needed.
    let mut timekeeper = Timekeeper::new(&Time { irig: IrigFormat::B002, ..Time::default() });
    timekeeper.attach(fabric.identity().clock_hz);
    comes_true(fabric, TIMEOUT, || {
        let (frame, line) = (fabric.irig().latest()?, fabric.irig().line()?);
        timekeeper.observe(&ClockReading { ticks: fabric.now()?, at: now(), frame, line });
        Ok(timekeeper.comparison().is_some())
    })?;
    if let Some(comparison) = timekeeper.comparison() {
        let time = comparison.irig.strftime("day %j, %H:%M:%S");
        return Ok(Finding::Sound(format!("IRIG-B gives {time}, in the station clock's zone")));
    }
    let status = timekeeper.status(now()).irig.unwrap_or_default();
    match (status.fault, status.line) {
        (Some(fault), _) => bail!("the IRIG-B frames are refused: {fault}"),
        (_, LineState::Inverted) => bail!("the IRIG-B line is inverted. Swap its two wires"),
        (_, line) => bail!(
            "no IRIG-B time comes, and the line is {line}. \
             Check the station clock and its cable, or give --ntp"
        ),
    }
}

pub fn ntp() -> Result<Finding> {
    ensure!(is_under_ntp(), "the system's clock is not synchronised. See `chronyc sources`");
    Ok(Finding::Sound("the system's clock is synchronised".into()))
}
