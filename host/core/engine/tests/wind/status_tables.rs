//! Every code of tables 5, 6 and 7 of HQ-0230-01, against A.1.2, B.3.1 and B.3.4.

use crate::farm::counted;

#[test]
fn w9_w10_table_5_has_iec_61400_26_1() {
    let performing = [100, 101, 201, 202, 203, 204, 205];
    let waiting = [301, 302, 303, 304, 305, 306, 401, 402, 403, 404, 405, 406, 415];
    let stopped = (501..=508).chain(601..=604).chain(901..=913);
    let stopped = stopped.chain([700, 800, 1000, 1100, 1200, 1201]);
    let all = || performing.into_iter().chain(waiting).chain(stopped.clone());
    assert_eq!(counted("producing", "iec", all()), performing);
    assert_eq!(counted("available", "iec", all()), [&performing[..], &waiting].concat());
}

#[test]
fn w9_w10_table_6_has_ge() {
    let all = || (1..=16).chain(1001..=1379).chain([1_000_002, 1_000_003]);
    assert_eq!(counted("producing", "ge", all()), [2]);
    assert_eq!(counted("available", "ge", all()), [1, 2, 3, 7, 12, 16]);
}

#[test]
fn w9_w10_w12_table_7_has_enercon() {
    let all = [0, 1, 2, 3, 8, 10_001, 20_001, 30_001, 80_001, 100_001, 140_001, 600_001];
    assert_eq!(counted("producing", "enercon", all), [0, 8]);
    assert_eq!(counted("available", "enercon", all), [0, 1, 2, 3, 8, 20_001, 30_001, 140_001]);
    let stops = ["stopped_low_wind", "stopped_high_wind", "stopped_ice"];
    assert_eq!(stops.map(|stop| counted(stop, "enercon", all)), [[20_001], [30_001], [140_001]]);
}
