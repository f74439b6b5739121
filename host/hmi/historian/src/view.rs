//! Applying a query to a table.

use std::sync::Arc;

use jiff::tz::TimeZone;
use vigie_alarms::Row;

use crate::error::Error;
use crate::filter::Filter;
use crate::order::TopRows;
use crate::query::{Page, Query};
use crate::table::{Line, Table, Wording};

impl Table {
    pub fn view(&self, query: &Query, zone: &TimeZone) -> Result<View, Error> {
        let mut filter = Filter::new(&query.filter, &self.wordings, zone)?;
        let wanted = query.offset.saturating_add(query.limit);
        let mut top = TopRows::new(self, &query.sort, wanted, |wording| filter.may_pass(wording))?;
        let mut matching = 0;
        for step in 0..self.lines.len() {
            // Lines are roughly in order of time, and meeting the top rows first saves most of the work.
            let index = if top.is_newest_first() { self.lines.len() - 1 - step } else { step };
            let line = &self.lines[index];
            if filter.passes(line) {
                matching += 1;
                top.offer(index, line);
            }
        }
        Ok(View {
            wordings: self.wordings.clone(),
            lines: top.finish().skip(query.offset).map(|index| self.lines[index]).collect(),
            matching,
            total: self.lines.len() as u64,
        })
    }
}

/// The rows that a query picked. It borrows nothing, so a slow download holds no lock.
pub(crate) struct View {
    wordings: Vec<Arc<Wording>>,
    lines: Vec<Line>,
    pub matching: u64,
    total: u64,
}

impl View {
    pub fn rows(self) -> impl Iterator<Item = Row> {
        self.lines.into_iter().map(move |line| {
            let wording = &self.wordings[line.wording as usize];
            Row {
                id: line.id,
                message: wording.at(line.time(), line.time_valid),
                phase: line.phase,
            }
        })
    }

    pub fn page(self) -> Page {
        Page { matching: self.matching, total: self.total, rows: self.rows().collect() }
    }
}
