//! Starting, stopping and keeping time.

use std::fs;
use std::net::{Ipv4Addr, UdpSocket};
use std::thread;
use std::time::{Duration, Instant};

use nix::sys::signal::Signal;
use tempfile::TempDir;
use vigie_sdk::bus::Bus;

use crate::harness::{MAGIC, Sim, assert_refused, eventually};

const SERVE: &str = "serve industrial-plant --port 0";

#[test]
fn sigint_and_sigterm_stop_it_cleanly_with_a_client_connected() {
    for signal in [Signal::SIGINT, Signal::SIGTERM] {
        let mut sim = Sim::start();
        let _client = sim.bus();
        assert!(sim.stop(signal).success());
        assert!(!sim.socket.exists());
    }
}

#[test]
fn the_socket_of_a_killed_simulator_is_replaced() {
    let mut killed = Sim::start();
    killed.stop(Signal::SIGKILL);
    assert!(killed.socket.exists());
    let sim = Sim::start_with(Some(&killed.socket), 0);
    assert_eq!(sim.bus().read(0).unwrap(), MAGIC);
}

#[test]
fn a_live_socket_is_left_to_its_owner() {
    let sim = Sim::start();
    assert_refused(SERVE, &sim.socket, "already listening");
    assert_eq!(sim.bus().read(0).unwrap(), MAGIC);
}

#[test]
fn a_path_that_cannot_be_a_socket_is_refused_and_kept() {
    let folder = TempDir::new().unwrap();
    let notes = folder.path().join("notes");
    fs::write(&notes, "keep me").unwrap();
    assert_refused(SERVE, &notes, "not a socket");
    assert_eq!(fs::read_to_string(notes).unwrap(), "keep me");
    assert_refused(SERVE, &folder.path().join("no/fabric"), "folder does not exist");
    assert_refused(SERVE, &folder.path().join("x".repeat(120)), "at most 107 bytes");
}

#[test]
fn a_wrong_name_group_or_port_is_explained_and_leaves_no_socket() {
    let folder = TempDir::new().unwrap();
    let socket = folder.path().join("fabric");
    let taken = UdpSocket::bind((Ipv4Addr::new(224, 0, 224, 1), 0)).unwrap();
    let port = taken.local_addr().unwrap().port();

    assert_refused("serve wind-farm --port 0 --scenario", &socket, "Leave out --scenario");
    assert_refused("serve bakery --port 0", &socket, "industrial-plant");
    assert_refused(&format!("{SERVE} --group 127.0.0.1"), &socket, "not a multicast address");
    assert_refused(&format!("serve industrial-plant --port {port}"), &socket, "--port");
    assert!(!socket.exists());
}

#[test]
fn after_a_stall_it_warns_and_makes_up_the_time() {
    let sim = Sim::start();
    let ready = Instant::now();
    sim.suspend();
    thread::sleep(Duration::from_millis(600));
    sim.resume();

    eventually("it warns", || sim.log().contains("behind the wall clock"));
    eventually("it recovers", || sim.log().contains("caught up"));
    eventually("no time is missing", || ready.elapsed().as_secs_f64() < sim.time());
}

#[test]
fn a_busy_bus_does_not_carry_simulated_time_ahead() {
    let launched = Instant::now();
    let sim = Sim::start();
    let bus = sim.bus();
    // The model computes these bus cycles in far less time than they stand for.
    for _ in 0..300 {
        bus.read_block(0x400, &mut [0; 64]).unwrap();
    }
    let (simulated, wall) = (sim.time(), launched.elapsed().as_secs_f64());
    assert!(simulated < wall + 0.002, "{simulated} s simulated in {wall} s");
}
