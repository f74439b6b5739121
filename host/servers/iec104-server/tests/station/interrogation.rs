//! What a master asks to see: the station, a group, one point, the counters.

use std::collections::BTreeMap;

use vigie_iec60870::{Asdu, Cot, Element, Flags};
use vigie_model::{Cause, Double, Quality, Value};

use crate::harness::{Master, SECOND, Setup, encoded, ioa, measurements, points};

const INTERROGATE: &str = "64 01 06 00 0101 000000 14";

/// A station of 500 more singles, whose master takes one frame at a time.
fn slow_master() -> Master {
    let points = &points(500, "relay = 0", "group = 3");
    Setup { iec104: "k = 1\nw = 1", points, ..Setup::default() }.start()
}

#[test]
fn l3_a_station_interrogation_sends_all_but_the_counters_without_tags() {
    let mut master = Master::start();
    master.plant.set("contact", Value::Single(true));
    master.plant.set("breaker", Value::Double(Double::On));
    master.plant.set("power", Value::Analog(100.0));
    master.drain();
    master.exchange(
        INTERROGATE,
        &[
            "64 01 07 00 0101 000000 14",
            "01 01 14 00 0101 100000 01",
            "03 01 14 00 0101 110000 02",
            "09 01 14 00 0101 010002 FF7F 00",
            "64 01 0A 00 0101 000000 14",
        ],
    );
}

#[test]
fn a_group_interrogation_sends_its_group_to_the_originator_that_asked() {
    let mut master = Master::start();
    master.exchange(
        "64 01 06 2A 0101 000000 16",
        &[
            "64 01 07 2A 0101 000000 16",
            "03 01 16 2A 0101 110000 00",
            "09 01 16 2A 0101 010002 0000 00",
            "64 01 0A 2A 0101 000000 16",
        ],
    );
    let empty = ["64 01 07 00 0101 000000 24", "64 01 0A 00 0101 000000 24"];
    master.exchange("64 01 06 00 0101 000000 24", &empty);
}

#[test]
fn a_large_interrogation_sends_each_point_once_within_the_size_limit() {
    for (limit, longest) in [(249, 249), (21, 19)] {
        let mut master = Setup {
            iec104: &format!("asdu_octets = {limit}"),
            points: &measurements(1000, "format = 'float', group = 3"),
            ..Setup::default()
        }
        .start();
        master.send("64 01 06 00 0101 000000 17");
        let sent = master.drain();
        let data = &sent[1..sent.len() - 1];
        let addresses = data.iter().flat_map(Asdu::objects).map(|object| u32::from(object.ioa));
        assert!(addresses.eq(0x1000..0x1000 + 1000));
        assert_eq!(data.iter().map(|asdu| encoded(asdu).len()).max(), Some(longest));
    }
}

#[test]
fn deactivation_ends_an_interrogation_without_a_termination() {
    let mut master = slow_master();
    master.send(INTERROGATE);
    for cause in [Cot(7), Cot(20)] {
        master.acknowledge();
        assert_eq!(master.take()[0].header.cause, cause);
    }
    master.exchange("64 01 08 00 0101 000000 14", &["64 01 09 00 0101 000000 14"]);
    master.expect_refusal("64 01 08 00 0101 000000 14", 0x49, "not under way");
}

#[test]
fn overlapping_interrogations_are_served_in_turn_and_deactivated_apart() {
    let mut master = Master::start();
    master.send("64 01 06 00 0101 000000 15");
    master.send("64 01 06 00 0101 000000 16");
    master.send("64 01 06 00 0101 000000 15");
    master.send("64 01 08 00 0101 000000 16");
    let causes = master.drain().into_iter().map(|asdu| asdu.header.cause.0);
    assert_eq!(Vec::from_iter(causes), [7, 7, 7, 9, 21, 10, 21, 10]);
}

#[test]
fn the_master_ends_with_the_newest_value_wherever_events_cross_an_interrogation() {
    for crossing in 0..12 {
        let mut master = slow_master();
        let mut seen = Vec::new();
        master.plant.set("p0", Value::Single(true));
        master.plant.set("p499", Value::Single(false));
        master.send(INTERROGATE);
        for _ in 0..crossing {
            seen.extend(master.take());
            master.acknowledge();
        }
        master.plant.set("p0", Value::Single(false));
        master.plant.set("p499", Value::Single(true));
        seen.extend(master.drain());
        let objects = seen.iter().flat_map(Asdu::objects);
        let picture: BTreeMap<_, _> = objects.map(|object| (object.ioa, object.element)).collect();
        assert_eq!(picture[&ioa(0x1000)], Element::Single(false, Flags::empty()));
        assert_eq!(picture[&ioa(0x1000 + 499)], Element::Single(true, Flags::empty()));
    }
}

#[test]
fn a_read_is_answered_with_the_point_alone() {
    let mut master = Master::start();
    master.exchange("66 01 05 03 0101 010002", &["09 01 05 03 0101 010002 0000 00"]);
}

#[test]
fn l3_the_background_scan_sends_the_status_points_with_cause_2() {
    let mut master = Master::with_settings("background_scan_s = 20");
    for _ in 0..2 {
        assert_eq!(master.session.deadline(), master.now + 20 * SECOND);
        master.wait(20 * SECOND);
        master.expect(&["01 01 02 00 0101 100000 00", "03 01 02 00 0101 110000 00"]);
    }
}

/// Interrogates the counters of group 1, and expects this reading.
#[track_caller]
fn expect_energy(master: &mut Master, reading: &str) {
    master.exchange(
        "65 01 06 00 0101 000000 01",
        &[
            "65 01 07 00 0101 000000 01",
            &format!("0F 01 26 00 0101 010003 {reading}"),
            "65 01 0A 00 0101 000000 01",
        ],
    );
}

#[test]
fn a_counter_interrogation_sends_every_counter_with_cause_37() {
    let mut master = Master::start();
    master.plant.set("energy", Value::Counter(u32::MAX));
    master.plant.change("water", Value::Counter(7), Quality::DISCONTINUITY, Cause::Spontaneous);
    master.drain();
    master.exchange(
        "65 01 06 00 0101 000000 05",
        &[
            "65 01 07 00 0101 000000 05",
            "0F 02 25 00 0101 010003 FFFFFFFF 01 020003 07000000 81",
            "65 01 0A 00 0101 000000 05",
        ],
    );
}

#[test]
fn a_frozen_counter_is_held_for_its_next_interrogation() {
    let mut master = Master::start();
    master.plant.set("energy", Value::Counter(5));
    master.drain();
    master.exchange("65 01 06 00 0101 000000 45", &["65 01 07 00 0101 000000 45"]);
    master.plant.set("energy", Value::Counter(9));
    master.send("65 01 06 00 0101 000000 02");
    master.drain();
    expect_energy(&mut master, "05000000 01");
    expect_energy(&mut master, "09000000 02");
}

#[test]
fn the_readings_of_a_counter_are_numbered_without_a_gap_whatever_other_groups_do() {
    let mut master = Master::start();
    for reading in 1..300 {
        expect_energy(&mut master, &format!("00000000 {:02X}", reading % 32));
        master.send("65 01 06 00 0101 000000 02");
        master.drain();
    }
}

#[test]
fn a_counter_that_moves_is_also_sent_unasked() {
    let mut master = Master::with_points(&points(1, "counter = { pin = 8 }", "time_tag = true"));
    master.plant.set("energy", Value::Counter(5));
    master.plant.set("p0", Value::Counter(6));
    master.expect(&[
        "0F 01 03 00 0101 010003 05000000 00",
        "25 01 03 00 0101 001000 06000000 00 C076140A2F0118",
    ]);
}
