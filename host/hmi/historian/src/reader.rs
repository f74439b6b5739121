//! The stored lists, mirrored in memory through a connection that never holds up the writer.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use rusqlite::Connection;
use vigie_site::Language;

use crate::error::Error;
use crate::store::{self, Tally, Tier};
use crate::table::{Line, Table, Wording};

pub(crate) struct Reader {
    database: Connection,
    events: Mirror,
    archive: Mirror,
}

impl Reader {
    pub fn open(directory: &Path) -> Result<Self, Error> {
        let database = store::open_read_only(directory)?;
        Ok(Self { database, events: Mirror::default(), archive: Mirror::default() })
    }

    pub fn time_zone(&self) -> Result<String, Error> {
        store::get(&self.database, store::TIME_ZONE)
    }

    pub fn language(&self) -> Result<Language, Error> {
        store::get(&self.database, store::LANGUAGE)
    }

    pub fn events(&mut self) -> Result<&Table, Error> {
        self.events.refresh(&*self.database.transaction()?, Tier::Events, &self.archive)
    }

    pub fn archive(&mut self) -> Result<&Table, Error> {
        self.archive.refresh(&*self.database.transaction()?, Tier::Archive, &self.events)
    }

    /// Both lists at one instant, so that an event on its way between them is seen once.
    pub fn both(&mut self) -> Result<Table, Error> {
        let snapshot = self.database.transaction()?;
        let mut both = Table::default();
        both.append(self.archive.refresh(&snapshot, Tier::Archive, &self.events)?);
        both.append(self.events.refresh(&snapshot, Tier::Events, &self.archive)?);
        Ok(both)
    }
}

#[derive(Default)]
struct Mirror {
    table: Table,
    /// The index in the table of each stored wording.
    wordings: HashMap<i64, u32>,
    /// The highest place that has been read.
    through: u64,
    tally: Tally,
}

impl Mirror {
    /// The wordings that `other` has are shared with it.
    fn refresh(
        &mut self,
        snapshot: &Connection,
        tier: Tier,
        other: &Self,
    ) -> Result<&Table, Error> {
        // After an error the next query starts afresh.
        *self = std::mem::take(self).refreshed(snapshot, tier, other)?;
        Ok(&self.table)
    }

    fn refreshed(mut self, snapshot: &Connection, tier: Tier, other: &Self) -> Result<Self, Error> {
        let tally = tier.tally(snapshot)?;
        // Wordings outlive their rows here, until they outnumber them.
        if self.table.wordings.len() as u64 > 2 * tally.held + 1_000 {
            self = Self::default();
        }
        if tally.gone != self.tally.gone {
            self.drop_departed(snapshot, tier, other, tally.gone_through.min(self.through))?;
        }
        let mut lines = std::mem::take(&mut self.table.lines);
        lines.reserve((tally.held as usize).saturating_sub(lines.len()));
        self.read(snapshot, tier, other, self.through + 1..=i64::MAX as u64, &mut lines)?;
        (self.table.lines, self.tally) = (lines, tally);
        Ok(self)
    }

    /// Rows leave from the front of a list. Those that stayed there are few, and are read again.
    fn drop_departed(
        &mut self,
        snapshot: &Connection,
        tier: Tier,
        other: &Self,
        front: u64,
    ) -> Result<(), Error> {
        let mut stayed = Vec::new();
        self.read(snapshot, tier, other, 0..=front, &mut stayed)?;
        let lines = &mut self.table.lines;
        let end = match tier {
            Tier::Events => lines.partition_point(|line| line.id <= front),
            // The archive's places have no gaps.
            Tier::Archive => lines.len().saturating_sub((self.through - front) as usize),
        };
        lines.splice(..end, stayed);
        Ok(())
    }

    fn read(
        &mut self,
        snapshot: &Connection,
        tier: Tier,
        other: &Self,
        places: RangeInclusive<u64>,
        lines: &mut Vec<Line>,
    ) -> Result<(), Error> {
        let mut words = snapshot.prepare_cached("SELECT wording FROM wordings WHERE id = ?")?;
        let mut select = snapshot.prepare_cached(&format!(
            "SELECT place, {}, time_us, time_valid, wording FROM {}
             WHERE place BETWEEN ? AND ? ORDER BY place",
            tier.id(),
            tier.table()
        ))?;
        let mut texts = HashSet::new();
        let mut rows = select.query(places.into_inner())?;
        while let Some(row) = rows.next()? {
            let (place, id, time_us, time_valid, wording): (u64, _, _, _, i64) = row.try_into()?;
            let wording = match self.wordings.entry(wording) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(new) => {
                    let shared = match other.wordings.get(&wording) {
                        Some(&index) => Arc::clone(&other.table.wordings[index as usize]),
                        None => {
                            let json: String = words.query_row([wording], |row| row.get(0))?;
                            let mut wording: Wording = serde_json::from_str(&json)?;
                            wording.share_texts(&mut texts);
                            Arc::new(wording)
                        }
                    };
                    *new.insert(self.table.add_wording(shared))
                }
            };
            lines.push(Line { id, time_us, wording, time_valid, phase: None });
            self.through = self.through.max(place);
        }
        Ok(())
    }
}
