//! Stored events, for a program other than the appliance.

use std::ops::RangeBounds;
use std::path::Path;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use vigie_alarms::Row;
use vigie_site::{Language, Zone};

use crate::error::Error;
use crate::files;
use crate::query::Query;
use crate::reader::Reader;
use crate::table::Table;

/// A copy of stored events. Taking it changes nothing, and the appliance may be running.
pub struct History {
    table: Table,
    /// The zone in which dates and times are filtered. At first it is the site's.
    pub zone: TimeZone,
    /// The site's language.
    pub language: Language,
}

impl History {
    /// The recent events of a state directory.
    pub fn events(directory: &Path) -> Result<Self, Error> {
        Self::stored(directory, |reader| Ok(reader.events()?.clone()))
    }

    /// Its online archive.
    pub fn archive(directory: &Path) -> Result<Self, Error> {
        Self::stored(directory, |reader| Ok(reader.archive()?.clone()))
    }

    /// Both of those.
    pub fn all(directory: &Path) -> Result<Self, Error> {
        Self::stored(directory, Reader::both)
    }

    /// A file of the offline archive.
    pub fn file(path: &Path) -> Result<Self, Error> {
        let (table, zone, language) = files::read(path)?;
        Self::new(table, zone, language)
    }

    fn stored(
        directory: &Path,
        read: impl FnOnce(&mut Reader) -> Result<Table, Error>,
    ) -> Result<Self, Error> {
        let mut reader = Reader::open(directory)?;
        Self::new(read(&mut reader)?, reader.time_zone()?, reader.language()?)
    }

    fn new(table: Table, zone: String, language: Language) -> Result<Self, Error> {
        Ok(Self { table, language, zone: Zone::try_from(zone).map_err(Error::Store)?.0 })
    }

    /// Keeps only the events of a period.
    pub fn keep(&mut self, period: impl RangeBounds<Timestamp>) {
        self.table.lines.retain(|line| period.contains(&line.time()));
    }

    /// The rows of a view, and how many pass its filter. Its limit may be of any size.
    pub fn rows(&self, query: &Query) -> Result<(impl Iterator<Item = Row> + use<>, u64), Error> {
        let view = self.table.view(query, &self.zone)?;
        let matching = view.matching;
        Ok((view.rows(), matching))
    }
}
