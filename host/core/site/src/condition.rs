//! An interlock's condition, such as `earth is open and (voltage < 5 or synchro is on)`.

use std::iter::Peekable;
use std::vec::IntoIter;

/// Longer conditions are refused, which also bounds how deep they nest.
const LONGEST: usize = 500;

/// A condition over points, which are known as `P`.
#[derive(Clone, Debug, PartialEq)]
pub enum Condition<P> {
    /// A status point is ON, or else OFF.
    Is(P, bool),
    /// A measurement compares so with a number.
    Compares(P, Comparison, f64),
    /// The opposite holds.
    Not(Box<Self>),
    /// Each holds.
    All(Vec<Self>),
    /// At least one holds.
    Any(Vec<Self>),
}

/// How a measurement is compared.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Comparison {
    Below,
    AtMost,
    Equal,
    AtLeast,
    Above,
}

impl<P> Condition<P> {
    /// Reads a condition, or says what is wrong with it. `point` finds a point by its name, and is
    /// told whether it is compared with a number.
    pub fn parse(text: &str, point: &mut impl FnMut(&str, bool) -> P) -> Result<Self, String> {
        if text.len() > LONGEST {
            return Err(format!("it has more than {LONGEST} characters"));
        }
        let mut parser = Parser { tokens: tokens(text)?.into_iter().peekable(), point };
        let condition = parser.any()?;
        match parser.tokens.next() {
            None => Ok(condition),
            extra => Err(unexpected(extra, "`and` or `or`")),
        }
    }

    /// The points that it names.
    pub fn points(&self) -> Vec<&P> {
        match self {
            Self::Is(point, _) | Self::Compares(point, ..) => vec![point],
            Self::Not(inner) => inner.points(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::points).collect(),
        }
    }

    /// Whether it holds, given each point's value. ON counts as 1, and OFF as 0.
    pub fn holds(&self, value: &impl Fn(&P) -> f64) -> bool {
        match self {
            Self::Is(point, on) => (value(point) != 0.0) == *on,
            Self::Compares(point, comparison, limit) => match comparison {
                Comparison::Below => value(point) < *limit,
                Comparison::AtMost => value(point) <= *limit,
                Comparison::Equal => value(point) == *limit,
                Comparison::AtLeast => value(point) >= *limit,
                Comparison::Above => value(point) > *limit,
            },
            Self::Not(inner) => !inner.holds(value),
            Self::All(parts) => parts.iter().all(|part| part.holds(value)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(value)),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    Word(&'a str),
    /// A name between backticks, which may hold anything else.
    Quoted(&'a str),
}

fn tokens(text: &str) -> Result<Vec<Token<'_>>, String> {
    const SIGNS: [&str; 8] = ["<=", ">=", "==", "<", ">", "=", "(", ")"];
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while !rest.is_empty() {
        let (token, after) = if let Some(quoted) = rest.strip_prefix('`') {
            let (name, after) = quoted.split_once('`').ok_or("a backtick has no partner")?;
            (Token::Quoted(name), after)
        } else {
            let sign = SIGNS.iter().find(|sign| rest.starts_with(**sign)).map(|sign| sign.len());
            let word = || rest.find(|c: char| c.is_whitespace() || "<>=()`".contains(c));
            let (word, after) = rest.split_at(sign.or_else(word).unwrap_or(rest.len()));
            (Token::Word(word), after)
        };
        tokens.push(token);
        rest = after.trim_start();
    }
    Ok(tokens)
}

fn unexpected(found: Option<Token<'_>>, due: &str) -> String {
    match found {
        Some(Token::Word(text) | Token::Quoted(text)) => {
            format!("`{text}` stands where {due} is due")
        }
        None => format!("it ends where {due} is due"),
    }
}

struct Parser<'a, F> {
    tokens: Peekable<IntoIter<Token<'a>>>,
    point: &'a mut F,
}

impl<P, F: FnMut(&str, bool) -> P> Parser<'_, F> {
    fn takes(&mut self, wanted: &str) -> bool {
        let is_wanted = |token: &Token<'_>| matches!(token, Token::Word(word) if word.eq_ignore_ascii_case(wanted));
        self.tokens.next_if(is_wanted).is_some()
    }

    fn any(&mut self) -> Result<Condition<P>, String> {
        let mut parts = vec![self.all()?];
        while self.takes("or") {
            parts.push(self.all()?);
        }
        Ok(Condition::Any(parts))
    }

    fn all(&mut self) -> Result<Condition<P>, String> {
        let mut parts = vec![self.one()?];
        while self.takes("and") {
            parts.push(self.one()?);
        }
        Ok(Condition::All(parts))
    }

    fn one(&mut self) -> Result<Condition<P>, String> {
        if self.takes("not") {
            return Ok(Condition::Not(Box::new(self.one()?)));
        }
        if self.takes("(") {
            let inner = self.any()?;
            return if self.takes(")") {
                Ok(inner)
            } else {
                Err(unexpected(self.tokens.next(), "`)`"))
            };
        }
        let Some(Token::Word(name) | Token::Quoted(name)) = self.tokens.next() else {
            return Err(unexpected(None, "a point's name"));
        };
        if self.takes("is") {
            let states = [("on", true), ("closed", true), ("off", false), ("open", false)];
            let state = states.into_iter().find(|(word, _)| self.takes(word));
            let (_, on) = state
                .ok_or_else(|| unexpected(self.tokens.next(), "`on`, `off`, `closed` or `open`"))?;
            return Ok(Condition::Is((self.point)(name, false), on));
        }
        let comparison = match self.tokens.next() {
            Some(Token::Word("<")) => Comparison::Below,
            Some(Token::Word("<=")) => Comparison::AtMost,
            Some(Token::Word("=" | "==")) => Comparison::Equal,
            Some(Token::Word(">=")) => Comparison::AtLeast,
            Some(Token::Word(">")) => Comparison::Above,
            other => return Err(unexpected(other, "`is` or a comparison")),
        };
        let token = self.tokens.next();
        let limit = match token {
            Some(Token::Word(word)) => word.parse().ok().filter(|limit: &f64| limit.is_finite()),
            _ => None,
        };
        let limit = limit.ok_or_else(|| unexpected(token, "a number"))?;
        Ok(Condition::Compares((self.point)(name, true), comparison, limit))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Condition<f64>, String> {
        Condition::parse(text, &mut |name, _| match name {
            "shut" | "bay 1 (Q0)" => 1.0,
            "kV" => 4.5,
            _ => 0.0,
        })
    }

    #[test]
    fn not_binds_tighter_than_and_and_that_tighter_than_or() {
        for (text, holds) in [
            ("shut is closed or other is on and other is on", true),
            ("(shut is closed or other is on) and other is on", false),
            ("not shut is on and other is on", false),
            ("NOT (shut IS ON AND other is on)", true),
            ("`bay 1 (Q0)` is open", false),
            ("kV<5 and kV<=4.5 and kV=4.5 and kV>=4.5 and kV > -1", true),
            ("kV < 4.5 or kV > 4.5", false),
        ] {
            assert_eq!(parse(text).unwrap().holds(&|value| *value), holds, "{text}");
        }
    }

    #[test]
    fn a_mistake_is_named() {
        for (text, problem) in [
            ("", "it ends where a point's name is due"),
            ("shut", "it ends where `is` or a comparison is due"),
            ("shut is ajar", "`ajar` stands where `on`, `off`, `closed` or `open` is due"),
            ("kV < 4,5", "`4,5` stands where a number is due"),
            ("kV < nan", "`nan` stands where a number is due"),
            ("kV < 5 kV", "`kV` stands where `and` or `or` is due"),
            ("(shut is on", "it ends where `)` is due"),
            ("`shut is on", "a backtick has no partner"),
            (&"(".repeat(501), "it has more than 500 characters"),
        ] {
            assert_eq!(parse(text).unwrap_err(), problem);
        }
    }
}
