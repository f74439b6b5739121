use std::fs;
use std::time::Instant;

use vigie_historian::{Error, List};

use crate::harness::*;

fn small() -> Unit {
    Unit::start(&format!("{SITE}alarms.retention = {{ list_events = 10, archive_events = 100 }}"))
}

fn ids(unit: &Unit, list: &List) -> Vec<u64> {
    let mut ids = Vec::from_iter(unit.rows(list).iter().map(|row| row.id));
    ids.sort();
    ids
}

fn filed(unit: &Unit) -> Vec<u64> {
    let files = unit.lists().files().unwrap().into_iter().rev();
    files.flat_map(|file| ids(unit, &List::File(file.name))).collect()
}

#[test]
fn a10_events_move_on_by_count_and_each_is_in_one_place() {
    let mut unit = small();
    for round in 1..=2 {
        unit.rattle(130);
        wait_for(|| filed(&unit).len() == 130 * round - 110);
        unit.expect(&List::Archive, 100);
        let all = [filed(&unit), ids(&unit, &List::Archive), ids(&unit, &List::Events)].concat();
        assert_eq!(all, Vec::from_iter(1..=130 * round as u64));
    }
}

#[test]
fn a10_events_move_on_by_age() {
    let mut unit = Unit::start(SITE);
    unit.set_at(DOOR, [true], "2099-01-01T00:00Z");
    unit.set_at(DOOR, [false], "2026-03-01T00:00Z");
    unit.set_at(DOOR, [true], "2026-04-15T00:00Z");
    unit.expect(&List::Archive, 1);
    unit.expect(&List::Events, 2);
    assert_eq!((ids(&unit, &List::Events), filed(&unit)), (vec![1, 3], vec![]));
    unit.recorder.set_clock(Instant::now(), stamp("2026-09-15T00:00Z"));
    wait_for(|| ids(&unit, &List::Archive) == [3]);
    assert_eq!((ids(&unit, &List::Events), filed(&unit)), (vec![1], vec![2]));
    let sql = "SELECT count(*) FROM wordings";
    assert_eq!(unit.database().query_row(sql, [], |row| row.get(0)), Ok(2));
}

#[test]
fn a10_an_open_alarms_events_stay_until_it_is_over() {
    let mut unit = small();
    unit.set_at(TRIP, [true, false], START);
    unit.rattle(30);
    unit.expect(&List::Archive, 20);
    assert_eq!(ids(&unit, &List::Events), Vec::from_iter([1, 2].into_iter().chain(23..=32)));
    unit.acknowledge_all().unwrap();
    unit.expect(&List::Archive, 23);
    assert_eq!(ids(&unit, &List::Events), Vec::from_iter(24..=33));
}

#[test]
fn an_alarm_that_nobody_acknowledges_keeps_only_its_newest_events_in_the_list() {
    let mut unit = small();
    unit.set_at(TRIP, (0..300).map(|index| index % 2 == 0), START);
    unit.expect(&List::Archive, 40);
    assert_eq!(ids(&unit, &List::Events), Vec::from_iter(41..=300));
}

#[test]
fn a10_a_move_that_breaks_off_after_its_file_is_written_loses_and_doubles_nothing() {
    let mut unit = small();
    let fail = "CREATE TRIGGER fail BEFORE DELETE ON archive BEGIN SELECT raise(ABORT, 'cut'); END";
    unit.database().execute_batch(fail).unwrap();
    unit.rattle(130);
    wait_for(|| unit.lists().failure().is_some());
    assert_eq!((filed(&unit).len(), unit.rows(&List::Archive).len()), (10, 120));
    unit.stop_lists();
    unit.database().execute_batch("DROP TRIGGER fail").unwrap();
    unit.start_lists();
    unit.expect(&List::Archive, 100);
    assert_eq!(filed(&unit), Vec::from_iter(1..=20));
}

#[test]
fn a10_only_sound_files_of_the_folder_are_read() {
    let mut unit = small();
    unit.rattle(120);
    wait_for(|| filed(&unit).len() == 10);
    let folder = unit.directory.path().join("archive");
    let text = fs::read_to_string(folder.join(&unit.lists().files().unwrap()[0].name)).unwrap();
    let outside = unit.directory.path().join("outside.jsonl");
    fs::write(&outside, &text).unwrap();
    std::os::unix::fs::symlink(&outside, folder.join("link.jsonl")).unwrap();
    fs::write(folder.join("new.jsonl"), text.replace(r#""version":1"#, r#""version":2"#)).unwrap();
    fs::write(folder.join("torn.jsonl"), &text[..text.len() - 9]).unwrap();
    fs::write(folder.join("short.jsonl"), text.lines().next().unwrap()).unwrap();
    for (name, cause) in [
        ("../outside.jsonl", "no file"),
        (outside.to_str().unwrap(), "no file"),
        ("link.jsonl", "no file"),
        ("new.jsonl", "needs a newer Vigie"),
        ("torn.jsonl", "line 11 is damaged"),
        ("short.jsonl", "0 of its 10 events"),
    ] {
        let answer = unit.lists().page(&List::File(name.into()), &everything());
        assert!(matches!(&answer, Err(Error::Refused(why)) if why.0.contains(cause)), "{answer:?}");
    }
}

const OLD_FILES: [&str; 4] = [
    "events-20200101T000000Z-0000000001.jsonl",
    "events-20210101T000000Z-0000000002.jsonl",
    "events-20220101T000000Z-0000000003.jsonl",
    "events-20230101T000000Z-0000000004.jsonl",
];

/// A unit that finds the old files, of this many bytes each, and a large one of somebody else's.
fn with_old_files(megabytes: u32, bytes: [usize; 4]) -> Unit {
    let retention = "alarms.retention = { list_events = 10, archive_events = 100 }";
    let site = format!("{SITE}{retention}\nalarms.offline_megabytes = {megabytes}");
    let mut unit = Unit::without_lists(&site, tempfile::tempdir().unwrap());
    let folder = unit.directory.path().join("archive");
    fs::create_dir(&folder).unwrap();
    for (name, bytes) in OLD_FILES.into_iter().zip(bytes).chain([("borrowed.jsonl", 2_000_000)]) {
        fs::write(folder.join(name), vec![b' '; bytes]).unwrap();
    }
    unit.start_lists();
    unit
}

fn has_file(unit: &Unit, name: &str) -> bool {
    unit.directory.path().join("archive").join(name).exists()
}

#[test]
fn the_oldest_files_go_when_a_new_one_passes_the_size_and_an_event_names_them() {
    let mut unit = with_old_files(1, [50_000, 150_000, 400_000, 400_000]);
    unit.rattle(118);
    unit.expect(&List::Archive, 108);
    assert!(has_file(&unit, OLD_FILES[0]), "the archive is full, and no more");
    unit.rattle(2);
    wait_for(|| !has_file(&unit, OLD_FILES[1]));
    assert_eq!(OLD_FILES.map(|name| has_file(&unit, name)), [false, false, true, true]);
    assert!(has_file(&unit, "borrowed.jsonl"));
    let events = unit.rows(&List::Events).into_iter().map(|row| row.message);
    let told = events.filter(|it| it.signal == "Offline archive full").map(|it| it.state);
    let expected = format!("files deleted: 2, from {} to {}", OLD_FILES[0], OLD_FILES[1]);
    assert_eq!(Vec::from_iter(told), [expected]);
}

#[test]
fn the_newest_file_stays_whatever_its_size() {
    let unit = with_old_files(1, [10, 10, 10, 1_500_000]);
    wait_for(|| !has_file(&unit, OLD_FILES[2]));
    assert_eq!(OLD_FILES.map(|name| has_file(&unit, name)), [false, false, false, true]);
}

#[test]
fn a_size_of_zero_keeps_every_file() {
    let mut unit = with_old_files(0, [400_000; 4]);
    unit.rattle(130);
    wait_for(|| unit.lists().files().unwrap().len() >= 7);
    assert!(OLD_FILES.iter().all(|name| has_file(&unit, name)));
}
