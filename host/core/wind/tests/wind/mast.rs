//! Samples, from the archive to CSV.

use std::fs;
use std::path::{Path, PathBuf};

use jiff::Timestamp;
use tempfile::{TempDir, tempdir};
use vigie_wind::mast::{Archive, Row, export};

const DAY: i64 = 86_400;

fn at(second: i64) -> Timestamp {
    Timestamp::constant(second, 0)
}

fn state() -> TempDir {
    tempdir().expect("a folder")
}

fn store(state: &Path, names: &[&str], seconds: &[i64], values: &[Option<f32>]) {
    let row = |second: &i64| Row { utc: at(*second), synchronised: true, values: values.into() };
    let mut archive = Archive::new(state, names.iter().map(|name| name.to_string()).collect());
    archive.append(&mut seconds.iter().map(row).collect()).expect("a sound disk");
}

fn lines(state: &Path, from: i64, to: i64) -> Vec<String> {
    let mut text = Vec::new();
    export(state, &(at(from)..=at(to)), &mut text).expect("an export");
    String::from_utf8_lossy(&text).lines().map(String::from).collect()
}

fn first_day(state: &Path) -> PathBuf {
    state.join("mast/1970-01-01.samples")
}

#[test]
fn w7_a_range_is_exported_across_days_and_changes_of_channels() {
    let state = state();
    store(state.path(), &["a", "b"], &[DAY - 2, DAY - 1, DAY], &[Some(1.1), None]);
    store(state.path(), &["c", "a"], &[DAY + 1, DAY + 2], &[Some(3.0), Some(-2.5)]);
    let expected = [
        "time,synchronised,a,b,c",
        "1970-01-01T23:59:59Z,true,1.1,,",
        "1970-01-02T00:00:00Z,true,1.1,,",
        "1970-01-02T00:00:01Z,true,-2.5,,3",
    ];
    assert_eq!(lines(state.path(), DAY - 1, DAY + 1), expected);
}

#[test]
fn w7_thirty_days_are_kept_and_a_wrong_clock_does_not_wipe_them() {
    let state = state();
    let days = Vec::from_iter((100..140).map(|day| day * DAY));
    store(state.path(), &["a"], &days, &[Some(1.0)]);
    assert_eq!(lines(state.path(), 0, 200 * DAY), lines(state.path(), 109 * DAY, 139 * DAY));
    assert_eq!(lines(state.path(), 0, 200 * DAY).len(), 1 + 31);
    store(state.path(), &["a"], &[0, 9000 * DAY], &[Some(1.0)]);
    assert_eq!(lines(state.path(), 110 * DAY, 139 * DAY).len(), 1 + 30);
}

#[test]
fn w7_a_write_torn_anywhere_costs_only_its_own_rows() {
    let state = state();
    store(state.path(), &["a"], &[1], &[Some(1.0)]);
    let block = fs::read(first_day(state.path())).expect("a file");
    for torn in 1..block.len() {
        fs::write(first_day(state.path()), [&block, &block[..torn], &block].concat())
            .expect("a file");
        let exported = export(state.path(), &(at(0)..=at(9)), Vec::new()).expect("an export");
        assert_eq!((exported.rows, exported.damaged[0].1), (2, torn));
    }
}

#[test]
fn w7_a_newer_format_is_refused() {
    let state = state();
    store(state.path(), &["a"], &[1], &[Some(1.0)]);
    let checksum = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&[2]).to_le_bytes();
    fs::write(first_day(state.path()), [&b"VGMS\x01\0\0\0\x02"[..], &checksum].concat())
        .expect("a file");
    let error = export(state.path(), &(at(0)..=at(9)), Vec::new()).expect_err("a refusal");
    assert!(error.to_string().contains("newer vigie"), "{error}");
}

#[test]
fn w7_names_stay_text_in_a_spreadsheet() {
    let state = state();
    store(state.path(), &["=A1", "1-2", "85m", "a,é"], &[1], &[None; 4]);
    assert_eq!(lines(state.path(), 0, 9)[0], "\u{feff}time,synchronised,'=A1,'1-2,85m,\"a,é\"");
}
