//! What sound files give.

use std::time::Duration;

use vigie_site::{Format, parse};

use crate::harness::*;

#[test]
fn a_station_is_interrogated_periodically_and_its_clock_is_left_alone() {
    let text = "version = 1\nname = 'a'\n[[device]]\nname = 'bay'\n\
                link.iec104 = { address = '127.0.0.1:2404', common_address = 1 }";
    let site = vigie_site::parse(text).expect("a site");
    let vigie_site::DeviceLink::Iec104(link) = &site.devices[0].link else { panic!("a station") };
    assert_eq!((link.interrogation_s, link.set_clock), (60, vigie_site::SetClock::Off));
}

#[test]
fn the_example_follows_the_load_shedding_address_plan() {
    let site = parse(EXAMPLE).unwrap();
    let targets = site.targets().map(|target| (target.relay, u32::from(target.arm_ioa)));
    assert_eq!(
        Vec::from_iter(targets),
        [(0, 0x0E0006), (1, 0x0E000D), (2, 0x0E0017), (3, 0x0E0021), (4, 0x0E0007)]
    );
    let commands = site.commands.iter().filter_map(|command| command.iec104.as_ref());
    let addresses = Vec::from_iter(commands.map(|command| u32::from(command.ioa) - 0x070000));
    assert_eq!(addresses[..11], [0x01, 0x02, 0x0B, 0x0C, 0x15, 0x16, 0x1F, 0x20, 0x03, 0x04, 0x05]);
}

#[test]
fn l1_the_link_defaults_are_the_profiles() {
    let link = parse(SITE).unwrap().iec104.unwrap();
    assert_eq!([link.t0_s, link.t1_s, link.t2_s, link.t3_s], [30, 15, 10, 30]);
    assert_eq!([link.k, link.w, link.asdu_octets], [12, 8, 249]);
}

#[test]
fn l8_an_arming_lasts_20_minutes_or_three_missed_tests() {
    let shedding = parse(SITE).unwrap().shedding.unwrap();
    assert_eq!((shedding.port, shedding.arming_timeout_s), (2405, 1200));
    assert_eq!(shedding.listener_silence(), Duration::from_secs(93));
}

#[test]
fn a_points_format_and_full_scale_follow_its_source() {
    let points = parse(SITE).unwrap().points;
    let formats = [0, 1, 2, 3].map(|index| points[index].iec104_format());
    assert_eq!(formats, [Format::Double, Format::Single, Format::Normalised, Format::Counter]);
    assert_eq!(points[2].full_scale(), 30.0);
}

#[test]
fn a_master_is_admitted_by_address_or_subnet() {
    let site = parse(SITE).unwrap();
    for (peer, expected) in
        [("127.0.0.7", Some("centre")), ("127.0.0.8", None), ("::ffff:127.0.0.9", Some("backup"))]
    {
        let master = site.masters().find(|master| master.admits(peer.parse().unwrap()));
        assert_eq!(master.map(|master| master.name), expected);
    }
}
