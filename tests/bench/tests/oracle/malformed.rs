//! APDUs that have the right length but mean nothing, as literal octets.

use vigie_bench::{Bench, LISTENER, cell, key};
use vigie_rig::Clock;
use vigie_rig::ethernet::UdpFrame;
use vigie_sdk::cells::EndReason;
use vigie_sdk::matcher::Outcome;

fn send(bench: &Bench, apdu: &[u8]) -> Outcome {
    bench.send(&UdpFrame::new(LISTENER, apdu).to_bytes())
}

#[test]
fn a_signal_trips_with_any_receive_counter_but_only_in_the_i_format() {
    let signal = |third| [0x68, 14, 0, 0, third, 0xFF, 1, 1, 3, 0, 2, 1, 7, 0, 0, 1];
    let bench = Bench::shedding(Clock::Board);
    bench.arm(cell(0, 0), key(7));
    assert_eq!(send(&bench, &signal(0xFF)), Outcome::BadApdu);
    assert_eq!(bench.rig().relays(), 0);
    assert_eq!(send(&bench, &signal(0xFE)), Outcome::Tripped);
}

#[test]
fn a_listener_that_sends_only_nonsense_counts_as_silent() {
    let nonsense: [&[u8]; 9] = [
        &[0x68, 4, 0x03, 0, 0, 0], // U, with no function
        &[0x68, 4, 0xC3, 0, 0, 0], // U, with two
        &[0x68, 4, 0x43, 1, 0, 0], // U, with stray bits
        &[0x68, 4, 0x43, 0, 2, 0],
        &[0x68, 4, 0x43, 0, 0, 1],
        &[0x68, 4, 0x05, 0, 0, 0], // S, with stray bits
        &[0x68, 4, 0x01, 0, 1, 0],
        &[0x68, 10, 0, 0, 0, 0, 100, 1, 6, 0, 2, 1], // Another type, with no object
        &[0x68, 14, 0, 0, 0, 0, 100, 0, 6, 0, 2, 1, 0, 0, 0, 20], // or with a count of none
    ];
    let bench = Bench::shedding(Clock::Live);
    bench.supervise(20);
    bench.arm(cell(0, 0), key(7));
    for apdu in nonsense {
        assert_eq!(send(&bench, apdu), Outcome::BadApdu, "{apdu:02X?}");
        bench.wait_ms(2);
    }
    assert_eq!(bench.end_reason(cell(0, 0)), Some(EndReason::ListenerSilent));
}
