//! Frames that must move nothing. Each differs in one way from a frame that trips.

use std::net::Ipv4Addr;

use vigie_bench::frames::{self, ON, datagram, signal, trip};
use vigie_bench::{Bench, LISTENER, MATCHER, cell, key};
use vigie_rig::Clock;
use vigie_rig::apdu::{Signal, TESTFR_ACT, information};
use vigie_rig::ethernet::{UdpFrame, internet_checksum, with_fcs};
use vigie_rig::rmii::{Speed, Wire};
use vigie_sdk::cells::Key;
use vigie_sdk::matcher::{MatcherSettings, Outcome};
use vigie_sdk::{Error, Ioa};

fn armed() -> Bench {
    let bench = Bench::shedding(Clock::Board);
    bench.arm(cell(0, 0), key(1));
    bench
}

/// Also shows that the refusals have left nothing behind, for or against a trip.
#[track_caller]
fn assert_unmoved(bench: &Bench) {
    bench.listen(MATCHER);
    assert_eq!(bench.send(&trip(key(2))), Outcome::NotArmed);
    assert_eq!(bench.rig().take_relay_edges(), []);
    assert_eq!(bench.send(&trip(key(1))), Outcome::Tripped);
}

#[track_caller]
fn assert_refused(outcome: Outcome, frames: impl IntoIterator<Item = Vec<u8>>) {
    let bench = armed();
    for frame in frames {
        assert_eq!(bench.send(&frame), outcome, "{frame:02X?}");
    }
    assert_unmoved(&bench);
}

fn altered(change: impl FnOnce(&mut UdpFrame)) -> Vec<u8> {
    let mut frame = datagram(key(1));
    change(&mut frame);
    frame.to_bytes()
}

fn carrying(change: impl FnOnce(&mut Signal)) -> Vec<u8> {
    let mut signal = signal(key(1));
    change(&mut signal);
    UdpFrame::new(LISTENER, signal.to_bytes()).to_bytes()
}

#[test]
fn any_flipped_bit_fails_the_fcs() {
    assert_refused(
        Outcome::BadFcs,
        (0..64 * 8).map(|bit| {
            let mut frame = trip(key(1));
            frame[bit / 8] ^= 1 << (bit % 8);
            frame
        }),
    );
}

#[test]
fn a_good_frame_that_carries_on_past_its_fcs_is_refused() {
    assert_refused(Outcome::BadFcs, [[trip(key(1)), vec![0x55]].concat()]);
}

#[test]
fn runts_are_refused() {
    let unpadded = datagram(key(1)).unpadded();
    let one_short = with_fcs(&[&unpadded[..], &[0]].concat());
    let cut = (0..64).map(|length| trip(key(1))[..length].to_vec());
    assert_refused(Outcome::Runt, cut.chain([with_fcs(&unpadded), one_short]));
}

#[test]
fn a_receive_error_anywhere_refuses_the_frame() {
    let bench = armed();
    for speed in [Speed::Mbit100, Speed::Mbit10] {
        for byte in 0..64 {
            let wire = Wire { error_at_byte: Some(byte), toggling_nibbles: 4, ..bench.link(speed) };
            assert_eq!(bench.send_on(&trip(key(1)), wire), Outcome::ReceiveError);
        }
    }
    assert_unmoved(&bench);
}

#[test]
fn a_damaged_preamble_refuses_the_frame() {
    let bench = armed();
    for speed in [Speed::Mbit100, Speed::Mbit10] {
        for preamble_value in [0x45, 0x56, 0x57, 0x65] {
            let wire = Wire { preamble_value, ..bench.link(speed) };
            assert_eq!(bench.send_on(&trip(key(1)), wire), Outcome::ReceiveError, "{wire:?}");
        }
    }
    assert_unmoved(&bench);
}

#[test]
fn other_traffic_is_ignored() {
    let macs = (0..6).map(|octet| {
        let mut mac = [0x01, 0x00, 0x5E, 0x00, 0xE0, 0x01];
        mac[octet] ^= 0x80;
        altered(|frame| frame.destination_mac = Some(mac))
    });
    let groups = [[225, 0, 224, 1], [224, 0, 224, 2]].map(|group| {
        altered(|frame| {
            frame.destination_mac = Some([0x01, 0x00, 0x5E, 0x00, 0xE0, 0x01]);
            frame.destination.set_ip(group.into());
        })
    });
    assert_refused(
        Outcome::OtherTraffic,
        macs.chain(groups).chain([
            altered(|frame| frame.ether_type = 0x86DD),
            altered(|frame| (frame.vlan, frame.ether_type) = (Some(1), 0x8100)),
            altered(|frame| frame.protocol = 6),
            altered(|frame| frame.destination.set_port(2404)),
        ]),
    );
}

#[test]
fn a_bad_ip_header_is_refused() {
    let starting = |first: u8| {
        let mut frame = trip(key(1))[..60].to_vec();
        (frame[14], frame[24], frame[25]) = (first, 0, 0);
        let checksum = internet_checksum(&frame[14..34]);
        frame[24..26].copy_from_slice(&checksum.to_be_bytes());
        with_fcs(&frame)
    };
    assert_eq!(starting(0x45), trip(key(1)));
    let bad_sum = altered(|frame| frame.ip_checksum = Some(0x1234));
    assert_refused(Outcome::BadIpHeader, [bad_sum, starting(0x65), starting(0x44), starting(0x40)]);
}

#[test]
fn fragments_are_refused() {
    let fragments = [0x2000, 0x0001, 0x1000].map(|bits| altered(|frame| frame.fragment = bits));
    assert_refused(Outcome::Fragment, fragments);
}

#[test]
fn wrong_lengths_are_refused() {
    let lengths = [
        (43, 24),
        (45, 24),
        (44, 23),
        (44, 25),
        (20, 0),
        (27, 7),
        (47, 27),
        (0xFFFF, 0xFFEB),
        (4, 0xFFF0),
    ];
    let lying = lengths.map(|(ip, udp)| {
        altered(|frame| (frame.ip_length, frame.udp_length) = (Some(ip), Some(udp)))
    });
    let oversized = [1519, 2048 + 60].map(|length| {
        let mut frame = datagram(key(1)).unpadded();
        frame.resize(length, 0);
        with_fcs(&frame)
    });
    assert_refused(Outcome::BadLength, lying.into_iter().chain(oversized));
}

#[test]
fn a_bad_udp_checksum_is_refused() {
    let sums = [0x0001, 0xFFFF].map(|sum| altered(|frame| frame.udp_checksum = Some(sum)));
    assert_refused(Outcome::BadUdpSum, sums);
}

#[test]
fn a_datagram_must_be_exactly_one_apdu() {
    let sound = signal(key(1)).to_bytes();
    let set = |index: usize, value| altered(|frame| frame.payload[index] = value);
    let too_long = frames::separate(key(1), &[(1, ON); 61]).to_bytes();
    let payloads = [
        vec![],
        sound[..15].to_vec(),
        sound.repeat(2),
        [&TESTFR_ACT[..], &sound].concat(),
        information(0, &[]),
        information(0, &[1, 0, 3, 0, 2, 1]),
    ];
    let framed = payloads.map(|payload| UdpFrame::new(LISTENER, payload).to_bytes());
    let edited =
        [set(0, 0x69), set(1, 13), set(1, 15), set(2, 0x43), set(7, 2), set(7, 0x82), too_long];
    assert_refused(Outcome::BadApdu, framed.into_iter().chain(edited));
}

#[test]
fn an_apdu_deep_inside_a_long_datagram_is_refused() {
    let buried = [256, 512, 1024].map(|depth| {
        let payload = [vec![0; depth], signal(key(1)).to_bytes()].concat();
        UdpFrame::new(LISTENER, payload).to_bytes()
    });
    assert_refused(Outcome::BadApdu, buried);
}

#[test]
fn a_test_frame_with_a_stray_bit_is_no_sign_of_life() {
    let strays = (2 * 8..6 * 8).map(|bit| {
        let mut apdu = TESTFR_ACT;
        apdu[bit / 8] ^= 1 << (bit % 8);
        UdpFrame::new(LISTENER, apdu).to_bytes()
    });
    assert_refused(Outcome::BadApdu, strays);
}

#[test]
fn a_test_frame_moves_nothing() {
    assert_refused(Outcome::KeepAlive, [UdpFrame::new(LISTENER, TESTFR_ACT).to_bytes()]);
}

#[test]
fn only_type_1_trips() {
    let others = (0..=255).filter(|&type_id| type_id != 1);
    assert_refused(Outcome::OtherType, others.map(|id| carrying(|signal| signal.type_id = id)));
}

#[test]
fn only_causes_2_and_3_trip_and_only_without_flags() {
    let others = (0..=255).filter(|cause| ![2, 3].contains(cause));
    assert_refused(
        Outcome::OtherCause,
        others.map(|cause| carrying(|signal| signal.cause = cause)),
    );
}

#[test]
fn an_off_or_a_quality_flag_never_trips() {
    let values = [0x00, 0x02, 0x11, 0x21, 0x41, 0x81];
    assert_refused(Outcome::NotOn, values.map(|siq| carrying(|signal| signal.siq = siq)));
}

#[test]
fn every_bit_of_the_key_must_match() {
    let key = key(1);
    let listeners = (0..32)
        .map(|bit| Key { listener: Ipv4Addr::from_bits(LISTENER.to_bits() ^ 1 << bit), ..key });
    let stations = (0..16).map(|bit| Key { common_address: key.common_address ^ 1 << bit, ..key });
    let objects = (0..24).map(|bit| Key { ioa: Ioa::new(1 ^ 1 << bit).unwrap(), ..key });
    assert_refused(Outcome::NotArmed, listeners.chain(stations).chain(objects).map(trip));
}

#[test]
fn a_sequence_does_not_wrap_past_the_last_address() {
    assert_refused(Outcome::NotArmed, [frames::sequence(key(1), 0xFF_FFFF, &[ON; 4]).to_bytes()]);
}

#[test]
fn a_matcher_that_is_off_moves_nothing() {
    let bench = armed();
    bench.listen(MatcherSettings { enabled: false, ..MATCHER });
    assert_eq!(bench.send(&trip(key(1))), Outcome::Disabled);
    assert_unmoved(&bench);
}

#[test]
fn a_frame_at_the_wrong_speed_moves_nothing() {
    let bench = armed();
    for (setting, actual) in [(Speed::Mbit100, Speed::Mbit10), (Speed::Mbit10, Speed::Mbit100)] {
        bench.link(setting);
        bench.send_on(&trip(key(1)), Wire::at(actual));
    }
    assert_unmoved(&bench);
}

#[test]
fn a_unicast_group_is_refused() {
    let settings = MatcherSettings { group: "10.20.30.40:2405".parse().unwrap(), ..MATCHER };
    assert_eq!(armed().matcher().configure(settings), Err(Error::NotMulticast(LISTENER)));
}
