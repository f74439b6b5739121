//! Polls one Modbus unit.

use std::time::Duration;

use tokio::time::{Instant, sleep, timeout_at};
use tokio_modbus::ExceptionCode;
use vigie_driver::{Reporter, Sources, milliseconds, missing};
use vigie_model::{Reading, Refusal};
use vigie_site::Source;

use crate::line::{Error, Unit};
use crate::plan::{self, Block, Limits};

/// How long reads stay split, in case the refusal that split them has passed.
const MERGE_AGAIN: Duration = Duration::from_secs(600);
const LONGEST_BACK_OFF: Duration = Duration::from_secs(5);
/// Longer, because each attempt takes time from the other units.
const LONGEST_SHARED_BACK_OFF: Duration = Duration::from_secs(30);

/// Polls until the appliance stops.
pub async fn poll(
    mut reporter: Reporter,
    unit: &Unit,
    limits: Limits,
    sources: Sources,
) -> Result<(), Refusal> {
    let (period, timeout) = (milliseconds(reporter.device().poll_ms), unit.timeout);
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
        let turn = unit.line.turn(reporter.has_failed()).await;
        let outcome = read_all(unit, &mut blocks).await;
        drop(turn);
        match outcome {
            Ok(readings) => {
                reporter.alive(readings).await?;
                // What a command has changed is read at once.
                let _ = timeout_at(started + period, unit.written.notified()).await;
            }
            Err(error) => {
                reporter.failed(error).await?;
                let pause = match unit.line.units {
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
async fn read_all(unit: &Unit, blocks: &mut Vec<Block>) -> Result<Vec<Reading>, Error> {
    use ExceptionCode::*;
    let (mut readings, mut next) = (Vec::new(), 0);
    while let Some(block) = blocks.get_mut(next) {
        match unit.read(block.span()).await? {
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
