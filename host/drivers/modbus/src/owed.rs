//! The answers that an RTU unit may yet send to requests that were given up.
//!
//! An answer shows only its function and its length. But a unit answers in order, so one that can
//! belong to no earlier request shows that all of those are over.

use std::time::{Duration, Instant};

use vigie_site::ModbusTable::{Coil, Discrete, Holding, Input};

use crate::plan::Span;

struct Request {
    /// `None` for a write.
    read: Option<Span>,
    sent: Instant,
    /// Whether it got an exception that may have been an earlier request's.
    was_refused: bool,
}

/// The oldest first. No two have answers that look alike.
#[derive(Default)]
pub struct Owed(Vec<Request>);

impl Owed {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn forget_older_than(&mut self, age: Duration) {
        self.0.retain(|request| request.sent.elapsed() < age);
    }

    /// Whether a late answer could pass for this read's.
    pub fn could_answer(&self, span: Span) -> bool {
        self.place(span).is_some()
    }

    /// A read whose answer would show that none like that of `span` is still to come.
    pub fn probe(&self, span: Span) -> Option<Span> {
        // To repeat the last one keeps the list short while the unit is dead.
        let last = self.0.last().filter(|it| !it.was_refused).and_then(|it| it.read);
        let shorter = [1, 2].map(|count| Span { count: span.count.min(count), ..span });
        let others = [Holding, Input, Coil, Discrete].map(|table| Span { table, count: 1, ..span });
        last.filter(|last| !look_alike(*last, span))
            .or_else(|| shorter.into_iter().chain(others).find(|it| !self.could_answer(*it)))
    }

    /// Notes a read, or else a write, that got no sound answer.
    pub fn unanswered(&mut self, read: Option<Span>) {
        self.0.pop_if(|last| last.read.zip(read).is_some_and(|(a, b)| look_alike(a, b)));
        self.0.push(Request { read, sent: Instant::now(), was_refused: false });
    }

    /// Notes an answer to a read. An exception shows its function alone.
    pub fn answered(&mut self, span: Span, was_refused: bool) {
        let same_table = |it: &Request| it.read.is_some_and(|read| read.table == span.table);
        let oldest =
            if was_refused { self.0.iter().position(same_table) } else { self.place(span) };
        let Some(oldest) = oldest else { return self.0.clear() };
        self.0.drain(..oldest);
        self.unanswered(Some(span));
        if let Some(last) = self.0.last_mut() {
            last.was_refused = was_refused;
        }
    }

    fn place(&self, span: Span) -> Option<usize> {
        self.0.iter().position(|it| it.read.is_some_and(|read| look_alike(read, span)))
    }
}

fn look_alike(one: Span, other: Span) -> bool {
    one.table == other.table && data_octets(one) == data_octets(other)
}

pub fn data_octets(Span { table, count, .. }: Span) -> u32 {
    let count = u32::from(count);
    if table.holds_bits() { count.div_ceil(8) } else { 2 * count }
}
