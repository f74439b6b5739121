//! Sorting, of no more rows than a page needs.

use std::cmp::Reverse;

use vigie_site::Priority;

use crate::error::{Error, refuse};
use crate::query::{Column, Query, SortKey};
use crate::table::{Line, Table, Wording, word};

/// A cell, as sorts and the operators `<`, `=` and `>` compare it.
#[derive(Eq, Ord, PartialEq, PartialOrd)]
pub(crate) enum Cell {
    Priority(Priority),
    /// Letter case only breaks ties, and a level of the tree comes before a longer name.
    Text {
        folded: String,
        exact: String,
    },
}

impl Cell {
    pub fn text(exact: String) -> Self {
        Self::Text { folded: exact.to_lowercase().replace('\\', "\0"), exact }
    }

    pub fn of(wording: &Wording, column: Column) -> Self {
        match column {
            Column::Priority => Self::Priority(wording.priority),
            _ => Self::text(text_of(wording, column)),
        }
    }
}

/// A column's text. Dates and times are no part of a wording.
pub(crate) fn text_of(wording: &Wording, column: Column) -> String {
    match column {
        Column::Equipment => String::from(&wording.equipment),
        Column::Signal => String::from(&wording.signal),
        Column::State => String::from(&wording.state),
        Column::Priority => word(wording.priority),
        Column::Cause => word(wording.cause),
        Column::Date | Column::Time => String::new(),
    }
}

/// Each wording's place under these keys. Wordings that the keys do not tell apart share one.
fn ranks(table: &Table, keys: &[SortKey], matters: impl Fn(usize) -> bool) -> Vec<u32> {
    let mut ranks = vec![0; table.wordings.len()];
    if keys.is_empty() {
        return ranks;
    }
    let cells = |index: usize| {
        Vec::from_iter(keys.iter().map(|key| {
            let cell = Cell::of(&table.wordings[index], key.column);
            if key.descending { Err(Reverse(cell)) } else { Ok(cell) }
        }))
    };
    let indices = (0..ranks.len()).filter(|index| matters(*index));
    let mut sorted = Vec::from_iter(indices.map(|index| (cells(index), index)));
    sorted.sort_unstable();
    for (rank, equals) in (0..).zip(sorted.chunk_by(|one, other| one.0 == other.0)) {
        equals.iter().for_each(|(_, index)| ranks[*index] = rank);
    }
    ranks
}

/// The rank under the keys before the time; the time; the rank under the rest; the id; the index.
type Key = (u32, i64, u32, i64, u32);

/// Keeps the first rows of an order, out of all those that it is offered.
pub(crate) struct TopRows {
    before_time: Vec<u32>,
    after_time: Vec<u32>,
    /// 1 for oldest first, -1 for newest first, and 0 to leave rows in the order of their ids.
    direction: i64,
    wanted: usize,
    kept: Vec<Key>,
    /// Nothing from here on can be among the first.
    cutoff: Option<Key>,
}

impl TopRows {
    pub fn new(
        table: &Table,
        keys: &[SortKey],
        wanted: usize,
        matters: impl Fn(usize) -> bool,
    ) -> Result<Self, Error> {
        if keys.len() > Query::MAX_SORT_KEYS {
            return refuse(format!("a sort has at most {} keys", Query::MAX_SORT_KEYS));
        }
        let tree =
            table.is_tree.then_some(SortKey { column: Column::Equipment, descending: false });
        let keys = Vec::from_iter(keys.iter().copied().chain(tree));
        let time = keys.iter().position(|key| matches!(key.column, Column::Date | Column::Time));
        let (before, after) = keys.split_at(time.unwrap_or(keys.len()));
        Ok(Self {
            before_time: ranks(table, before, &matters),
            after_time: ranks(table, after.get(1..).unwrap_or_default(), &matters),
            direction: match after.first() {
                Some(key) if !key.descending => 1,
                None if table.is_tree => 0,
                _ => -1,
            },
            wanted,
            kept: Vec::new(),
            cutoff: None,
        })
    }

    pub fn is_newest_first(&self) -> bool {
        self.direction < 0
    }

    pub fn offer(&mut self, index: usize, line: &Line) {
        let wording = line.wording as usize;
        let id = if self.is_newest_first() { -(line.id as i64) } else { line.id as i64 };
        let time = self.direction * line.time_us;
        let key = (self.before_time[wording], time, self.after_time[wording], id, index as u32);
        if self.cutoff.is_some_and(|cutoff| key >= cutoff) {
            return;
        }
        self.kept.push(key);
        if self.kept.len() / 2 > self.wanted {
            self.cutoff = Some(*self.kept.select_nth_unstable(self.wanted).1);
            self.kept.truncate(self.wanted);
        }
    }

    /// The indices of the first lines, in order.
    pub fn finish(mut self) -> impl Iterator<Item = usize> {
        self.kept.sort_unstable();
        self.kept.into_iter().take(self.wanted).map(|(.., index)| index as usize)
    }
}
