//! What stands between braces in a template's text.
//!
//! A placeholder is a variable, or whole numbers and variables joined by `+`, `-` and `*`. A
//! suffix like `:03` pads it with zeros. Text that is one placeholder without a suffix takes the
//! value's own type, so `"{n * 2}"` is a number.

use toml::de::{DeTable, DeValue};
use typed_arena::Arena;

use crate::fault::suggest;

/// A problem and its remedy.
type Complaint = (String, String);

const LONGEST_TEXT: usize = 4096;

pub(super) fn integer(value: &DeValue<'_>) -> Option<i64> {
    let integer = value.as_integer()?;
    i64::from_str_radix(integer.as_str(), integer.radix()).ok()
}

/// One row of `each`, and the number of the copy being made.
pub(super) struct Variables<'a, 'i> {
    pub row: &'a DeTable<'i>,
    pub n: i64,
    /// Only the parser can make an integer value, and the value borrows its digits.
    pub digits: &'i Arena<u8>,
}

impl<'i> Variables<'_, 'i> {
    pub fn fill(&self, text: &str) -> Result<DeValue<'i>, Complaint> {
        let whole = text.strip_prefix('{').and_then(|text| text.strip_suffix('}'));
        if let Some(expression) = whole.filter(|inside| !inside.contains(['{', '}', ':'])) {
            return self.evaluate(expression);
        }
        let (mut filled, mut rest) = (String::new(), text);
        while let Some(at) = rest.find(['{', '}']) {
            filled += &rest[..at];
            rest = &rest[at..];
            if rest.starts_with("{{") || rest.starts_with("}}") {
                filled += &rest[..1];
                rest = &rest[2..];
                continue;
            }
            let placeholder = rest.strip_prefix('{').and_then(|rest| rest.split_once('}'));
            let (inside, after) = placeholder.ok_or((
                "a brace has no partner".into(),
                "Close it, or double it to mean a brace.".into(),
            ))?;
            filled += &self.format(inside)?;
            rest = after;
            if filled.len() > LONGEST_TEXT {
                return Err((
                    format!("this grows past {LONGEST_TEXT} bytes"),
                    "Shorten it.".into(),
                ));
            }
        }
        Ok(DeValue::String((filled + rest).into()))
    }

    fn format(&self, inside: &str) -> Result<String, Complaint> {
        let (expression, padding) = inside.split_once(':').unwrap_or((inside, "0"));
        let width = padding.parse::<usize>().ok().filter(|width| *width <= 16);
        let width =
            width.ok_or((format!("`:{padding}` is no width"), "Write it like `{n:03}`.".into()))?;
        let text = match self.evaluate(expression)? {
            DeValue::String(text) => text.into_owned(),
            DeValue::Float(number) => number.as_str().to_owned(),
            value => integer(&value)
                .ok_or((
                    format!("`{expression}` cannot be part of a text"),
                    "Give it text or a number.".into(),
                ))?
                .to_string(),
        };
        Ok(format!("{text:0>width$}"))
    }

    fn evaluate(&self, expression: &str) -> Result<DeValue<'i>, Complaint> {
        if let Some(value) = self.row.get(expression.trim()) {
            return Ok(value.get_ref().clone());
        }
        let too_large = || (format!("`{expression}` is too large"), "Correct it.".to_owned());
        let mut sum: i64 = 0;
        let signed = expression.replace('-', "+-1*");
        for term in signed.trim().trim_start_matches('+').split('+') {
            let mut product: i64 = 1;
            for factor in term.split('*') {
                product = product.checked_mul(self.number(factor.trim())?).ok_or_else(too_large)?;
            }
            sum = sum.checked_add(product).ok_or_else(too_large)?;
        }
        let digits = self.digits.alloc_str(&sum.to_string());
        Ok(DeValue::parse(digits).map_err(|_| too_large())?.into_inner())
    }

    fn number(&self, word: &str) -> Result<i64, Complaint> {
        let literal = match word.strip_prefix("0x") {
            Some(digits) => i64::from_str_radix(digits, 16),
            None => word.parse(),
        };
        match (literal, self.row.get(word)) {
            (Ok(number), _) => Ok(number),
            (_, Some(value)) => integer(value.get_ref()).ok_or((
                format!("`{word}` is not a whole number"),
                "Only whole numbers can be summed.".into(),
            )),
            _ if word == "n" => Ok(self.n),
            _ => {
                let known = self.row.keys().map(|key| key.get_ref().as_ref()).chain(["n"]);
                Err((
                    format!("the row that makes copy {} has no `{word}`", self.n),
                    suggest(word, known),
                ))
            }
        }
    }
}
