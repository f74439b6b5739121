use vigie_model::{Double, PointId, Value};
use vigie_site::ModbusTable::{Coil, Holding, Input};
use vigie_site::ModbusType::{self, *};
use vigie_site::WordOrder::*;
use vigie_site::{ModbusSource, ModbusTable};

use super::plan::{Block, Limits, merge};

const USUAL: Limits = Limits { gap: 8, registers: 125 };

fn source(table: ModbusTable, address: u16, encoding: ModbusType) -> ModbusSource {
    let (device, order) = (String::new(), Abcd);
    ModbusSource {
        device,
        table,
        address,
        encoding,
        order,
        bit: 0,
        invert: false,
        scale: 1.0,
        offset: 0.0,
        kind: None,
        no_value: Vec::new(),
        scale_register: None,
        on: Vec::new(),
        off: Vec::new(),
    }
}

fn decode(source: &ModbusSource, cells: &[u16]) -> Value {
    super::decode::decode(source, cells).expect("a value")
}

fn holding(address: u16, encoding: ModbusType) -> ModbusSource {
    source(Holding, address, encoding)
}

fn blocks(sources: impl IntoIterator<Item = ModbusSource>, limits: Limits) -> Vec<Block> {
    merge((0..).map(PointId).zip(sources).collect(), limits)
}

fn spans(blocks: &[Block]) -> Vec<(u16, u16)> {
    blocks.iter().map(Block::span).map(|span| (span.first, span.count)).collect()
}

#[test]
fn reads_span_small_gaps_only() {
    let sources = || [20, 0, 10, 2].map(|address| holding(address, U16));
    assert_eq!(spans(&blocks(sources(), USUAL)), [(0, 11), (20, 1)]);
    assert_eq!(spans(&blocks(sources(), Limits { gap: 9, ..USUAL })), [(0, 21)]);
}

#[test]
fn without_gaps_only_neighbours_are_merged() {
    let sources = [holding(0, F32), holding(2, U16), holding(4, U16)];
    assert_eq!(spans(&blocks(sources, Limits { gap: 0, ..USUAL })), [(0, 3), (4, 1)]);
}

#[test]
fn reads_keep_within_the_protocols_limits_and_cut_no_value() {
    let floats = (0..100).map(|n| holding(2 * n, F32));
    assert_eq!(spans(&blocks(floats, USUAL)), [(0, 124), (124, 76)]);
    let coils = (0..2001).map(|n| source(Coil, n, Bit));
    assert_eq!(spans(&blocks(coils, USUAL)), [(0, 2000), (2000, 1)]);
}

#[test]
fn tables_are_read_apart_and_to_their_last_address() {
    let sources = [holding(65_532, F64), source(Input, 65_535, U16)];
    assert_eq!(spans(&blocks(sources, USUAL)), [(65_535, 1), (65_532, 4)]);
}

#[test]
fn splitting_ends_at_the_points_of_one_place() {
    let mut block = blocks([holding(0, Bit), holding(0, Bit), holding(5, F32)], USUAL).remove(0);
    let upper = block.split_off().expect("there are two places");
    assert!(block.split_off().is_none());
    assert_eq!(spans(&[block, upper]), [(0, 1), (5, 2)]);
}

#[test]
fn every_order_gives_the_same_number() {
    let orders = [
        (Abcd, [0x0001, 0x0203, 0x0405, 0x0607]),
        (Cdab, [0x0607, 0x0405, 0x0203, 0x0001]),
        (Badc, [0x0100, 0x0302, 0x0504, 0x0706]),
        (Dcba, [0x0706, 0x0504, 0x0302, 0x0100]),
    ];
    for (order, words) in orders {
        let value = decode(&ModbusSource { order, ..holding(0, U64) }, &words);
        assert_eq!(value, Value::Analog(0x0001_0203_0405_0607_u64 as f64), "{order:?}");
    }
}

#[test]
fn every_type_keeps_its_sign_and_is_then_scaled() {
    let cases: [(ModbusType, &[u16], f64); 8] = [
        (U16, &[0xFFFE], 65_534.0),
        (I16, &[0xFFFE], -2.0),
        (U32, &[0xFFFF, 0xFFFE], 4_294_967_294.0),
        (I32, &[0xFFFF, 0xFFFE], -2.0),
        (U64, &[0x8000, 0, 0, 0], 9_223_372_036_854_775_808.0),
        (I64, &[0xFFFF, 0xFFFF, 0xFFFF, 0xFFFE], -2.0),
        (F32, &[0xC020, 0], -2.5),
        (F64, &[0xC004, 0, 0, 0], -2.5),
    ];
    for (encoding, words, number) in cases {
        let scaled = ModbusSource { scale: 0.5, offset: 10.0, ..holding(0, encoding) };
        assert_eq!(decode(&scaled, words), Value::Analog(number * 0.5 + 10.0), "{encoding:?}");
    }
}

#[test]
fn bits_come_from_registers_and_from_coils() {
    let top = ModbusSource { bit: 15, ..holding(0, Bit) };
    assert_eq!(decode(&top, &[0x8000]), Value::Single(true));
    assert_eq!(decode(&ModbusSource { invert: true, ..top }, &[0x8000]), Value::Single(false));
    let pair = ModbusSource { bit: 4, ..holding(0, ModbusType::Double) };
    assert_eq!(decode(&pair, &[0x0020]), Value::Double(Double::On));
    assert_eq!(decode(&source(Coil, 0, ModbusType::Double), &[1, 0]), Value::Double(Double::Off));
}
