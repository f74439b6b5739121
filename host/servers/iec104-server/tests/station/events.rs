//! Status events: their octets, their order, and when they count as delivered.

use jiff::SignedDuration;
use vigie_iec60870::station::SessionError;
use vigie_iec60870::{Cot, LinkError, TypeId};
use vigie_model::{Cause, Double, Entry, EventSeq, InitCause, Quality, TimeSource, Value};

use crate::harness::{
    MILLISECOND, Master, SECOND, Setup, TESTFR_ACT, TESTFR_CON, measurements, points,
};

#[test]
fn l3_a_single_goes_as_type_30_and_a_double_as_type_3_with_cause_3_or_11() {
    let mut master = Master::start();
    master.plant.set("contact", Value::Single(true));
    master.plant.change("contact", Value::Single(false), Quality::GOOD, Cause::Command);
    master.plant.set("breaker", Value::Double(Double::On));
    master.plant.change("breaker", Value::Double(Double::Off), Quality::GOOD, Cause::Command);
    master.expect(&[
        "1E 01 03 00 0101 100000 01 C076140A2F0118",
        "1E 01 0B 00 0101 100000 00 C076140A2F0118",
        "03 01 03 00 0101 110000 02",
        "03 01 0B 00 0101 110000 01",
    ]);
}

#[test]
fn l3_every_fault_of_a_status_sets_iv() {
    let mut master = Master::start();
    for (quality, octet) in [
        (Quality::NOT_INITIALISED, "82"),
        (Quality::SOURCE_FAILED, "82"),
        (Quality::STALE, "C2"),
        (Quality::CHATTER, "92"),
    ] {
        master.plant.change("breaker", Value::Double(Double::On), quality, Cause::Spontaneous);
        master.expect(&[&format!("03 01 03 00 0101 110000 {octet}")]);
    }
}

#[test]
fn a_tagged_double_carries_the_time_of_its_change_in_the_zone_of_the_site() {
    let mut master = Setup {
        iec104: "time_zone = 'CET-1CEST,M3.5.0,M10.5.0/3'",
        points: &points(1, "double = { off_pin = 8, on_pin = 9 }", "time_tag = true"),
        ..Setup::default()
    }
    .start();
    master.plant.set("p0", Value::Double(Double::On));
    master.wait(MILLISECOND);
    master.plant.clock.source = TimeSource::Unsynchronised;
    master.plant.set("p0", Value::Double(Double::Faulty));
    master.wait(SECOND);
    master.expect(&["1F 02 03 00 0101 001000 02 C076140B2F0118 001000 03 C176940B2F0118"]);
}

#[test]
fn a_double_sent_as_a_single_is_invalid_between_its_positions() {
    let source = "double = { off_pin = 8, on_pin = 9 }";
    let mut master = Master::with_points(&points(1, source, "format = 'single', time_tag = false"));
    for state in [Double::On, Double::Intermediate, Double::Faulty, Double::Off] {
        master.plant.set("p0", Value::Double(state));
    }
    master.expect(&["01 04 03 00 0101 001000 01 001000 80 001000 80 001000 00"]);
}

#[test]
fn l4_end_of_initialisation_tells_power_on_from_a_remote_reset() {
    let mut master = Master::start();
    master.plant.record(Entry::Initialised(InitCause::PowerOn));
    master.plant.record(Entry::Lost { records: 1 });
    master.plant.record(Entry::Initialised(InitCause::RemoteReset));
    master.expect(&["46 01 04 00 0101 000000 00", "46 01 04 00 0101 000000 02"]);
}

#[test]
fn an_event_is_confirmed_only_when_its_own_frame_is_acknowledged() {
    let mut master = Master::start();
    master.send("66 01 05 00 0101 100000");
    assert_eq!(master.take().len(), 1);
    master.plant.set("contact", Value::Single(true));
    master.plant.set("contact", Value::Single(false));
    master.plant.set("breaker", Value::Double(Double::On));
    assert_eq!(master.take().len(), 2);
    for (frame, confirmed) in
        [("68 04 0100 0200", 0), ("68 04 0100 0400", 2), ("68 04 0100 0600", 3)]
    {
        master.send_frame(frame);
        assert_eq!(master.plant.confirmed, EventSeq(confirmed));
    }
}

#[test]
fn a_flood_of_measurements_on_a_slow_link_delays_no_status_event() {
    let points = &measurements(300, "format = 'float'");
    let mut master = Setup { iec104: "k = 1\nw = 1", points, ..Setup::default() }.start();
    for round in 0..20 {
        for index in 0..300 {
            master.plant.set(&format!("p{index}"), Value::Analog(round.into()));
        }
        assert_eq!(master.take()[0].type_id(), TypeId::M_ME_NC_1);
        master.plant.set("contact", Value::Single(round % 2 == 0));
        master.wait(5 * SECOND);
        master.acknowledge();
        assert_eq!(master.take()[0].type_id(), TypeId::M_SP_TB_1);
        master.acknowledge();
    }
    assert_eq!(master.plant.confirmed, EventSeq(20));
}

#[test]
fn answers_go_first_then_events_then_interrogated_points_then_measurements() {
    let mut master = Master::start();
    master.plant.set("power", Value::Analog(1.0));
    master.plant.set("contact", Value::Single(true));
    master.send("64 01 06 00 0101 000000 15");
    let sent = master.drain().into_iter().map(|asdu| (asdu.type_id(), asdu.header.cause));
    assert_eq!(
        Vec::from_iter(sent),
        [
            (TypeId::C_IC_NA_1, Cot(7)),
            (TypeId::M_SP_TB_1, Cot(3)),
            (TypeId::M_SP_NA_1, Cot(21)),
            (TypeId::C_IC_NA_1, Cot(10)),
            (TypeId::M_ME_NA_1, Cot(3))
        ]
    );
}

#[test]
fn steps_of_the_wall_clock_leave_t1_t2_and_t3_alone() {
    for hours in [-24, 24] {
        let mut master = Master::with_settings("k = 2\nw = 2");
        let step_and_wait = |master: &mut Master, seconds: u32| {
            master.plant.clock.utc += SignedDuration::from_hours(hours);
            master.wait(seconds * SECOND - MILLISECOND);
            master.expect_frames(&[]);
            master.wait(MILLISECOND);
        };
        step_and_wait(&mut master, 30);
        master.expect_frames(&[TESTFR_ACT]);
        master.send_frame(TESTFR_CON);

        // With the window full, only t2 can acknowledge the read.
        master.plant.set("contact", Value::Single(true));
        master.plant.set("breaker", Value::Double(Double::On));
        master.take();
        master.send("66 01 05 00 0101 100000");
        step_and_wait(&mut master, 10);
        master.expect_frames(&["68 04 0100 0200"]);
        step_and_wait(&mut master, 5);
        assert_eq!(master.poll(), Err(SessionError::Link(LinkError::Unacknowledged)));
    }
}
