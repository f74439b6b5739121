//! Polls one Modbus unit.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use tokio::time::{Instant, sleep, timeout_at};
use tokio_modbus::ExceptionCode;
use vigie_driver::{Reporter, Sources, milliseconds, missing};
use vigie_model::{Reading, Refusal};
use vigie_site::Source;

use crate::error::Error;
use crate::plan::{self, Block, Limits};
use crate::unit::Unit;

/// How long reads stay split, in case the refusal that split them has passed.
const MERGE_AGAIN: Duration = Duration::from_secs(600);
const LONGEST_BACK_OFF: Duration = Duration::from_secs(5);
/// Longer, because each attempt takes time from the other units.
const LONGEST_SHARED_BACK_OFF: Duration = Duration::from_secs(30);
/// A device that is busy, or has dropped its connection, is not asked again at once.
const BEFORE_RETRY: Duration = Duration::from_millis(100);

/// Polls until the appliance stops.
pub async fn poll(
    mut reporter: Reporter,
    unit: &Unit,
    limits: Limits,
    retries: u16,
    sources: Sources,
) -> Result<(), Refusal> {
    let (period, timeout) = (milliseconds(reporter.device().poll_ms), unit.addressee.timeout);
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
        let outcome = read_all(&mut reporter, unit, &mut blocks, retries).await;
        if unit.sends_strays.swap(false, Relaxed) {
            reporter.warn("answers with stray octets, which are ignored");
        }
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
async fn read_all(
    reporter: &mut Reporter,
    unit: &Unit,
    blocks: &mut Vec<Block>,
    retries: u16,
) -> Result<Vec<Reading>, Error> {
    use ExceptionCode::*;
    let (mut readings, mut next, mut repeated) = (Vec::new(), 0, 0);
    let mut turn = unit.line.turn(reporter.has_failed()).await;
    while let Some(block) = blocks.get_mut(next) {
        let answer = match unit.read(block.span()).await {
            Ok(Err(code @ (GatewayPathUnavailable | GatewayTargetDevice))) => {
                Err(Error::Gateway(code))
            }
            answer => answer,
        };
        let is_busy = matches!(answer, Ok(Err(Acknowledge | ServerDeviceBusy)));
        // One attempt is enough to show that a failed unit has not come back.
        let is_alive = !reporter.has_failed() || next > 0;
        if (is_busy || answer.is_err()) && is_alive && repeated < retries {
            repeated += 1;
            drop(turn);
            sleep(BEFORE_RETRY).await;
            turn = unit.line.turn(true).await;
            continue;
        }
        let was_repeated = std::mem::take(&mut repeated) > 0;
        match answer? {
            Ok(cells) => {
                if was_repeated {
                    reporter.warn("answers a read only when it is repeated");
                }
                readings.extend(block.readings(&cells));
            }
            Err(code) => {
                if !is_busy && let Some(rest) = block.split_off() {
                    blocks.insert(next + 1, rest);
                    continue;
                }
                tracing::debug!(
                    "unit {} refuses {:?}: {code}",
                    unit.addressee.address,
                    block.span()
                );
                readings.extend(block.points().map(missing));
            }
        }
        next += 1;
    }
    Ok(readings)
}
