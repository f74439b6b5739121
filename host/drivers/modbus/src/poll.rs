//! Polls one Modbus unit.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use tokio::time::{Instant, sleep, timeout_at};
use tokio_modbus::ExceptionCode;
use vigie_driver::{Reporter, Sources, milliseconds, missing};
use vigie_model::{LATE_READING, Reading, ReadingKind, Refusal};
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
    let mut was_held_up = false;
    loop {
        let started = Instant::now();
        if started >= merged_at + MERGE_AGAIN {
            (blocks, merged_at) = (merged.clone(), started);
        }
        let mut has_retried = false;
        let outcome =
            read_all(&mut reporter, unit, &mut blocks, retries, was_held_up, &mut has_retried)
                .await;
        was_held_up = has_retried && started.elapsed() > LATE_READING;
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
/// down to the points that it concerns. A change is of unknown age from a retry on, and if the last
/// poll `was_held_up` by one.
async fn read_all(
    reporter: &mut Reporter,
    unit: &Unit,
    blocks: &mut Vec<Block>,
    retries: u16,
    was_held_up: bool,
    has_retried: &mut bool,
) -> Result<Vec<Reading>, Error> {
    use ExceptionCode::*;
    let (mut readings, mut next, mut repeated) = (Vec::new(), 0, 0);
    let mut turn = unit.line.turn(reporter.has_failed()).await;
    while let Some(block) = blocks.get_mut(next) {
        let asked = Instant::now();
        let answer = match unit.read(block.span()).await {
            Ok(Err(code @ (GatewayPathUnavailable | GatewayTargetDevice))) => {
                Err(Error::Gateway(code))
            }
            answer => answer,
        };
        if asked.elapsed() > LATE_READING {
            // What is gathered has waited for this read, and would take the time of its end.
            readings.iter_mut().for_each(mark_untimed);
        }
        let is_busy = matches!(answer, Ok(Err(Acknowledge | ServerDeviceBusy)));
        // One attempt is enough to show that a failed unit has not come back.
        let is_alive = !reporter.has_failed() || next > 0;
        if (is_busy || answer.is_err()) && is_alive && repeated < retries {
            repeated += 1;
            *has_retried = true;
            drop(turn);
            // A failed unit has recovered only once a whole poll is answered.
            if !readings.is_empty() && !reporter.has_failed() {
                // The report at the end of the poll meets the same refusal.
                let _ = reporter.alive(std::mem::take(&mut readings)).await;
            }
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
                let first = readings.len();
                readings.extend(block.readings(&cells));
                if was_held_up || *has_retried {
                    readings[first..].iter_mut().for_each(mark_untimed);
                }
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

fn mark_untimed(reading: &mut Reading) {
    reading.kind = ReadingKind::Static;
}
