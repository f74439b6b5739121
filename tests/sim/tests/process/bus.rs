//! `SimBus` against the simulator, and the simulator against rude clients.

use std::io::{ErrorKind, Read, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::thread;
use std::time::Duration;

use nix::sys::signal::Signal;
use tempfile::TempDir;
use vigie_sdk::bus::{Bus, Interrupt, SimBus};

use crate::harness::{MAGIC, Sim, TIMEOUT, assert_refused, eventually};

const GREETING: &[u8] = b"VIGIESIM\x01";
const READ_MAGIC: &[u8] = &[1, 8, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0];

fn raw_client(sim: &Sim, parts: &[&[u8]]) -> UnixStream {
    let mut stream = UnixStream::connect(&sim.socket).unwrap();
    stream.set_read_timeout(Some(TIMEOUT)).unwrap();
    stream.write_all(&parts.concat()).unwrap();
    stream
}

#[test]
fn a_read_in_literal_bytes_gets_the_magic_number() {
    let sim = Sim::start();
    let mut answer = [0; 18];
    raw_client(&sim, &[GREETING, READ_MAGIC]).read_exact(&mut answer).unwrap();
    assert_eq!(&answer, b"VIGIESIM\x01\x80\x04\0\0\0IGIV");
}

#[test]
fn clients_at_the_same_time_each_get_their_own_answers() {
    let sim = Sim::start();
    let mut identity = [0; 4];
    sim.bus().read_block(0, &mut identity).unwrap();
    assert_eq!(identity[0], MAGIC);
    thread::scope(|scope| {
        for (offset, word) in (0..).step_by(4).zip(identity) {
            let bus = sim.bus();
            scope.spawn(move || (0..200).for_each(|_| assert_eq!(bus.read(offset).unwrap(), word)));
        }
    });
}

#[test]
fn a_refused_access_leaves_the_bus_usable() {
    let sim = Sim::start();
    let bus = sim.bus();
    for (offset, reason) in [(0xFFFC, "refused"), (0x1_0000, "do not fit"), (2, "multiple of 4")] {
        for error in [bus.read(offset).unwrap_err(), bus.write(offset, 0).unwrap_err()] {
            assert_eq!(error.kind(), ErrorKind::InvalidInput);
            assert!(error.to_string().contains(reason), "{error}");
        }
    }
    assert!(bus.control(b"rubbish").is_err());
    assert_eq!(bus.read(0).unwrap(), MAGIC);
}

#[test]
fn rubbish_ends_only_the_connection_that_sent_it() {
    let sim = Sim::start();
    let bystander = sim.bus();
    let rubbish: [&[&[u8]]; 4] = [
        &[b"GET / HTT"],
        &[b"VIGIESIM\x63"],
        &[GREETING, &[0x77, 0, 0, 0, 0]],
        &[GREETING, &[5, 0xFF, 0xFF, 0xFF, 0xFF]],
    ];
    for parts in rubbish {
        let mut heard = Vec::new();
        raw_client(&sim, parts).read_to_end(&mut heard).unwrap();
        assert_eq!(heard, GREETING);
    }
    assert_eq!(bystander.read(0).unwrap(), MAGIC);
    eventually("each is logged", || sim.log().matches("dropped a client").count() == 4);
}

#[test]
fn clients_that_stall_or_vanish_hold_up_nobody() {
    let sim = Sim::start();
    let _half_a_request = raw_client(&sim, &[GREETING, &READ_MAGIC[..7]]);
    let _never_reads = raw_client(&sim, &[GREETING, &READ_MAGIC.repeat(2000)]);
    let wait_for_ever = [3, 4, 0, 0, 0, 0xFF, 0xFF, 0xFF, 0xFF];
    let read_everything = [1, 8, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF, 0xFF, 0xFF];
    for request in [READ_MAGIC, &wait_for_ever, &read_everything] {
        raw_client(&sim, &[GREETING, request]).read_exact(&mut [0; 9]).unwrap();
    }
    assert_eq!(sim.bus().read(0).unwrap(), MAGIC);
}

#[test]
fn a_client_over_the_limit_is_refused_until_another_leaves() {
    let sim = Sim::start();
    let mut clients: Vec<_> = (0..64).map(|_| sim.bus()).collect();
    assert!(SimBus::connect(&sim.socket).is_err());
    clients.pop();
    eventually("there is room", || SimBus::connect(&sim.socket).is_ok());
}

#[test]
fn a_missing_simulator_is_named_with_the_remedy() {
    let folder = TempDir::new().unwrap();
    let socket = folder.path().join("fabric");
    let remedy = format!("vigie-sim serve NAME --socket {}", socket.display());
    assert_refused("status", &socket, &remedy);
}

#[test]
fn a_simulator_of_another_version_is_refused() {
    let folder = TempDir::new().unwrap();
    let socket = folder.path().join("fabric");
    let listener = UnixListener::bind(&socket).unwrap();
    thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        stream.read_exact(&mut [0; 9]).unwrap();
        stream.write_all(b"VIGIESIM\x02").unwrap();
    });
    assert_refused("status", &socket, "version 2");
}

#[test]
fn a_bus_does_not_slip_over_to_a_restarted_simulator() {
    let mut sim = Sim::start();
    let bus = sim.bus();
    let mut interrupt = bus.interrupt().unwrap();
    let waiter = thread::spawn(move || interrupt.wait(TIMEOUT));
    sim.stop(Signal::SIGKILL);
    let _restarted = Sim::start_with(Some(&sim.socket), 0);

    assert!(waiter.join().unwrap().is_err());
    let error = bus.read(0).unwrap_err().to_string();
    assert!(error.contains("vigie-sim serve"), "{error}");
    assert!(bus.interrupt().is_err());
}

#[test]
fn after_a_silence_the_bus_stays_failed() {
    let sim = Sim::start();
    let bus = sim.bus();
    sim.suspend();
    assert_eq!(bus.read(4).unwrap_err().kind(), ErrorKind::TimedOut);
    sim.resume();
    assert_eq!(sim.bus().read(0).unwrap(), MAGIC);
    assert_eq!(bus.read(0).unwrap_err().kind(), ErrorKind::TimedOut);
}

#[test]
fn a_quiet_interrupt_is_not_mistaken_for_silence() {
    let sim = Sim::start();
    let mut interrupt = sim.bus().interrupt().unwrap();
    assert!(!interrupt.wait(Duration::from_millis(2500)).unwrap());
}
