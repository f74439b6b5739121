//! Polls one Modbus unit.

mod decode;
mod line;
mod plan;
mod port;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::Duration;

use tokio::time::{Instant, sleep, sleep_until};
use tokio_modbus::{ExceptionCode, Slave};
use vigie_model::{Reading, Refusal};
use vigie_site::Source;

pub use self::line::Lines;
use self::line::{Channel, Error, Line, Unit};
use self::plan::Block;
pub use self::plan::Limits;
use crate::reporter::{Reporter, missing};
use crate::{Sources, milliseconds};

/// How long reads stay split, in case the refusal that split them has passed.
const MERGE_AGAIN: Duration = Duration::from_secs(600);
const LONGEST_BACK_OFF: Duration = Duration::from_secs(5);
/// Longer, because each attempt takes time from the other units.
const LONGEST_SHARED_BACK_OFF: Duration = Duration::from_secs(30);

/// Polls until the appliance stops.
pub async fn poll(
    mut reporter: Reporter,
    line: Arc<Line>,
    unit: u16,
    limits: Limits,
    sources: Sources,
) -> Result<(), Refusal> {
    let (period, timeout) = (reporter.device().poll_ms, reporter.device().timeout_ms);
    let (period, timeout) = (milliseconds(period), milliseconds(timeout));
    // The site's checks keep the identifier within an octet.
    let mut unit = Unit::new(Slave(unit as u8), timeout);
    let items = sources.into_iter().filter_map(|(point, source)| match source {
        Source::Modbus(source) => Some((point, source)),
        _ => None,
    });
    let merged = plan::merge(items.collect(), limits);
    let (mut blocks, mut merged_at) = (merged.clone(), Instant::now());
    loop {
        let started = Instant::now();
        if started >= merged_at + MERGE_AGAIN {
            (blocks, merged_at) = (merged.clone(), started);
        }
        let mut turn = line.turn(reporter.has_failed()).await;
        let outcome = read_all(&mut turn.channel, &mut unit, &mut blocks).await;
        drop(turn);
        match outcome {
            Ok(readings) => {
                reporter.alive(readings).await?;
                sleep_until(started + period).await;
            }
            Err(error) => {
                reporter.failed(error).await?;
                let pause = match Arc::strong_count(&line) {
                    1 => reporter.back_off(period, LONGEST_BACK_OFF),
                    _ => reporter.back_off(period.max(timeout), LONGEST_SHARED_BACK_OFF),
                };
                sleep(pause).await;
            }
        }
    }
}

/// Reads every block. One that is refused is split, and stays so, until the refusal is narrowed
/// down to the points that it concerns.
async fn read_all(
    channel: &mut Channel,
    unit: &mut Unit,
    blocks: &mut Vec<Block>,
) -> Result<Vec<Reading>, Error> {
    use ExceptionCode::*;
    let (mut readings, mut next) = (Vec::new(), 0);
    while let Some(block) = blocks.get_mut(next) {
        match channel.read(unit, block.span()).await? {
            Ok(cells) => readings.extend(block.readings(&cells)),
            Err(code @ (GatewayPathUnavailable | GatewayTargetDevice)) => {
                return Err(Error::Gateway(code));
            }
            Err(code) => {
                let busy = matches!(code, Acknowledge | ServerDeviceBusy);
                if !busy && let Some(rest) = block.split_off() {
                    blocks.insert(next + 1, rest);
                    continue;
                }
                tracing::debug!("unit {} refuses {:?}: {code}", unit.address, block.span());
                readings.extend(block.points().map(missing));
            }
        }
        next += 1;
    }
    Ok(readings)
}
