//! What the simulator puts on the pins, as the fabric itself sees it through the SDK.

use std::net::Ipv4Addr;
use std::thread;
use std::time::Duration;

use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};
use serde_json::json;
use vigie_rig::apdu::Signal;
use vigie_rig::ethernet::UdpFrame;
use vigie_sdk::bus::{Interrupt, SimBus};
use vigie_sdk::cells::{Change, Key};
use vigie_sdk::interrupts::Causes;
use vigie_sdk::matcher::{LinkSpeed, MatcherSettings, Outcome, TargetSettings};
use vigie_sdk::ring::Event;
use vigie_sdk::{Cell, Fabric, Ioa, Relay, Target, Ticks};

use crate::harness::{Sim, TIMEOUT, eventually};

const LISTENER: Ipv4Addr = Ipv4Addr::new(127, 0, 0, 7);
const SIGNAL: Signal = Signal::new(0x0102, 0x10);
const RELAY_1: Relay = Relay::new(1).unwrap();

fn start() -> (Sim, Fabric<SimBus>) {
    let sim = Sim::start();
    let fabric = Fabric::new(sim.bus()).unwrap();
    (sim, fabric)
}

fn arm_load_2(sim: &Sim, fabric: &Fabric<SimBus>) {
    let settings = MatcherSettings {
        enabled: true,
        group: sim.group(),
        speed: LinkSpeed::Mbit100,
        accept_type_0: false,
        listener_silence_ms: None,
    };
    let (load, wiring) = (Target::LOADS[1], TargetSettings { relay: RELAY_1, pulse_ms: None });
    let key = Key {
        listener: LISTENER,
        common_address: SIGNAL.common_address,
        ioa: Ioa::new(SIGNAL.ioa).unwrap(),
    };
    fabric.matcher().configure(settings).unwrap();
    fabric.matcher().set_target(load, Some(wiring)).unwrap();
    let change = fabric.cells().arm(Cell::new(load, 0).unwrap(), key, 1_200_000);
    assert_eq!(change.unwrap(), Change::Done);
}

/// When the ring says that `pin`, such as "input 3", went to `level`, from the fabric's reset.
fn times_of(fabric: &Fabric<SimBus>, pin: &str, level: bool) -> Vec<Duration> {
    let snapshot = fabric.ring().snapshot().unwrap();
    let records = fabric.ring().records(snapshot.tail, snapshot.head).unwrap();
    let matching = records.map(Result::unwrap).filter(|record| match record.event {
        Event::InputChanged { input, high } => input.to_string() == pin && high == level,
        Event::RelayChanged { relay, closed, .. } => relay.to_string() == pin && closed == level,
        _ => false,
    });
    matching.map(|record| fabric.between(Ticks(0), record.stamp)).collect()
}

#[test]
fn a_datagram_from_the_armed_listener_opens_the_breaker_and_one_from_another_does_not() {
    let (sim, fabric) = start();
    arm_load_2(&sim, &fabric);
    sim.listener(Ipv4Addr::new(127, 0, 0, 8)).send(&SIGNAL.to_bytes()).unwrap();
    eventually("the stranger is heard", || {
        fabric.matcher().counts().unwrap()[Outcome::NotArmed] == 1
    });
    assert_eq!(sim.status()["relay_operations"], json!(vec![0; 16]));

    sim.listener(LISTENER).send(&SIGNAL.to_bytes()).unwrap();
    eventually("the breaker opens", || !times_of(&fabric, "input 3", true).is_empty());
    let opening = times_of(&fabric, "input 3", true)[0] - times_of(&fabric, "relay 1", true)[0];
    assert!((59_900..60_500).contains(&opening.as_micros()), "{opening:?}");

    let (status, only_relay_1) =
        (sim.status(), json!([0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]));
    assert_eq!(status["relays"], only_relay_1);
    assert_eq!(status["relay_operations"], only_relay_1);
    assert_eq!(status["datagrams_played"], 2);
    assert_eq!(fabric.bus().loop_currents().unwrap()[..5], [14.0, 4.0, 9.0, 7.2, 10.4]);
}

#[test]
fn a_raw_frame_keeps_the_fcs_that_it_was_given() {
    let (sim, fabric) = start();
    arm_load_2(&sim, &fabric);
    let sound = UdpFrame { destination: sim.group(), ..UdpFrame::new(LISTENER, SIGNAL.to_bytes()) }
        .to_bytes();
    let mut damaged = sound.clone();
    *damaged.last_mut().unwrap() ^= 1;

    for (frame, outcome, closings) in [(damaged, Outcome::BadFcs, 0), (sound, Outcome::Tripped, 1)]
    {
        sim.run(&format!("frame {}", hex::encode(frame)));
        assert_eq!(sim.count("frames_queued"), 0);
        eventually("it is judged", || fabric.matcher().counts().unwrap()[outcome] == 1);
        assert_eq!(sim.status()["relay_operations"][1], closings);
    }
}

#[test]
fn inputs_in_quick_succession_stay_10_ms_apart() {
    let (sim, fabric) = start();
    for _ in 0..10 {
        sim.run("input 31 1");
        sim.run("input 31 0");
    }
    eventually("all are recorded", || times_of(&fabric, "input 31", false).len() == 10);
    let (rises, falls) =
        (times_of(&fabric, "input 31", true), times_of(&fabric, "input 31", false));
    for (rise, fall) in rises.into_iter().zip(falls) {
        assert!(fall >= rise + Duration::from_millis(10), "{rise:?} to {fall:?}");
    }
}

#[test]
fn the_interrupt_wakes_another_thread_and_stays_high_until_it_is_served() {
    let (sim, fabric) = start();
    eventually("the first levels are in", || fabric.inputs().levels().unwrap().0 == 0x3800_0055);
    fabric.interrupts().take().unwrap();
    fabric.interrupts().enable(Causes { record: true, ..Causes::NONE }).unwrap();
    let mut interrupt = fabric.bus().interrupt().unwrap();
    assert!(!interrupt.wait(Duration::from_millis(20)).unwrap());

    thread::scope(|scope| {
        scope.spawn(|| assert!(interrupt.wait(TIMEOUT).unwrap()));
        sim.run("input 31 1");
    });
    assert!(interrupt.wait(Duration::ZERO).unwrap());
    assert!(fabric.interrupts().take().unwrap().record);
    eventually("it falls", || !interrupt.wait(Duration::ZERO).unwrap());
}

#[test]
fn a_power_cut_clears_the_fabric_while_the_plant_carries_on() {
    let (sim, fabric) = start();
    fabric.set_epoch(7).unwrap();
    fabric.relays().close(RELAY_1).unwrap();
    sim.run("input 9 1");
    eventually("the breaker opens", || sim.status()["inputs"][3] == 1);

    let before = sim.time();
    sim.run("reset");
    assert_eq!(fabric.epoch().unwrap(), 0);
    assert_eq!(sim.status()["relays"][1], 0);
    eventually("the breaker recloses", || sim.status()["inputs"][2] == 1);

    let status = sim.status();
    assert!(sim.time() >= before + 0.5);
    assert_eq!([&status["inputs"][9], &status["relay_operations"][1], &status["resets"]], [1; 3]);
}

#[test]
fn irig_names_the_true_second_at_its_on_time_edge() {
    let (_sim, fabric) = start();
    eventually("a frame is decoded", || fabric.irig().latest().unwrap().is_some());
    let frame = fabric.irig().latest().unwrap().unwrap();
    let seconds_of_day = (frame.cells >> 80 & 0x1FF | (frame.cells >> 90 & 0xFF) << 9) as i64;

    // A loaded machine makes the fabric late for a while, so one close reading is enough.
    eventually("it agrees with the system clock within 5 ms", || {
        let age = fabric.between(frame.on_time, fabric.now().unwrap());
        let edge = Offset::UTC.to_datetime(Timestamp::now() - age).time();
        let named = jiff::civil::Time::midnight() + SignedDuration::from_secs(seconds_of_day);
        edge.duration_since(named).abs() < SignedDuration::from_millis(5)
    });
    let line = fabric.irig().line().unwrap();
    assert_eq!((line.bad_widths, line.bad_markers), (0, 0));
}

#[test]
fn the_irig_clock_can_be_unplugged_and_plugged_in_again() {
    let (sim, fabric) = start();
    let rises = || fabric.irig().line().unwrap().rises;
    eventually("the line is active", || rises() > 90);
    sim.run("irig off");
    eventually("the line is still", || rises() == 0);
    assert_eq!(sim.status()["irig"], false);

    let last = fabric.irig().latest().unwrap();
    sim.run("irig on");
    eventually("a new frame is decoded", || fabric.irig().latest().unwrap() != last);
}
