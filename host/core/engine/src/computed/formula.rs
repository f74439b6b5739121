//! The formulas, and the quality of their results.

use vigie_model::{Quality, Sample, Value};
use vigie_site::Source;

#[derive(Clone, Copy)]
pub(crate) enum Formula {
    Or,
    And,
    Not,
    Count,
    Sum,
    Min,
    Max,
    /// `sign` is 1 for a limit above, and -1 for one below.
    Threshold {
        limit: f64,
        sign: f64,
        hysteresis: f64,
    },
}

impl Formula {
    pub fn of(source: &Source) -> Option<Self> {
        Some(match source {
            Source::Or(_) => Self::Or,
            Source::And(_) => Self::And,
            Source::Not(_) => Self::Not,
            Source::Count(_) => Self::Count,
            Source::Sum(_) => Self::Sum,
            Source::Min(_) => Self::Min,
            Source::Max(_) => Self::Max,
            Source::Threshold(threshold) => Self::Threshold {
                limit: threshold.above.or(threshold.below)?,
                sign: if threshold.above.is_some() { 1.0 } else { -1.0 },
                hysteresis: threshold.hysteresis,
            },
            _ => return None,
        })
    }

    /// A member that is not good counts with its last value, and makes the result doubtful.
    pub fn evaluate(
        self,
        inputs: impl Iterator<Item = Sample> + Clone,
        before: Value,
    ) -> (Value, Quality) {
        let quality = Quality::derived_from(inputs.clone());
        let mut states = inputs.clone().map(|input| input.value.position() == Some(true));
        let numbers = inputs.filter_map(|input| input.value.number());
        let value = match self {
            Self::Or => Value::Single(states.any(|on| on)),
            Self::And => Value::Single(states.all(|on| on)),
            Self::Not => Value::Single(!states.any(|on| on)),
            Self::Count => Value::Analog(states.filter(|on| *on).count() as f64),
            Self::Sum => Value::Analog(numbers.sum()),
            Self::Min => Value::Analog(numbers.fold(f64::INFINITY, f64::min)),
            Self::Max => Value::Analog(numbers.fold(f64::NEG_INFINITY, f64::max)),
            Self::Threshold { limit, sign, hysteresis } => {
                let margin = if before == Value::Single(true) { hysteresis } else { 0.0 };
                Value::Single(sign * (numbers.sum::<f64>() - limit) > -margin)
            }
        };
        (if quality.contains(Quality::NOT_INITIALISED) { before } else { value }, quality)
    }
}
