//! Frames against their octets.

use vigie_iec60870::Element::*;
use vigie_iec60870::{
    Apdu, Asdu, Control, Cot, Element, Flags, Header, Malformed, Object, Order, Packer, Protection,
    Seq, TimeTag,
};
use vigie_model::{CommonAddress, Double, StepPosition};

use crate::harness::{asdu, encoded, frame, ioa, octets};

const TAG: TimeTag = TimeTag([0xC0, 0x76, 0x14, 0x0A, 0x2F, 0x01, 0x18]);

fn header() -> Header {
    Header::new(Cot::SPONTANEOUS, CommonAddress(0x0201))
}

#[track_caller]
fn check(type_id: u8, element: Element, time: Option<TimeTag>, value: &str) {
    let object = Object { ioa: ioa(0x03_0201), element, time };
    let tag = time.map_or("", |_| "C076140A2F0118");
    let text = format!("{type_id:02X} 01 03 00 0102 010203 {value} {tag}");
    assert_eq!(encoded(&Asdu::single(header(), object)), octets(&text), "{text}");
    assert_eq!(Vec::from_iter(asdu(&text).objects()), [object]);
}

#[test]
fn l3_monitoring_types_have_the_standard_octets_with_and_without_a_tag() {
    let counter = Counter { count: -2, sequence: 31, invalid: true };
    for (plain, tagged, element, value) in [
        (1, 30, Single(true, Flags::IV), "81"),
        (1, 30, Single(false, Flags::NT | Flags::BL), "50"),
        (3, 31, Double(Double::Intermediate, Flags::SB), "20"),
        (3, 31, Double(Double::Off, Flags::empty()), "01"),
        (3, 31, Double(Double::On, Flags::IV), "82"),
        (3, 31, Double(Double::Faulty, Flags::empty()), "03"),
        (9, 34, Normalised(32_767, Flags::OV), "FF7F 01"),
        (11, 35, Scaled(-2, Flags::IV), "FEFF 80"),
        (13, 36, Float(-1.5, Flags::NT), "0000C0BF 40"),
        (15, 37, counter, "FEFFFFFF 9F"),
        (5, 32, Step(StepPosition { position: -64, transient: false }, Flags::OV), "40 01"),
        (5, 32, Step(StepPosition { position: 63, transient: true }, Flags::empty()), "BF 00"),
        (7, 33, Bits(0x8003_0201, Flags::SB), "01020380 20"),
    ] {
        check(plain, element, None, value);
        check(tagged, element, Some(TAG), value);
        check_short(plain + 1, element, value);
    }
}

#[track_caller]
fn check_short(type_id: u8, element: Element, value: &str) {
    let read = asdu(&format!("{type_id:02X} 01 03 00 0102 010203 {value} C07614"));
    assert_eq!(Vec::from_iter(read.objects()), [Object::new(ioa(0x03_0201), element)]);
    assert_eq!(read.short_tag(0).expect("a tag").to_string(), "minute 20:30.400");
}

#[test]
fn packed_points_and_protection_events_have_the_standard_octets() {
    let rest = Protection { flags: Flags::BL, elapsed_ms: 300, elapsed_invalid: true };
    for (short, tagged, element, value) in [
        (17, 38, ProtectionEvent(Double::On, rest), "1A 2C01"),
        (18, 39, ProtectionStarts(0x21, rest), "21 18 2C01"),
        (19, 40, ProtectionTrips(0x09, rest), "09 18 2C01"),
    ] {
        check(tagged, element, Some(TAG), value);
        check_short(short, element, value);
    }
    let packed = PackedSingles { states: 0x8001, changed: 0x0002, flags: Flags::IV };
    check(20, packed, None, "0180 0200 80");
    let bare = asdu("15 01 01 00 0102 010203 00C0").objects().next().map(|it| it.element);
    assert_eq!(bare, Some(Normalised(-16_384, Flags::empty())));
}

#[test]
fn a_short_tag_is_the_last_instant_with_its_minute_in_the_stations_zone() {
    let tag = asdu("02 01 03 00 0102 010203 01 C07614").short_tag(0).expect("a tag");
    for (latest, zone, expected) in [
        ("2024-01-15T10:20:30.400Z", "UTC0", "2024-01-15T10:20:30.400Z"),
        ("2024-01-01T00:20:30.399Z", "UTC0", "2023-12-31T23:20:30.400Z"),
        ("2024-01-15T10:55:00Z", "IST-5:30", "2024-01-15T10:50:30.400Z"),
    ] {
        let zone = jiff::tz::TimeZone::posix(zone).expect("a rule");
        assert_eq!(tag.instant(latest.parse().expect("a time"), &zone), expected.parse().ok());
    }
}

#[test]
fn an_unknown_type_still_gives_its_addresses() {
    for (text, addresses) in [
        ("88 02 03 00 0102 010000 AABB 070000 CCDD", &[1, 7][..]),
        ("88 83 03 00 0102 050000 AABBCC", &[5, 6, 7]),
        ("88 02 03 00 0102 010000 AABB 070000 CC", &[1]),
        ("88 01 03 00 0102 01", &[]),
    ] {
        assert!(asdu(text).addresses().eq(addresses.iter().copied().map(ioa)), "{text}");
    }
}

#[test]
fn l4_command_and_system_types_have_the_standard_octets() {
    let select = Order { select: true, qualifier: 0 };
    let long_pulse = Order { select: false, qualifier: 2 };
    for (plain, tagged, element, value) in [
        (45, 58, SingleCommand(true, select), "81"),
        (45, 58, SingleCommand(false, long_pulse), "08"),
        (46, 59, DoubleCommand(Double::On, select), "82"),
        (46, 59, DoubleCommand(Double::Off, long_pulse), "09"),
    ] {
        check(plain, element, None, value);
        check(tagged, element, Some(TAG), value);
    }
    check(51, Bitstring([1, 2, 3, 4]), None, "01020304");
    check(70, EndOfInitialisation(2), None, "02");
    check(100, Interrogation(20), None, "14");
    check(101, CounterInterrogation(0x45), None, "45");
    check(102, Read, None, "");
    check(103, ClockSync, Some(TAG), "");
    check(105, Reset(129), None, "81");
    check(107, Test(0x1234), Some(TAG), "3412");
}

#[test]
fn l2_the_cause_has_two_octets_the_station_two_and_an_object_three() {
    let decoded = asdu("2D 01 C7 09 0102 010007 01");
    let expected = Header {
        cause: Cot(7),
        negative: true,
        test: true,
        originator: 9,
        common_address: CommonAddress(0x0201),
    };
    assert_eq!(decoded.header, expected);
    assert_eq!(Vec::from_iter(decoded.objects().map(|it| it.ioa)), [ioa(0x07_0001)]);
}

#[test]
fn the_three_frame_formats_have_the_standard_octets() {
    let information = Apdu::I {
        send: Seq::new(32_767),
        receive: Seq::new(128),
        asdu: asdu("64 01 06 00 0101 000000 14"),
    };
    for (text, apdu) in [
        ("68 0E FEFF 0001 64 01 06 00 0101 000000 14", information),
        ("68 04 0100 0A00", Apdu::S(Seq::new(5))),
        ("68 04 07000000", Apdu::U(Control::StartDtAct)),
        ("68 04 0B000000", Apdu::U(Control::StartDtCon)),
        ("68 04 13000000", Apdu::U(Control::StopDtAct)),
        ("68 04 23000000", Apdu::U(Control::StopDtCon)),
        ("68 04 43000000", Apdu::U(Control::TestFrAct)),
        ("68 04 83000000", Apdu::U(Control::TestFrCon)),
    ] {
        assert_eq!(apdu.to_octets(), octets(text));
        assert_eq!(frame(text), apdu);
    }
}

#[test]
fn a_malformed_frame_is_refused_with_its_reason() {
    let objects = |count, octets| Malformed::Objects { type_id: 1, count, octets };
    for (text, reason) in [
        ("69", Malformed::Start(0x69)),
        ("68 03", Malformed::Length(3)),
        ("68 FE", Malformed::Length(254)),
        ("68 04 03000000", Malformed::Control([3, 0, 0, 0])),
        ("68 04 47000000", Malformed::Control([0x47, 0, 0, 0])),
        ("68 04 07000001", Malformed::Control([7, 0, 0, 1])),
        ("68 04 01000100", Malformed::Control([1, 0, 1, 0])),
        ("68 04 00000100", Malformed::Control([0, 0, 1, 0])),
        ("68 05 01000000 00", Malformed::Trailer),
        ("68 04 00000000", Malformed::ShortAsdu(0)),
        ("68 0A 00000000 01 00 03 00 0101", objects(0, 0)),
        ("68 0E 00000000 01 02 03 00 0101 100000 01", objects(2, 4)),
        ("68 0F 00000000 01 01 03 00 0101 100000 01 00", objects(1, 5)),
        ("68 0F 00000000 01 82 03 00 0101 FFFFFF 01 01", Malformed::AddressOverflow),
    ] {
        assert_eq!(Apdu::decode(&octets(text)), Err(reason), "{text}");
    }
}

#[test]
fn a_sequence_names_only_its_first_address() {
    let single = |address, on| Object::new(ioa(address), Single(on, Flags::empty()));
    let mut packer = Packer::sequence(header(), single(0xFF, true), 249);
    assert!(packer.push(single(0x100, false)));
    assert!(!packer.push(single(0x102, false)), "a gap");
    assert!(!packer.push(Object::new(ioa(0x101), Scaled(0, Flags::empty()))), "another type");
    let packed = packer.finish();
    assert_eq!(encoded(&packed), octets("01 82 03 00 0102 FF0000 01 00"));
    assert_eq!(Vec::from_iter(packed.objects()), [single(0xFF, true), single(0x100, false)]);
}

#[test]
fn l1_an_asdu_stops_at_249_octets_or_127_objects() {
    let filled = |element| {
        let object = |address| Object::new(ioa(address), element);
        let mut packer = Packer::sequence(header(), object(0), usize::MAX);
        let refused = (1..200).find(|address| !packer.push(object(*address)));
        (refused, encoded(&packer.finish()).len())
    };
    assert_eq!(filled(Scaled(0, Flags::empty())), (Some(80), 249));
    assert_eq!(filled(Single(true, Flags::empty())), (Some(127), 136));
}

#[test]
fn a_frame_reads_as_one_line_of_the_trace() {
    for (text, words) in [
        ("68 04 0100 0A00", "S(5)"),
        (
            "68 15 0400 0200 1E 01 03 00 0101 100000 81 C076140A2F0118",
            "I(2,1) type 30, spontaneous (3), station 257: 0x000010 ON IV at 2024-01-15 10:20:30.400",
        ),
        (
            "68 0E 0000 0000 2D 01 C7 05 0101 010007 81",
            "I(0,0) type 45, TEST NEGATIVE activation confirmation (7), station 257, originator 5: \
             0x070001 select ON",
        ),
        (
            "68 0C 0000 0000 7F 01 06 00 0101 ABCD",
            "I(0,0) type 127, activation (6), station 257: [AB, CD]",
        ),
    ] {
        assert_eq!(frame(text).to_string(), words);
    }
}
