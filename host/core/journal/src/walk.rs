//! Reading the events in order, and finding the way past damage.

use std::ops::ControlFlow;

use rusqlite::Connection;

use crate::Error;
use crate::rows::Row;

/// With `>`, SQLite would begin at the page of the event before, which may be the damaged one.
const QUERY: &str =
    "SELECT seq, time_ns, time_source, point, entry FROM events WHERE seq >= ? + 1 ORDER BY seq";

/// The last place that SQLite can number.
pub(crate) const END: u64 = i64::MAX as u64 - 1;

/// Visits each event that can be read, from after `after` up to `last`, and tells `damaged` why any
/// other cannot. An error is one that may pass.
pub(crate) fn walk(
    connection: &Connection,
    (mut after, last): (u64, u64),
    damaged: impl Fn(&Error),
    mut visit: impl FnMut(Row) -> ControlFlow<()>,
) -> Result<(), Error> {
    loop {
        let mut read_on = || -> Result<(), Error> {
            let mut query = connection.prepare_cached(QUERY)?;
            let mut rows = query.query([after])?;
            while let Some(row) = rows.next()? {
                match Row::read(row) {
                    // A damaged number must not carry the reader past what is yet to be written.
                    Ok(row) if row.seq <= after || row.seq > last => {}
                    Ok(row) => {
                        after = row.seq;
                        if visit(row).is_break() {
                            break;
                        }
                    }
                    Err(cause) => damaged(&cause),
                }
            }
            Ok(())
        };
        match read_on() {
            Err(cause) if cause.is_damage() => damaged(&cause),
            ended => return ended,
        }
        match resume(connection, after) {
            Some(place) if place < last => after = place,
            _ => return Ok(()),
        }
    }
}

/// The first place beyond `stuck` after which the table can be read again.
fn resume(connection: &Connection, stuck: u64) -> Option<u64> {
    let mut query = connection.prepare_cached(QUERY).ok()?;
    let mut is_readable = |after: u64| query.exists([after]).is_ok();
    let (mut bad, mut good) = (stuck, stuck + 1);
    // The steps grow slowly, so as not to leap over a sound stretch between two damaged ones.
    while !is_readable(good) {
        (bad, good) = (good, good + 1 + (good - stuck) / 64);
        if good > END {
            return None;
        }
    }
    while good - bad > 1 {
        let middle = bad.midpoint(good);
        *(if is_readable(middle) { &mut good } else { &mut bad }) = middle;
    }
    Some(good)
}
