//! Which rows a filter lets through.

mod moment;
mod pattern;

use std::cmp::Ordering;
use std::sync::Arc;

use jiff::tz::TimeZone;
use serde::de::{DeserializeOwned, IntoDeserializer, value};
use vigie_alarms::Origin;

use self::moment::{Clock, MomentTest};
use self::pattern::Pattern;
use crate::error::{Error, refuse};
use crate::order::{Cell, text_of};
use crate::query::{Column, Condition, Join, Query};
use crate::table::{Line, Wording};

const MAX_VALUE_BYTES: usize = 2_000;

/// A filter is alternatives joined by OR, each of which is conditions joined by AND.
pub(crate) struct Filter {
    /// For each wording, a bit for each alternative whose conditions on words it meets.
    alternatives: Vec<u8>,
    /// The conditions on dates and times: each with its alternative's bit, and whether it is negated.
    moments: Vec<(u8, bool, MomentTest)>,
    clock: Clock,
}

const _: () = assert!(Query::MAX_CONDITIONS <= u8::BITS as usize);

impl Filter {
    pub fn new(
        conditions: &[Condition],
        wordings: &[Arc<Wording>],
        zone: &TimeZone,
    ) -> Result<Self, Error> {
        if conditions.len() > Query::MAX_CONDITIONS {
            return refuse(format!("a filter has at most {} conditions", Query::MAX_CONDITIONS));
        }
        let (mut alternatives, mut moments) = (vec![1; wordings.len()], Vec::new());
        let mut bit = 1;
        for (index, condition) in conditions.iter().enumerate() {
            if condition.value.len() > MAX_VALUE_BYTES {
                return refuse(format!("a filter's value has at most {MAX_VALUE_BYTES} bytes"));
            }
            if index > 0 && condition.join == Join::Or {
                bit <<= 1;
                alternatives.iter_mut().for_each(|bits| *bits |= bit);
            }
            if matches!(condition.column, Column::Date | Column::Time) {
                moments.push((bit, condition.not, MomentTest::new(condition)?));
                continue;
            }
            let test = WordTest::new(condition)?;
            for (bits, wording) in alternatives.iter_mut().zip(wordings) {
                if *bits & bit != 0 && test.holds(wording, condition.column) == condition.not {
                    *bits &= !bit;
                }
            }
        }
        Ok(Self { alternatives, moments, clock: Clock::new(zone.clone()) })
    }

    /// Whether a row with this wording passes at any time.
    pub fn may_pass(&self, wording: usize) -> bool {
        self.alternatives[wording] != 0
    }

    pub fn passes(&mut self, line: &Line) -> bool {
        let mut bits = self.alternatives[line.wording as usize];
        for (bit, not, test) in &mut self.moments {
            if bits & *bit != 0 && test.holds(self.clock.local_ms(line)) == *not {
                bits &= !*bit;
            }
        }
        bits != 0
    }
}

enum WordTest {
    Compare(Ordering, Cell),
    Like(Pattern),
}

impl WordTest {
    fn new(Condition { column, operator, value, .. }: &Condition) -> Result<Self, Error> {
        let Some(ordering) = operator.ordering() else {
            return Ok(Self::Like(Pattern::new(value)));
        };
        let cell = match column {
            Column::Priority => {
                Cell::Priority(one_of(value, "a priority: event, warning, alarm or major")?)
            }
            Column::Cause => {
                one_of::<Origin>(value, "a cause: S, IG or NE")?;
                Cell::text(value.clone())
            }
            _ => Cell::text(value.clone()),
        };
        Ok(Self::Compare(ordering, cell))
    }

    fn holds(&self, wording: &Wording, column: Column) -> bool {
        match self {
            Self::Compare(ordering, value) => Cell::of(wording, column).cmp(value) == *ordering,
            Self::Like(pattern) => pattern.matches_text(&text_of(wording, column)),
        }
    }
}

fn one_of<T: DeserializeOwned>(word: &str, what: &str) -> Result<T, Error> {
    T::deserialize(word.into_deserializer())
        .or_else(|_: value::Error| refuse(format!("`{word}` is not {what}")))
}
