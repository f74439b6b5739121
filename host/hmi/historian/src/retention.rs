//! Moving events on, in small steps: from the list to the online archive, and from there to files.

use std::collections::HashMap;
use std::path::PathBuf;

use jiff::Timestamp;
use rusqlite::Connection;
use vigie_alarms::Row;
use vigie_site::{Language, Retention};

use crate::error::Error;
use crate::files;
use crate::store::Tier;
use crate::table::Wording;

/// How many events of the list one step looks at.
const LIST_STEP: u64 = 1_000;
/// How many events a file has at most.
const FILE_EVENTS: u64 = 3_000;
/// How many times the list's limit may stay for open alarms. The list is held in memory, and at an
/// unattended site nobody acknowledges.
const MOST_STAYING: u64 = 25;
const DAY_US: i64 = 86_400_000_000;

pub(crate) struct Archiver {
    pub directory: PathBuf,
    pub site: String,
    pub time_zone: String,
    pub language: Language,
    /// How far the present sweep of the list has come.
    pub swept_through: u64,
    /// How many events it has left for open alarms.
    pub staying: u64,
    /// How many too many the last sweep left. The oldest go first.
    pub overstaying: u64,
}

/// What a step did.
#[derive(Clone, Copy, Default)]
pub(crate) struct Step {
    pub moved: bool,
    pub unfinished: bool,
}

/// Whether an event is past an age. One that is dated well ahead of the clock has no known age,
/// and must not hold back those behind it.
fn is_older(row: &Row, now: Timestamp, days: u32) -> Option<bool> {
    let age = now.as_microsecond() - row.message.time.as_microsecond();
    (age > -DAY_US).then_some(age > i64::from(days) * DAY_US)
}

impl Archiver {
    /// Moves events that are due to the online archive, but for those of open alarms.
    pub fn sweep_list(
        &mut self,
        database: &mut Connection,
        limits: Retention,
        open_since: &HashMap<&str, Timestamp>,
        now: Timestamp,
    ) -> Result<Step, Error> {
        let transaction = database.transaction()?;
        // Events that stay for an open alarm do not push newer ones out.
        let sql = "SELECT coalesce(max(place), 0) FROM events";
        let newest: u64 = transaction.query_row(sql, [], |row| row.get(0))?;
        let surplus_through = newest.saturating_sub(limits.list_events.into());
        let (mut due, mut seen, mut reached) = (Vec::new(), 0, self.swept_through);
        let (mut staying, mut overstaying) = (self.staying, self.overstaying);
        visit(&transaction, Tier::Events, self.swept_through, LIST_STEP, |place, row| {
            let old = is_older(&row, now, limits.list_days);
            if place > surplus_through && old == Some(false) {
                return false;
            }
            let since = row.message.point.as_deref().and_then(|point| open_since.get(point));
            let is_open = since
                .is_some_and(|since| row.message.time.as_microsecond() >= since.as_microsecond());
            if place <= surplus_through || old == Some(true) {
                if is_open && overstaying == 0 {
                    staying += 1;
                } else {
                    overstaying -= u64::from(is_open);
                    due.push(place);
                }
            }
            (seen, reached) = (seen + 1, place);
            true
        })?;
        for place in &due {
            let mut copy = transaction.prepare_cached(
                "INSERT INTO archive (id, time_us, time_valid, wording)
                 SELECT place, time_us, time_valid, wording FROM events WHERE place = ?",
            )?;
            copy.execute([place])?;
            transaction.prepare_cached("DELETE FROM events WHERE place = ?")?.execute([place])?;
        }
        if let Some(last) = due.last() {
            count_departures(&transaction, Tier::Events, due.len(), *last)?;
            transaction.execute(
                "UPDATE tallies SET held = held + ? WHERE list = 'archive'",
                [due.len()],
            )?;
        }
        transaction.commit()?;
        let unfinished = seen == LIST_STEP;
        (self.swept_through, self.staying, self.overstaying) = match unfinished {
            true => (reached, staying, overstaying),
            false => (0, 0, staying.saturating_sub(MOST_STAYING * u64::from(limits.list_events))),
        };
        Ok(Step { moved: !due.is_empty(), unfinished })
    }

    /// Moves one file's worth out of the online archive. So that files are not tiny, it waits for
    /// a tenth more events than the limit, or for a day more than the age.
    pub fn sweep_archive(
        &self,
        database: &mut Connection,
        limits: Retention,
        now: Timestamp,
    ) -> Result<Step, Error> {
        let batch = u64::from(limits.archive_events / 10).clamp(1, FILE_EVENTS);
        let full = Tier::Archive.tally(database)?.held >= u64::from(limits.archive_events) + batch;
        let (mut places, mut rows, mut overdue) = (Vec::new(), Vec::new(), false);
        visit(database, Tier::Archive, 0, if full { batch } else { FILE_EVENTS }, |place, row| {
            overdue |= is_older(&row, now, limits.archive_days + 1) == Some(true);
            let goes = full || is_older(&row, now, limits.archive_days) != Some(false);
            if goes {
                places.push(place);
                rows.push(row);
            }
            goes
        })?;
        let (true, Some(&first), Some(&last)) = (full || overdue, places.first(), places.last())
        else {
            return Ok(Step::default());
        };
        // The rows go only once their file is on the disk.
        files::write(&self.directory, &self.site, &self.time_zone, self.language, first, &rows)?;
        let transaction = database.transaction()?;
        transaction.execute(
            "UPDATE wordings SET uses = uses - filed.count
             FROM (SELECT wording AS id, count(*) AS count FROM archive WHERE place <= ? GROUP BY 1) AS filed
             WHERE wordings.id = filed.id",
            [last],
        )?;
        transaction.execute(
            "DELETE FROM wordings WHERE uses = 0 AND id IN (SELECT wording FROM archive WHERE place <= ?)",
            [last],
        )?;
        transaction.execute("DELETE FROM archive WHERE place <= ?", [last])?;
        count_departures(&transaction, Tier::Archive, rows.len(), last)?;
        transaction.commit()?;
        Ok(Step { moved: true, unfinished: true })
    }
}

/// Shows up to `limit` rows that follow a place to `each`, for as long as it wants more.
fn visit(
    database: &Connection,
    tier: Tier,
    after: u64,
    limit: u64,
    mut each: impl FnMut(u64, Row) -> bool,
) -> Result<(), Error> {
    let mut select = database.prepare_cached(&format!(
        "SELECT place, list.{}, time_us, time_valid, wordings.wording
         FROM {} AS list JOIN wordings ON wordings.id = list.wording
         WHERE place > ? ORDER BY place LIMIT ?",
        tier.id(),
        tier.table()
    ))?;
    let mut rows = select.query((after, limit))?;
    while let Some(row) = rows.next()? {
        let (place, id, time_us, time_valid, json): (_, _, _, _, String) = row.try_into()?;
        let wording: Wording = serde_json::from_str(&json)?;
        let message = wording.at(Timestamp::from_microsecond(time_us)?, time_valid);
        if !each(place, Row { id, message, phase: None }) {
            break;
        }
    }
    Ok(())
}

fn count_departures(
    database: &Connection,
    tier: Tier,
    count: usize,
    last: u64,
) -> Result<(), Error> {
    database.execute(
        "UPDATE tallies SET held = held - ?1, gone = gone + ?1, gone_through = max(gone_through, ?2)
         WHERE list = ?3",
        (count, last, tier.table()),
    )?;
    Ok(())
}
