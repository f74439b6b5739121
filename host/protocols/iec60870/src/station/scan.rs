//! A pass over some of the points, one ASDU at a time.
//!
//! Each value is read as its ASDU is built, so a scan never sends one that is older than an event
//! already sent.

use vigie_model::{Ioa, PointId, Sample};

use super::{Config, Mapping};
use crate::{Asdu, Header};

/// This many consecutive addresses are worth an ASDU of their own, with one address for all.
const SEQUENCE_FROM: usize = 8;

/// Which points a scan sends.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(super) enum ScanScope {
    /// Every point but the counters, or one group of them.
    Interrogated(Option<u8>),
    /// The counters, or one group of them.
    Counters(Option<u8>),
    Cyclic,
    Status,
    One(Ioa),
}

impl ScanScope {
    pub fn includes(self, mapping: &Mapping) -> bool {
        let in_group = |group: Option<u8>| group.is_none() || group == mapping.group;
        match self {
            Self::Interrogated(group) => !mapping.is_counter() && in_group(group),
            Self::Counters(group) => mapping.is_counter() && in_group(group),
            Self::Cyclic => mapping.cyclic,
            Self::Status => mapping.is_status(),
            Self::One(ioa) => mapping.ioa == ioa,
        }
    }
}

/// How often the counters have been interrogated: those of no group, then groups 1 to 4.
///
/// Each group counts for itself, because a master takes a gap in the numbers for a lost reading.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct CounterSequences([u8; 5]);

impl CounterSequences {
    /// Counts an interrogation of one group, or of all.
    pub fn advance(&mut self, group: Option<u8>) {
        for (index, number) in (0..).zip(&mut self.0) {
            if group.is_none_or(|group| group == index) {
                *number = number.wrapping_add(1);
            }
        }
    }

    fn of(self, mapping: &Mapping) -> u8 {
        let group = usize::from(mapping.group.unwrap_or(0));
        self.0.get(group).copied().unwrap_or(0)
    }
}

#[derive(Debug)]
pub(super) struct Scan {
    pub scope: ScanScope,
    header: Header,
    sequences: CounterSequences,
    /// How far through the address map it has got.
    index: usize,
}

impl Scan {
    pub fn new(scope: ScanScope, header: Header, sequences: CounterSequences) -> Self {
        Self { scope, header, sequences, index: 0 }
    }

    /// The next ASDU, until the scan is over.
    pub fn next(&mut self, config: &Config, sample: impl Fn(PointId) -> Sample) -> Option<Asdu> {
        let scope = self.scope;
        let mut left = (self.index..)
            .zip(&config.addresses.mappings[self.index..])
            .filter(|(_, mapping)| scope.includes(mapping));
        let object =
            |mapping: &Mapping| mapping.plain(sample(mapping.point), self.sequences.of(mapping));
        let (index, first) = left.next()?;
        let is_run =
            usize::from(config.asdu_objects) >= SEQUENCE_FROM && begins_run(first, left.clone());
        let begin = if is_run { Config::sequence } else { Config::list };
        let mut packer = begin(config, self.header, object(first));
        let last = left.take_while(|(_, mapping)| packer.push(object(mapping))).last();
        self.index = last.map_or(index, |(index, _)| index) + 1;
        Some(packer.finish())
    }
}

fn begins_run<'a>(first: &Mapping, rest: impl Iterator<Item = (usize, &'a Mapping)>) -> bool {
    let follows = |(step, (_, mapping)): &(usize, (usize, &Mapping))| {
        mapping.format == first.format && Some(mapping.ioa) == first.ioa.plus(*step)
    };
    (1..SEQUENCE_FROM).zip(rest).take_while(follows).count() == SEQUENCE_FROM - 1
}
