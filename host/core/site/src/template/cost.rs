//! What the templates' copies cost, so that a short file cannot exhaust the unit.

use std::ops::{Add, Mul, Range, Sub};

use toml::de::{DeArray, DeTable, DeValue};

use super::fault;
use crate::Fault;

const MAX_TEXT_BYTES: u64 = 64 << 20;
const MAX_MEMORY_BYTES: u64 = 768 << 20;

/// About what a table, and a member of a table or an array, take on a 64-bit machine. They are
/// fixed so that every machine accepts the same files.
const TABLE_BYTES: u64 = 640;
const MEMBER_BYTES: u64 = 160;

#[derive(Clone, Copy, Default)]
pub(super) struct Cost {
    text: u64,
    memory: u64,
}

impl Cost {
    /// A value with all that it holds.
    pub fn of(value: &DeValue<'_>) -> Self {
        let with = |sum, inner: &super::Value<'_>| sum + Self::of(inner.get_ref());
        match value {
            DeValue::Table(table) => table.values().fold(Self::of_table(table), with),
            DeValue::Array(items) => items.iter().fold(Self::of_array(items), with),
            DeValue::String(text) => Self::of_text(text),
            DeValue::Integer(number) => Self::of_text(number.as_str()),
            DeValue::Float(number) => Self::of_text(number.as_str()),
            DeValue::Boolean(_) | DeValue::Datetime(_) => Self::default(),
        }
    }

    /// A table and its keys, without their values.
    pub fn of_table(table: &DeTable<'_>) -> Self {
        let keys = table.keys().map(|key| key.get_ref().len() as u64 + MEMBER_BYTES);
        Self { text: 0, memory: TABLE_BYTES + keys.sum::<u64>() }
    }

    /// An array without its items.
    pub fn of_array(items: &DeArray<'_>) -> Self {
        Self { text: 0, memory: MEMBER_BYTES * items.len() as u64 }
    }

    fn of_text(text: &str) -> Self {
        Self { text: text.len() as u64, memory: 0 }
    }

    /// A long sum takes long to work out, however short its result.
    pub fn with_text_of_at_least(self, model: &str) -> Self {
        Self { text: self.text.max(model.len() as u64), ..self }
    }

    pub fn check(self, span: Range<usize>) -> Result<(), Fault> {
        let problem = if self.text > MAX_TEXT_BYTES {
            format!("the templates make more than {} MiB of text", MAX_TEXT_BYTES >> 20)
        } else if self.memory > MAX_MEMORY_BYTES {
            format!("the templates' copies need more than {} MiB of memory", MAX_MEMORY_BYTES >> 20)
        } else {
            return Ok(());
        };
        Err(fault(span, problem, "Shorten the model or the list."))
    }
}

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { text: self.text + other.text, memory: self.memory + other.memory }
    }
}

impl Sub for Cost {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { text: self.text - other.text, memory: self.memory - other.memory }
    }
}

impl Mul<u64> for Cost {
    type Output = Self;

    fn mul(self, times: u64) -> Self {
        Self { text: self.text * times, memory: self.memory * times }
    }
}
