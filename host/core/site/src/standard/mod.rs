//! The signals of Transelectrica's NTI-TEL-S-019, annex 8. `docs/site/signals.md` describes the table.

pub(crate) mod names;
pub(crate) mod variables;

use std::sync::LazyLock;

use serde::de::DeserializeOwned;
use serde::de::value::{Error, StrDeserializer};

use crate::{Acknowledge, Priority};

const TABLE: &str = include_str!("signals.tsv");

static SIGNALS: LazyLock<Vec<StandardSignal>> = LazyLock::new(|| {
    let row = |line| StandardSignal::read(line).expect("the built-in table is well formed");
    TABLE.lines().skip(1).map(row).collect()
});

/// The keys of the rows with `<valoare>`, which are asked for at each update of a measurement.
static WITH_VALUE: LazyLock<Vec<&str>> = LazyLock::new(|| {
    let rows = SIGNALS.iter().filter(|row| row.active == Cell::Text("<valoare>"));
    rows.map(|row| row.key).collect()
});

/// One cell of the annex.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Cell {
    /// What it says.
    Text(&'static str),
    /// The annex leaves it empty.
    Empty,
    /// The scan does not show it.
    Unreadable,
}

impl Cell {
    fn read(cell: &'static str) -> Self {
        match cell {
            "-" => Self::Empty,
            "?" => Self::Unreadable,
            text => Self::Text(text),
        }
    }

    /// What it says, if anything.
    pub fn text(self) -> Option<&'static str> {
        match self {
            Self::Text(text) => Some(text),
            Self::Empty | Self::Unreadable => None,
        }
    }
}

/// One row of the annex.
#[derive(Clone, Debug)]
pub struct StandardSignal {
    /// Its number in the annex.
    pub number: u16,
    /// What a site file calls it.
    pub key: &'static str,
    /// Its chapter's code.
    pub code: Cell,
    /// The sort of equipment that it belongs to.
    pub category: &'static str,
    /// Its text, with variables like `<nr>`.
    pub name: &'static str,
    /// The word for ON.
    pub active: Cell,
    /// The word for OFF.
    pub inactive: Cell,
    /// The word for neither position.
    pub undetermined: Cell,
    /// How much it matters.
    pub priority: Priority,
    /// What must be acknowledged.
    pub acknowledge: Acknowledge,
    /// The position that is the alarm.
    pub alarm_when: bool,
    /// The columns that were worked out from their surroundings, instead of read.
    pub inferred: Vec<&'static str>,
}

impl StandardSignal {
    /// Every row, in the annex's order.
    pub fn all() -> &'static [Self] {
        &SIGNALS
    }

    /// The row with this key.
    pub fn find(key: &str) -> Option<&'static Self> {
        SIGNALS.iter().find(|signal| signal.key == key)
    }

    /// The text of the row of this number, with values for its variables.
    pub fn text(number: u16, values: &[(&str, &str)]) -> String {
        let values = values.iter().map(|&(name, value)| (name.into(), value.into())).collect();
        let row = SIGNALS.iter().find(|row| row.number == number);
        variables::fill(row.map_or("", |row| row.name), &values)
    }

    pub(crate) fn carries_value(key: &str) -> bool {
        WITH_VALUE.contains(&key)
    }

    /// The unit of its value, with which its name ends.
    pub(crate) fn unit(&self) -> Option<&'static str> {
        let (_, unit) = self.name.strip_suffix(')')?.rsplit_once('(')?;
        Self::carries_value(self.key).then_some(unit)
    }

    /// The words for OFF and for ON, if the row has a fixed word for each.
    pub fn states(&self) -> Option<[&'static str; 2]> {
        let word = |cell: Cell| cell.text().filter(|word| !word.starts_with('<'));
        Some([word(self.inactive)?, word(self.active)?])
    }

    /// Its acknowledgement mode, if that is not the one that table 11 gives its priority.
    pub fn own_acknowledge(&self) -> Option<Acknowledge> {
        let usual = match self.priority {
            Priority::Event => Acknowledge::Never,
            Priority::Warning | Priority::Alarm => Acknowledge::Both,
            Priority::Major => Acknowledge::Arrival,
        };
        (self.acknowledge != usual).then_some(self.acknowledge)
    }

    /// The row whose key or name is most like `words`.
    pub(crate) fn nearest(words: &str) -> &'static Self {
        let words = words.to_lowercase();
        let similarity = |text: &str| strsim::sorensen_dice(&words, &text.to_lowercase());
        let scored =
            SIGNALS.iter().rev().map(|row| (similarity(row.key).max(similarity(row.name)), row));
        scored.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(&SIGNALS[0], |(_, row)| row)
    }

    fn read(line: &'static str) -> Option<Self> {
        let mut cells = line.split('\t');
        let signal = Self {
            number: cells.next()?.parse().ok()?,
            key: cells.next()?,
            code: Cell::read(cells.next()?),
            category: cells.next()?,
            name: cells.next()?,
            active: Cell::read(cells.next()?),
            inactive: Cell::read(cells.next()?),
            undetermined: Cell::read(cells.next()?),
            priority: choice(cells.next()?)?,
            acknowledge: choice(cells.next()?)?,
            alarm_when: match cells.next()? {
                "active" | "-" => true,
                "inactive" => false,
                _ => return None,
            },
            inferred: cells.next()?.split(',').filter(|column| *column != "-").collect(),
        };
        cells.next().is_none().then_some(signal)
    }
}

fn choice<T: DeserializeOwned>(word: &str) -> Option<T> {
    T::deserialize(StrDeserializer::<Error>::new(word)).ok()
}
