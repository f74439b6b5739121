//! A list in memory. Rows share their wordings, so a filter tests each text once, and then only
//! runs through a narrow array.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use vigie_alarms::{Message, Origin, Phase, Row, Validity};
use vigie_site::Priority;

use crate::text::Text;

/// What a row says, apart from when.
#[derive(Clone, Debug, Deserialize, Eq, Hash, PartialEq, Serialize)]
pub(crate) struct Wording {
    pub point: Option<Text>,
    pub equipment: Text,
    pub signal: Text,
    pub state: Text,
    pub priority: Priority,
    pub cause: Origin,
    pub validity: Validity,
}

impl From<Message> for Wording {
    fn from(message: Message) -> Self {
        let Message { point, equipment, signal, state, priority, cause, validity, .. } = message;
        let [equipment, signal, state] = [equipment, signal, state].map(Text::from);
        Self { point: point.map(Text::from), equipment, signal, state, priority, cause, validity }
    }
}

impl Wording {
    pub fn share_texts(&mut self, known: &mut HashSet<Text>) {
        let texts = [&mut self.equipment, &mut self.signal, &mut self.state];
        texts.into_iter().chain(&mut self.point).for_each(|text| text.share(known));
    }

    pub fn at(&self, time: Timestamp, time_valid: bool) -> Message {
        let Self { priority, cause, validity, .. } = *self;
        let point = self.point.as_ref().map(String::from);
        let [equipment, signal, state] =
            [&self.equipment, &self.signal, &self.state].map(String::from);
        Message { time, time_valid, point, equipment, signal, state, priority, cause, validity }
    }
}

/// The word that stands for a priority, a cause or the like in JSON.
pub(crate) fn word(value: impl Serialize) -> String {
    match serde_json::to_value(value) {
        Ok(serde_json::Value::String(word)) => word,
        _ => String::new(),
    }
}

/// A row, with its wording as an index into the table's.
#[derive(Clone, Copy)]
pub(crate) struct Line {
    pub id: u64,
    pub time_us: i64,
    pub wording: u32,
    pub time_valid: bool,
    pub phase: Option<Phase>,
}

impl Line {
    pub fn time(&self) -> Timestamp {
        Timestamp::from_microsecond(self.time_us).unwrap_or_default()
    }
}

#[derive(Clone, Default)]
pub(crate) struct Table {
    pub wordings: Vec<Arc<Wording>>,
    pub lines: Vec<Line>,
    /// Whether it opens in the order of the equipment, and not newest first.
    pub is_tree: bool,
}

impl FromIterator<Row> for Table {
    fn from_iter<T: IntoIterator<Item = Row>>(rows: T) -> Self {
        let (mut table, mut known) = (Self::default(), HashMap::new());
        for Row { id, message, phase } in rows {
            let (time_us, time_valid) = (message.time.as_microsecond(), message.time_valid);
            let entry = known.entry(Arc::new(Wording::from(message)));
            let wording =
                *entry.or_insert_with_key(|wording| table.add_wording(Arc::clone(wording)));
            table.lines.push(Line { id, time_us, wording, time_valid, phase });
        }
        table
    }
}

impl Table {
    pub fn add_wording(&mut self, wording: Arc<Wording>) -> u32 {
        self.wordings.push(wording);
        self.wordings.len() as u32 - 1
    }

    pub fn append(&mut self, other: &Self) {
        let shift = self.wordings.len() as u32;
        self.wordings.extend_from_slice(&other.wordings);
        self.lines
            .extend(other.lines.iter().map(|line| Line { wording: line.wording + shift, ..*line }));
    }

    pub fn in_tree_order(self) -> Self {
        Self { is_tree: true, ..self }
    }
}
