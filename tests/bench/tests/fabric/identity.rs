use std::time::Duration;

use vigie_bench::{Bench, cell, key, relay};
use vigie_rig::{AxiDelays, BusError, Clock, Rig};
use vigie_sdk::bus::Bus;
use vigie_sdk::{Error, Fabric, Ticks};

/// The real fabric, but for one register.
struct Altered(Rig, u32, u32);

impl Bus for Altered {
    type Error = BusError;

    fn read(&self, offset: u32) -> Result<u32, BusError> {
        if offset == self.1 { Ok(self.2) } else { self.0.read(offset) }
    }

    fn write(&self, _: u32, _: u32) -> Result<(), BusError> {
        panic!("an unknown fabric was written to")
    }
}

fn refusal(offset: u32, value: u32) -> Error<BusError> {
    Fabric::new(Altered(Rig::new(Clock::Live), offset, value)).err().unwrap()
}

#[test]
fn the_fabric_tells_its_clock_rate() {
    let bench = Bench::on(Rig::new(Clock::Board));
    assert_eq!(bench.identity().clock_hz, 50_000_000);
    assert_eq!(bench.between(Ticks(10), Ticks(75_000_011)), Duration::new(1, 500_000_020));
}

#[test]
fn an_unknown_fabric_is_refused_with_the_reason() {
    assert_eq!(refusal(0x0, 0xDEAD), Error::NotVigie { magic: 0xDEAD });
    assert!(
        refusal(0x4, 9)
            .to_string()
            .contains("map version 9, and this program knows only version 1")
    );
    assert_eq!(
        refusal(0xC, 16).to_string(),
        "the fabric has 16 ring slots, and this program needs 1024"
    );
    assert_eq!(refusal(0x10, 0), Error::Garbled("clock rate"));
}

#[test]
fn the_counter_counts_cycles_since_reset() {
    let bench = Bench::slow();
    bench.rig().step(70_000);
    let (before, now, after) = (bench.instant(), bench.now().unwrap(), bench.instant());
    assert!(before <= now && now < after, "{before:?} {now:?} {after:?}");
}

#[test]
fn the_epoch_lasts_until_the_fabric_is_reset() {
    let bench = Bench::slow();
    assert_eq!(bench.epoch(), Ok(0));
    bench.set_epoch(0x0123_4567_89AB_CDEF).unwrap();
    assert_eq!(Fabric::new(bench.rig()).unwrap().epoch(), Ok(0x0123_4567_89AB_CDEF));
    bench.rig().reset();
    assert_eq!(bench.epoch(), Ok(0));
}

#[test]
fn every_address_is_answered_and_stray_writes_move_no_relay() {
    let bench = Bench::slow();
    let rig = bench.rig();
    for value in [0, u32::MAX] {
        for offset in (0..0x1_0000).step_by(4) {
            for answer in [rig.write(offset, value), rig.read(offset).map(drop)] {
                assert!(matches!(answer, Ok(()) | Err(BusError::Refused { .. })), "{answer:?}");
            }
        }
    }
    assert!(matches!(rig.read(0x3000), Err(BusError::Refused { .. })));
    assert_eq!(rig.take_relay_edges(), []);
}

#[test]
fn a_slow_master_is_served_too() {
    for (address, data, response) in [(5, 0, 0), (0, 5, 0), (0, 0, 5), (2, 7, 3)] {
        let bench = Bench::shedding(Clock::Live);
        bench.rig().set_axi_delays(AxiDelays { address, data, response });
        bench.arm(cell(0, 0), key(1));
        bench.relays().close(relay(9)).unwrap();
        assert_eq!(bench.events().len(), 1);
    }
}
