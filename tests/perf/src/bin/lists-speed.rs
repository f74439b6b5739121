//! How fast the lists absorb a flood of alarms, and give pages out of a million events.

use std::fmt::Write;
use std::sync::Arc;
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use jiff::{SignedDuration, Timestamp};
use serde_json::{Value as Json, json};
use vigie_historian::{History, List, Lists, Query};
use vigie_hub::{Recorder, open_journal};
use vigie_model::{Cause, Entry, PointId, Quality, Stamp, Value};
use vigie_perf::{Spread, write_report};
use vigie_site::Site;

const EVENTS: usize = 1_000_000;
const SIGNALS: usize = 2_000;
const BATCH: usize = 1_000;
const TRIES: usize = 9;
const SLOWEST_PAGE_US: f64 = 100_000.0;
const LEAST_ALARMS_PER_S: f64 = 1_000.0;

fn main() -> Result<()> {
    let directory = tempfile::tempdir_in("target")?;
    let site = Arc::new(site()?);
    let journal = open_journal(directory.path(), &site)?;
    let mut recorder = Recorder::new(Arc::clone(&site), journal, drop)?;
    let (lists, _worker) = Lists::start(directory.path(), &recorder.hub())?;

    let alarms_per_s = flood(&mut recorder, &lists)?;
    println!("A flood is journalled and listed at {alarms_per_s:.0} changes of alarms a second");
    let started = Instant::now();
    History::events(directory.path())?;
    let load_ms = started.elapsed().as_millis();
    println!("A million events are read from the database in {load_ms} ms, once for each start");

    let (mut pages, mut slowest_us) = (serde_json::Map::new(), 0.0_f64);
    for (name, list, query) in views()? {
        let (mut times, mut matching) = (Vec::new(), 0);
        for _ in 0..TRIES {
            let started = Instant::now();
            let page = lists.page(&list, &query)?;
            times.push(started.elapsed());
            ensure!(!page.rows.is_empty(), "{name}: the page is empty");
            matching = page.matching;
        }
        let spread = Spread::of(times)?;
        println!("{name}, {matching} matching: {spread}");
        slowest_us = slowest_us.max(spread.worst_us);
        pages.insert(name.to_owned(), json!(spread));
    }
    let report = json!({"alarms_per_s": alarms_per_s, "load_ms": load_ms, "pages": pages});
    write_report("lists-speed", &report)?;
    ensure!(alarms_per_s >= LEAST_ALARMS_PER_S, "a flood is absorbed too slowly");
    ensure!(slowest_us <= SLOWEST_PAGE_US, "a page took more than 100 ms");
    Ok(())
}

fn site() -> Result<Site> {
    let mut text = format!(
        "version = 1\nname = 'Bench'\njournal.max_events = {}\n\
         [alarms]\ntime_zone = 'EET-2EEST,M3.5.0/3,M10.5.0/4'\nretention.list_events = {EVENTS}\n\
         [[point]]\nname = 'contact'\nsource.input.pin = 0\n",
        2 * EVENTS
    );
    for index in 0..SIGNALS {
        let (bay, stage, priority) =
            (index / 50, index % 50, ["warning", "alarm", "major"][index % 3]);
        writeln!(
            text,
            "[[point]]\nname = 'p{index}'\nsource.or = ['contact']\n\
             alarm = {{ equipment = 'Bench\\110kV\\Bay {bay}\\Relay', \
             signal = 'Protection stage {stage}', priority = '{priority}' }}"
        )?;
    }
    vigie_site::parse(&text).map_err(|faults| anyhow::anyhow!("{faults:?}"))
}

/// Raises and clears every alarm in turn, with times over two months. Gives the rate.
fn flood(recorder: &mut Recorder, lists: &Lists) -> Result<f64> {
    let (started, now) = (Instant::now(), Timestamp::now());
    let change = |index: usize| {
        let time = now - SignedDuration::from_millis(5_003 * (EVENTS - index) as i64);
        let point = PointId(1 + index % SIGNALS);
        let value = Value::Single((index / SIGNALS).is_multiple_of(2));
        let entry =
            Entry::Change { point, value, quality: Quality::GOOD, cause: Cause::Spontaneous };
        (Stamp::unsynchronised(time), entry)
    };
    for first in (0..EVENTS).step_by(BATCH) {
        recorder.record((first..first + BATCH).map(change).collect(), &[], &[])?;
    }
    while lists.page(&List::Events, &Query::default())?.total < EVENTS as u64 {
        ensure!(lists.failure().is_none(), "{:?}", lists.failure());
        ensure!(started.elapsed().as_secs() < 1_000, "the lists did not catch up");
        sleep(Duration::from_millis(500));
    }
    Ok(EVENTS as f64 / started.elapsed().as_secs_f64())
}

fn views() -> Result<Vec<(&'static str, List, Query)>> {
    let test = |column, operator, value: &str| json!({"column": column, "operator": operator, "value": value});
    let key = |column, descending| json!({"column": column, "descending": descending});
    let last_month =
        (Timestamp::now() - SignedDuration::from_hours(720)).strftime("%d/%m/%Y").to_string();
    let three = vec![
        test("date", ">", &last_month),
        test("priority", ">", "warning"),
        test("signal", "like", "STAGE 1"),
    ];
    let keys = vec![key("priority", true), key("equipment", false), key("time", false)];
    let events: [(_, Vec<Json>, Vec<Json>, _); 7] = [
        ("Newest first", vec![], vec![], 0),
        ("One bay", vec![test("equipment", "=", r"Bench\110kV\Bay 7\Relay")], vec![], 0),
        ("Three conditions", three.clone(), vec![], 0),
        ("Three conditions, three keys", three, keys.clone(), 0),
        ("Everything, three keys", vec![], keys.clone(), 0),
        ("Like on the time of day", vec![test("time", "like", "-30-")], vec![], 0),
        ("Halfway down", vec![], vec![], EVENTS / 2),
    ];
    let events =
        events.map(|(name, filter, sort, offset)| (name, List::Events, filter, sort, offset));
    let alarms = ("Alarms, three keys", List::Alarms("main".to_owned()), vec![], keys, 0);
    let views = events.into_iter().chain([alarms]).map(|(name, list, filter, sort, offset)| {
        let (filter, sort) =
            (serde_json::from_value(json!(filter))?, serde_json::from_value(json!(sort))?);
        Ok((name, list, Query { filter, sort, offset, limit: 200 }))
    });
    views.collect()
}
