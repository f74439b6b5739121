//! Frames that must trip.

use vigie_bench::frames::{self, MAX_SEPARATE, MAX_SEQUENCE, OFF, ON, datagram, signal, trip};
use vigie_bench::{Bench, LISTENER, MATCHER, cell, key, own_key};
use vigie_rig::Clock;
use vigie_rig::apdu::Signal;
use vigie_rig::ethernet::{UdpFrame, with_fcs};
use vigie_rig::rmii::{Speed, Wire};
use vigie_sdk::Cell;
use vigie_sdk::matcher::{MatcherSettings, Outcome};

const SPEEDS: [Speed; 2] = [Speed::Mbit100, Speed::Mbit10];

#[track_caller]
fn assert_trips(bench: &Bench, frame: &[u8], wire: Wire) {
    bench.arm(cell(2, 33), key(1));
    assert_eq!(bench.send_on(frame, wire), Outcome::Tripped, "{frame:02X?} on {wire:?}");
    assert_eq!(bench.rig().relays(), 0b100);
    bench.restore();
}

fn full_matrix() -> (Bench, Vec<Cell>) {
    let bench = Bench::shedding(Clock::Board);
    Cell::all().for_each(|cell| bench.arm(cell, own_key(cell)));
    (bench, Cell::all().collect())
}

#[test]
fn a_listeners_frame_closes_the_targets_relay() {
    #[rustfmt::skip]
    let frame = with_fcs(&[
        0x01, 0x00, 0x5E, 0x00, 0xE0, 0x01, 0x02, 0x00, 0x00, 0x00, 0x00, 0x01, 0x08, 0x00,
        0x45, 0x00, 0x00, 0x2C, 0x00, 0x00, 0x00, 0x00, 0x01, 0x11, 0xD1, 0x83,
        10, 20, 30, 40, 224, 0, 224, 1,
        0x09, 0x65, 0x09, 0x65, 0x00, 0x18, 0x00, 0x00,
        0x68, 0x0E, 0x00, 0x00, 0x00, 0x00,
        0x01, 0x01, 0x03, 0x00, 0x02, 0x01, 0x0C, 0x0B, 0x0A, 0x01,
        0x00, 0x00,
    ]);
    let bench = Bench::shedding(Clock::Board);
    bench.wire(cell(0, 0).target(), 13, 0);
    bench.arm(cell(0, 0), key(0x0A_0B0C));
    assert_eq!(bench.send(&frame), Outcome::Tripped);
    assert_eq!(bench.rig().relays(), 1 << 13);
}

#[test]
fn one_event_trips_every_cell_that_waits_for_it_in_the_same_cycle() {
    let bench = Bench::shedding(Clock::Board);
    let waiting = [cell(0, 0), cell(0, 63), cell(3, 20), cell(4, 1)];
    waiting.iter().for_each(|&cell| bench.arm(cell, key(1)));
    bench.arm(cell(0, 1), key(2));
    bench.send(&trip(key(1)));
    assert_eq!((bench.ended(), bench.rig().relays()), (waiting.to_vec(), 0b11001));
    let edges = bench.rig().take_relay_edges();
    assert!(edges.iter().all(|edge| edge.cycle == edges[0].cycle));
}

#[test]
fn tags_options_padding_and_an_absent_checksum_are_accepted() {
    let bench = Bench::shedding(Clock::Board);
    for vlan in [None, Some(0xE123)] {
        for options in (0..=40).step_by(4) {
            for udp_checksum in [None, Some(0)] {
                let frame = UdpFrame {
                    vlan,
                    ip_options: vec![1; options],
                    udp_checksum,
                    ..datagram(key(1))
                };
                assert_trips(&bench, &frame.to_bytes(), Wire::default());
            }
        }
    }
    let mut longest = datagram(key(1)).unpadded();
    longest.resize(1518, 0xA5);
    assert_trips(&bench, &with_fcs(&longest), Wire::default());
}

#[test]
fn repeats_and_any_originator_or_counter_trip() {
    let bench = Bench::shedding(Clock::Board);
    let repeat = Signal { cause: 2, originator: 1, sequence: 32_767, ..signal(key(1)) };
    assert_trips(&bench, &UdpFrame::new(LISTENER, repeat.to_bytes()).to_bytes(), Wire::default());
}

#[test]
fn type_0_and_another_group_are_settings() {
    let bench = Bench::shedding(Clock::Board);
    let group = "239.200.1.2:5000".parse().unwrap();
    bench.listen(MatcherSettings { accept_type_0: true, group, ..MATCHER });
    for type_id in [0, 1] {
        let payload = Signal { type_id, ..signal(key(1)) }.to_bytes();
        let frame = UdpFrame { destination: group, ..UdpFrame::new(LISTENER, payload) };
        assert_trips(&bench, &frame.to_bytes(), Wire::default());
    }
}

#[test]
fn every_habit_of_a_phy_is_accepted_at_both_speeds() {
    let bench = Bench::shedding(Clock::Board);
    for speed in SPEEDS {
        let wire = bench.link(speed);
        for n in 0..8 {
            for wire in [
                Wire { preamble_bytes: n, lead_in_dibits: n, ..wire },
                Wire { toggling_nibbles: n, ..wire },
                Wire { dribble_dibits: n % 4, ..wire },
            ] {
                assert_trips(&bench, &trip(key(1)), wire);
            }
        }
    }
}

#[test]
fn the_relay_follows_in_fixed_time_wherever_the_search_stands() {
    let bench = Bench::shedding(Clock::Board);
    let unpadded = UdpFrame { vlan: Some(1), ..datagram(key(1)) }.to_bytes();
    for (speed, cycles) in SPEEDS.into_iter().zip([6, 15]) {
        let wire = bench.link(speed);
        for phase in 0..16 {
            bench.arm(cell(0, 5), key(1));
            bench.rig().step(1024 - bench.rig().cycle() % 16 + phase);
            bench.send_on(&unpadded, wire);
            bench.restore();
            let (frame, edge) =
                (bench.rig().take_played_frames()[0], bench.rig().take_relay_edges()[0]);
            assert_eq!(edge.cycle - frame.last_dibit, cycles);
        }
    }
}

#[test]
fn each_on_among_separate_objects_trips_its_cell() {
    let (bench, cells) = full_matrix();
    // Every fourth address, so that each object takes the slot of the one before.
    let named: Vec<_> = cells.into_iter().step_by(4).take(MAX_SEPARATE).collect();
    let value = |cell: &Cell| if cell.index() == 8 { OFF } else { ON };
    let objects: Vec<_> =
        named.iter().map(|cell| (own_key(*cell).ioa.get(), value(cell))).collect();
    bench.send(&frames::separate(key(0), &objects).to_bytes());
    let expected: Vec<_> = named.into_iter().filter(|cell| value(cell) == ON).collect();
    assert_eq!(bench.ended(), expected);
}

#[test]
fn each_on_in_a_sequence_trips_its_cell() {
    for first in [0, 1, 2, 3, 150, 193] {
        let (bench, cells) = full_matrix();
        let named = &cells[first..first + MAX_SEQUENCE];
        let value = |cell: &Cell| [OFF, 0x81].get(cell.index() % 11).copied().unwrap_or(ON);
        let values: Vec<_> = named.iter().map(value).collect();
        bench.send(&frames::sequence(key(0), own_key(named[0]).ioa.get(), &values).to_bytes());
        let expected: Vec<_> = named.iter().copied().filter(|cell| value(cell) == ON).collect();
        assert_eq!(bench.ended(), expected);
    }
}

#[test]
fn no_trip_is_missed_at_line_rate() {
    for speed in SPEEDS {
        let (bench, cells) = full_matrix();
        let wire =
            Wire { preamble_bytes: 1, gap_bytes: 6, toggling_nibbles: 2, ..bench.link(speed) };
        let (good, bad): (Vec<_>, Vec<_>) = cells.iter().partition(|cell| cell.index() % 3 != 1);
        for &cell in &cells {
            let error_at_byte = bad.contains(&cell).then_some(63);
            bench.rig().play_frame_on(&trip(own_key(cell)), Wire { error_at_byte, ..wire });
        }
        bench.finish_frames();
        assert_eq!(bench.ended(), good);
        let counts = bench.matcher().counts().unwrap();
        assert_eq!([counts[Outcome::Tripped], counts[Outcome::ReceiveError]], [215, 105]);
    }
}
