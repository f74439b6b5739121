//! What each make of turbine means by its status codes (HQ-0230-01, B.2.3).

use schemars::JsonSchema;
use serde::Deserialize;

/// What a make's status codes mean. A list that is left out keeps its built-in codes.
///
/// `repower` has none: the site gives `producing`, and `available` for all but that count.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct StatusTable {
    /// The codes of a turbine that is available.
    pub available: Option<Vec<Codes>>,
    /// The codes of a turbine that is producing.
    pub producing: Option<Vec<Codes>>,
    /// The codes of a turbine that is stopped for low wind.
    pub low_wind: Option<Vec<Codes>>,
    /// The codes of a turbine that is stopped for high wind.
    pub high_wind: Option<Vec<Codes>>,
    /// The codes of a turbine that is stopped or reduced for cold.
    pub cold: Option<Vec<Codes>>,
    /// The codes of a turbine that is stopped or reduced for heat.
    pub heat: Option<Vec<Codes>>,
    /// The codes of a turbine that is stopped or reduced for ice, or is de-icing.
    pub ice: Option<Vec<Codes>>,
}

/// One status code, like `402`, or a run of them, like `{ first = 100, last = 299 }`.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, PartialEq)]
#[serde(untagged, deny_unknown_fields)]
#[serde(expecting = "expected a code, or a run like { first = 100, last = 299 }")]
pub enum Codes {
    /// One code.
    One(i64),
    /// A run, with both its ends.
    Run {
        /// The lowest code.
        first: i64,
        /// The highest code.
        last: i64,
    },
}

impl Codes {
    /// Whether a code is among them.
    pub fn contains(self, code: i64) -> bool {
        match self {
            Self::One(one) => one == code,
            Self::Run { first, last } => (first..=last).contains(&code),
        }
    }
}

impl StatusTable {
    /// The names of the tables that need no definition.
    pub const BUILT_IN: [&str; 4] = ["iec", "ge", "enercon", "repower"];

    pub(super) fn built_in(name: &str) -> Option<Self> {
        let each = |codes: &[i64]| Vec::from_iter(codes.iter().copied().map(Codes::One));
        let run = |first, last| vec![Codes::Run { first, last }];
        // ENERCON's code is its main status × 10000 + its additional status.
        let main = |status: i64| run(status * 10_000, status * 10_000 + 9_999);
        Some(match name {
            "iec" => Self {
                available: Some(run(0, 499)),
                producing: Some(run(100, 299)),
                low_wind: Some(each(&[402])),
                high_wind: Some(each(&[404])),
                cold: Some(each(&[415])),
                heat: Some(each(&[403])),
                ice: Some(each(&[203, 204, 205, 405, 406])),
            },
            "ge" => Self {
                available: Some(each(&[1, 2, 3, 7, 12, 16])),
                producing: Some(each(&[2])),
                ..Self::default()
            },
            "enercon" => Self {
                available: Some(
                    [each(&[0, 1, 2, 3, 5, 8, 10_005]), [2, 3, 5, 14, 21].map(main).concat()]
                        .concat(),
                ),
                producing: Some(each(&[0, 8])),
                low_wind: Some(main(2)),
                high_wind: Some(main(3)),
                ice: Some(main(14)),
                ..Self::default()
            },
            "repower" => Self::default(),
            _ => return None,
        })
    }

    pub(super) fn or(self, other: Self) -> Self {
        Self {
            available: self.available.or(other.available),
            producing: self.producing.or(other.producing),
            low_wind: self.low_wind.or(other.low_wind),
            high_wind: self.high_wind.or(other.high_wind),
            cold: self.cold.or(other.cold),
            heat: self.heat.or(other.heat),
            ice: self.ice.or(other.ice),
        }
    }
}
