//! The generators against bytes from elsewhere. Scapy 2.8 made the APDUs and the frames, with
//! zlib's CRC-32 as the FCS. The IRIG-B cells are written out from the cell table.

use std::net::Ipv4Addr;

use jiff::civil::date;
use vigie_rig::apdu::{Signal, TESTFR_ACT};
use vigie_rig::ethernet::{UdpFrame, internet_checksum, with_fcs};
use vigie_rig::irig::{Cell, Format, Frame, IrigPlayer, Parity};
use vigie_rig::rmii::{RmiiPins, Wire};

const LISTENER: Ipv4Addr = Ipv4Addr::new(10, 0, 0, 7);

fn hex(bytes: &[u8]) -> String {
    let pairs: Vec<_> = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    pairs.join(" ")
}

fn signal() -> Vec<u8> {
    Signal { sequence: 300, ..Signal::new(0x0102, 0x03_0405) }.to_bytes()
}

#[test]
fn a_signal_is_a_spontaneous_single_point() {
    assert_eq!(hex(&signal()), "68 0e 58 02 00 00 01 01 03 00 02 01 05 04 03 01");
}

#[test]
fn a_short_frame_is_padded_before_its_fcs() {
    assert_eq!(
        hex(&UdpFrame::new(LISTENER, TESTFR_ACT).to_bytes()),
        "01 00 5e 00 e0 01 02 00 0a 00 00 07 08 00 \
         45 00 00 22 00 00 40 00 40 11 70 c2 0a 00 00 07 e0 00 e0 01 \
         09 65 09 65 00 0e 77 fa 68 04 43 00 00 00 \
         00 00 00 00 00 00 00 00 00 00 00 00 e2 75 b6 9a"
    );
}

#[test]
fn a_tag_options_and_an_odd_length_are_all_checksummed() {
    let frame = UdpFrame {
        vlan: Some(0xA064),
        ip_options: vec![0x94, 0x04, 0x00],
        ..UdpFrame::new(LISTENER, [signal(), vec![0xAA]].concat())
    };
    assert_eq!(
        hex(&frame.to_bytes()),
        "01 00 5e 00 e0 01 02 00 0a 00 00 07 81 00 a0 64 08 00 \
         46 00 00 31 00 00 40 00 40 11 db ae 0a 00 00 07 e0 00 e0 01 94 04 00 00 \
         09 65 09 65 00 19 aa d0 68 0e 58 02 00 00 01 01 03 00 02 01 05 04 03 01 aa \
         f3 d0 8e f3"
    );
}

#[test]
fn a_udp_checksum_that_comes_to_zero_is_sent_as_ones() {
    let frame = UdpFrame::new(LISTENER, [0x23, 0x07]).unpadded();
    assert_eq!(hex(&frame[34..]), "09 65 09 65 00 0a ff ff 23 07");
}

#[test]
fn a_false_length_leaves_the_header_checksum_sound() {
    let frame = UdpFrame {
        ip_length: Some(0x23),
        udp_checksum: Some(0),
        ..UdpFrame::new(LISTENER, TESTFR_ACT)
    };
    assert_eq!(
        hex(&frame.unpadded()[14..42]),
        "45 00 00 23 00 00 40 00 40 11 70 c1 0a 00 00 07 e0 00 e0 01 09 65 09 65 00 0e 00 00"
    );
}

#[test]
fn the_checksums_give_their_published_check_values() {
    assert_eq!(with_fcs(b"123456789")[9..], [0x26, 0x39, 0xF4, 0xCB]);
    assert_eq!(internet_checksum(&[0x00, 0x01, 0xF2, 0x03, 0xF4, 0xF5, 0xF6, 0xF7]), !0xDDF2);
}

fn trace(dibits: &[RmiiPins], line: fn(&RmiiPins) -> u8) -> String {
    dibits.iter().map(|pins| line(pins).to_string()).collect()
}

#[test]
fn rmii_sends_the_preamble_and_then_low_bits_first() {
    let dibits = Wire::default().dibits(&[0xE4, 0x1B]);
    assert_eq!(trace(&dibits, |pins| pins.rxd), "1".repeat(31) + "3" + "0123" + "3210");
    assert!(dibits.iter().all(|pins| pins.crs_dv && !pins.rx_er));
}

#[test]
fn rmii_faults_land_where_they_are_asked_for() {
    let wire = Wire {
        lead_in_dibits: 3,
        preamble_bytes: 1,
        toggling_nibbles: 2,
        error_at_byte: Some(1),
        dribble_dibits: 2,
        ..Wire::default()
    };
    let dibits = wire.dibits(&[0xE4, 0x1B]);
    let lines = [
        trace(&dibits, |pins| pins.rxd),
        trace(&dibits, |pins| pins.crs_dv.into()),
        trace(&dibits, |pins| pins.rx_er.into()),
    ];
    let expected =
        ["000 1111 1113 0123 3210 33", "111 1111 1111 1111 1101 01", "000 0000 0000 0000 1000 00"];
    assert_eq!(lines, expected.map(|line| line.replace(' ', "")));
}

/// Ten cells to a group.
fn written(frame: &Frame) -> Vec<String> {
    let letter = |cell: &Cell| match cell {
        Cell::Zero => '0',
        Cell::One => '1',
        Cell::Marker => 'P',
        Cell::Pulse { .. } => '?',
    };
    frame.cells().chunks(10).map(|group| group.iter().map(letter).collect()).collect()
}

fn end_of_2024() -> Frame {
    Frame::at(date(2024, 12, 31).at(23, 59, 58, 0))
}

#[test]
fn b004_carries_day_366_the_year_parity_and_seconds_of_the_day() {
    // Cells 1 to 74 hold 18 ones, and 86,398 is 1_0101_0001_0111_1110.
    assert_eq!(
        written(&end_of_2024()).join(" "),
        "P00010101P 100101010P 110000100P 011000110P 110000000P \
         001000100P 000000000P 000000000P 011111101P 000101010P"
    );
}

#[test]
fn control_cells_count_towards_the_parity() {
    let even = Frame {
        leap_pending: true,
        summer_time: true,
        offset_half_hours: -7,
        quality: 4,
        ..end_of_2024()
    };
    assert_eq!(written(&even)[6..8], ["100111100P", "100101000P"]);
    let odd = Frame { parity: Parity::Odd, ..even };
    assert_eq!(written(&odd)[7], "100100000P");
    let others = Frame {
        leap_deletes: true,
        summer_time_pending: true,
        offset_half_hours: 24,
        ..end_of_2024()
    };
    assert_eq!(written(&others)[6..8], ["011000011P", "000000000P"]);
}

#[test]
fn the_other_formats_leave_their_fields_empty() {
    let filled = |format| {
        let groups = written(&Frame { format, leap_pending: true, ..end_of_2024() });
        [5, 6, 8].map(|group| groups[group].contains('1'))
    };
    assert_eq!(filled(Format::B002), [false, false, false]);
    assert_eq!(filled(Format::B003), [false, false, true]);
    assert_eq!(filled(Format::B007), [true, false, true]);
}

#[test]
fn cells_are_high_for_2_5_and_8_ms_of_10() {
    let mut line = IrigPlayer::new(1000);
    line.play_from(1.25, &[Cell::Zero, Cell::One, Cell::Marker]);
    let levels: String = (0..34).map(|cycle| if line.level(cycle) { '#' } else { '_' }).collect();
    assert_eq!(levels, "__##________#####_____########____");
    line.set_inverted(true);
    assert!(line.level(34));
}

#[test]
fn a_fast_oscillator_counts_more_cycles_in_a_second() {
    let mut line = IrigPlayer::new(50_000_000);
    line.set_oscillator_ppm(100.0);
    let starts = [(); 3].map(|()| line.play_from(0.0, &end_of_2024().cells()));
    assert_eq!(starts, [0.0, 50_005_000.0, 100_010_000.0]);
    assert_eq!([50_004_999, 50_005_000].map(|cycle| line.level(cycle)), [false, true]);
}
