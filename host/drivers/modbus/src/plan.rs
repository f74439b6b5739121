//! Gathers a unit's points into few reads.

use vigie_model::{PointId, Quality, Reading, ReadingKind};
use vigie_site::{ModbusSource, ModbusTable};

use super::decode::decode;

const BITS_IN_A_REGISTER: u32 = 16;

/// What a unit accepts in one read, in registers. A table of bits takes sixteen times as many,
/// which turns the protocol's 125 registers into its 2,000 bits.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub gap: u16,
    pub registers: u16,
}

/// What one request asks for.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct Span {
    pub table: ModbusTable,
    pub first: u16,
    pub count: u16,
}

type Item = (PointId, ModbusSource);

/// The points of one read, in the order of their addresses.
#[derive(Clone, Debug)]
pub struct Block(Vec<Item>);

/// A unit without points still gets one empty block, which asks it for a sign of life.
pub fn merge(mut items: Vec<Item>, limits: Limits) -> Vec<Block> {
    items.sort_by_key(|(_, source)| (source.table, source.extent().start, source.extent().end));
    let mut blocks = vec![Block(Vec::new())];
    for item in items {
        match blocks.last_mut() {
            Some(block) if block.0.is_empty() || block.takes(&item.1, limits) => block.0.push(item),
            _ => blocks.push(Block(vec![item])),
        }
    }
    blocks
}

impl Block {
    pub fn span(&self) -> Span {
        let Some((_, head)) = self.0.first() else {
            return Span { table: ModbusTable::Holding, first: 0, count: 1 };
        };
        let end = self.0.iter().map(|(_, source)| source.extent().end).fold(0, u32::max);
        let first = head.extent().start;
        Span { table: head.table, first: first as u16, count: (end - first) as u16 }
    }

    fn takes(&self, source: &ModbusSource, limits: Limits) -> bool {
        let Span { table, first, count } = self.span();
        let each = if table.holds_bits() { BITS_IN_A_REGISTER } else { 1 };
        let (first, count) = (u32::from(first), u32::from(count));
        source.table == table
            && source.extent().start <= first + count + u32::from(limits.gap) * each
            && source.extent().end <= first + u32::from(limits.registers) * each
    }

    /// Takes off the upper half, unless all the points lie at the same addresses.
    pub fn split_off(&mut self) -> Option<Self> {
        let place = |index: usize| self.0[index].1.extent();
        let cuts: Vec<usize> = (1..self.0.len()).filter(|&at| place(at - 1) != place(at)).collect();
        let middle = *cuts.get(cuts.len() / 2)?;
        Some(Self(self.0.split_off(middle)))
    }

    pub fn points(&self) -> impl Iterator<Item = PointId> {
        self.0.iter().map(|(point, _)| *point)
    }

    /// `cells` are the registers of its span, or its bits as 0 and 1.
    pub fn readings(&self, cells: &[u16]) -> impl Iterator<Item = Reading> {
        let first = self.span().first;
        self.0.iter().map(move |(point, source)| {
            let at = (source.extent().start - u32::from(first)) as usize;
            let value = cells.get(at..).and_then(|own| decode(source, own));
            let quality = if value.is_some() { Quality::GOOD } else { Quality::STALE };
            Reading { point: *point, value, quality, kind: ReadingKind::Polled }
        })
    }
}
