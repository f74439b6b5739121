//! Numbers, and the marks that stand where one is missing.

use std::str::FromStr;

/// What parts a number's units from its fraction.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum DecimalMark {
    /// 1.5
    Point,
    /// 1,5
    Comma,
}

impl FromStr for DecimalMark {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err("expected point or comma"),
        }
    }
}

const GAP_WORDS: [&str; 16] = [
    "", "nan", "na", "n/a", "#n/a", "n/d", "#n/d", "null", "none", "nil", "missing", "inf",
    "infinity", "#value!", "#div/0!", "#num!",
];

/// Whether a cell says that there is no value: in words, by dashes, or by a number like -9999.
pub fn is_gap(cell: &str, others: &[String]) -> bool {
    let unsigned = cell.trim_start_matches(['-', '+', '−', '–', '—']);
    let number = |text: &str| text.replace(',', ".").replace('−', "-").parse::<f64>().ok();
    let value = number(cell);
    GAP_WORDS.iter().any(|word| unsigned.eq_ignore_ascii_case(word))
        || value.is_some_and(is_sentinel)
        || others.iter().any(|other| other == cell || value.is_some() && number(other) == value)
}

/// A run of nines, or the ends of the range of Campbell's two-byte floats.
fn is_sentinel(value: f64) -> bool {
    let is_nines = || value.abs().to_string().chars().all(|c| c == '9' || c == '.');
    (value >= 999.0 || value <= -99.0) && (is_nines() || [6999.0, 7999.0].contains(&value.abs()))
}

/// The decimal mark that a cell shows beyond doubt. That of 1,234 could part thousands.
pub fn proof(cell: &str) -> Option<DecimalMark> {
    let (whole, fraction) = cell.rsplit_once(['.', ','])?;
    let mark =
        if cell[whole.len()..].starts_with('.') { DecimalMark::Point } else { DecimalMark::Comma };
    let digits = whole.trim_start_matches(['-', '+', '−']);
    let may_be_grouped =
        fraction.len() == 3 && (1..=3).contains(&digits.len()) && !digits.starts_with('0');
    (!may_be_grouped && parse(cell, Some(mark)).is_ok()).then_some(mark)
}

pub fn parse(cell: &str, mark: Option<DecimalMark>) -> Result<f64, &'static str> {
    let finite = |text: &str| text.parse().ok().filter(|value: &f64| value.is_finite());
    let cell = cell.replace('−', "-");
    let value = finite(&cell.replace(',', "."))
        .ok_or("is not a number: if it marks a missing value, give it to --gap")?;
    match mark {
        None if cell.contains(['.', ',']) => {
            Err("could be a fraction or thousands: give --decimal point or --decimal comma")
        }
        Some(DecimalMark::Point) if cell.contains(',') => {
            Err("has a comma, and the decimal mark is taken to be a point: see --decimal")
        }
        Some(DecimalMark::Comma) if cell.contains('.') => {
            Err("has a point, and the decimal mark is taken to be a comma: see --decimal")
        }
        _ => Ok(value),
    }
}
