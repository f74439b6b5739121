//! What a large site costs in memory, in time to start, and in processor time while nothing changes.

mod plant;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use jiff::Timestamp;
use serde::Serialize;
use serde_json::json;
use vigie_historian::{List, Lists, Query};
use vigie_hub::{Recorder, open_journal};
use vigie_iec60870::{Element, Flags, Object};
use vigie_model::{Backlog, Cause, Entry, Quality, Stamp, Value};
use vigie_perf::{Master, Workplace, free_port, program, write_report};
use vigie_site::Acknowledge;

const LARGE: usize = 10_000;
const HUGE: usize = 100_000;
const IDLE: Duration = Duration::from_secs(10);
const TIMEOUT: Duration = Duration::from_secs(200);

const MOST_MB: f64 = 48.0;
/// What the trends grow by during their first hour, which this does not wait for.
const TRENDS_MB: f64 = 4.0;
const SLOWEST_START_S: f64 = 1.0;
const MOST_IDLE_PERCENT: f64 = 2.0;
/// Time for each point may grow by this much, for noise and for what no longer fits the
/// processor's caches. A quadratic step would make it 10.
const TIME_SLACK: f64 = 1.5;

#[derive(Serialize)]
struct Cost {
    check_s: f64,
    ready_s: f64,
    resident_mb: f64,
    /// The most that was resident at any time.
    peak_mb: f64,
    idle_percent: f64,
}

/// A site, with its plant answering.
struct Station {
    points: usize,
    port: u16,
    workplace: Workplace,
}

fn main() -> Result<()> {
    let station = Station::new(LARGE)?;
    let new = station.measure("new")?;
    station.age()?;
    let aged = station.measure("with a full journal and full lists")?;
    let huge = Station::new(HUGE)?.measure("new")?;
    write_report("site-size", &json!({ "large": new, "large_aged": aged, "huge": huge }))?;

    for cost in [&new, &aged] {
        ensure!(cost.resident_mb + TRENDS_MB <= MOST_MB, "{LARGE} points take too much memory");
        ensure!(cost.ready_s <= SLOWEST_START_S, "{LARGE} points start too slowly");
        ensure!(cost.idle_percent < MOST_IDLE_PERCENT, "{LARGE} points idle too busily");
    }
    let growths = [
        ("resident memory", huge.resident_mb / new.resident_mb),
        ("peak memory", huge.peak_mb / new.peak_mb),
        ("the check", huge.check_s / new.check_s / TIME_SLACK),
        ("the start", huge.ready_s / new.ready_s / TIME_SLACK),
        ("idling", huge.idle_percent / new.idle_percent / TIME_SLACK),
    ];
    for (what, growth) in growths {
        ensure!(growth <= (HUGE / LARGE) as f64, "{what} grows faster than the points");
    }
    Ok(())
}

impl Station {
    fn new(points: usize) -> Result<Self> {
        // The gateways take their ports first, or one might take this.
        let (plant, port) = (plant::build(points)?, free_port()?);
        Ok(Self { points, port, workplace: Workplace::new(&(plant + &Master::settings(port)))? })
    }

    fn measure(&self, state: &str) -> Result<Cost> {
        let began = Instant::now();
        let site = self.workplace.path("site.toml");
        let checked = Command::new(program("vigie")).args(["check", &site]).output()?;
        ensure!(checked.status.success(), "{}", String::from_utf8_lossy(&checked.stderr));
        let check_s = began.elapsed().as_secs_f64();

        let _simulator = self.workplace.simulate(&["industrial-plant"])?;
        let host = self.workplace.run_with_console()?;
        let mut master = Master::connect(self.port)?;
        while master.interrogate()?.iter().filter(|it| is_good(it)).count() < self.points {
            ensure!(began.elapsed() < TIMEOUT, "some points are never read");
            sleep(Duration::from_millis(200));
        }
        // The master and the lists take each point's first reading.
        while master.report(Duration::from_secs(3))?.is_some() {
            ensure!(began.elapsed() < TIMEOUT, "the site never comes to rest");
        }
        master.acknowledge()?;

        let (began, cpu_before) = (Instant::now(), host.cpu_time()?);
        let stray = master.report(IDLE)?;
        ensure!(stray.is_none(), "the site is not idle: it sent {stray:?}");
        let idle_percent =
            100.0 * (host.cpu_time()? - cpu_before).div_duration_f64(began.elapsed());
        let megabytes = |key| host.figure("status", key).map(|kib| kib as f64 * 1024e-6);
        let (resident_mb, peak_mb) = (megabytes("VmRSS:")?, megabytes("VmHWM:")?);
        let ready_s = host.ready_after.as_secs_f64();
        println!(
            "{} points, {state}: checked in {check_s:.2} s, ready in {ready_s:.2} s, \
             {resident_mb:.1} MB resident ({peak_mb:.0} at the peak), {idle_percent:.2} % of a core",
            self.points
        );
        Ok(Cost { check_s, ready_s, resident_mb, peak_mb, idle_percent })
    }

    /// Raises and clears each status alarm in turn, until the journal and the lists are full.
    fn age(&self) -> Result<()> {
        let mut site = vigie_site::load(Path::new(&self.workplace.path("site.toml")))?;
        // As if operators kept up. The events of an open alarm would stay past the list's limit.
        for alarm in site.points.iter_mut().filter_map(|point| point.alarm.as_mut()) {
            alarm.acknowledge = Some(Acknowledge::Never);
        }
        let (site, state) = (Arc::new(site), PathBuf::from(self.workplace.path("state")));
        let mut recorder = Recorder::new(Arc::clone(&site), open_journal(&state, &site)?, drop)?;
        let (lists, _worker) = Lists::start(&state, &recorder.hub())?;
        let mut feed = recorder.hub().queue("centre").context("the site has no master")?;
        while recorder.head().0 < site.journal.max_events {
            for value in [true, false].map(Value::Single) {
                let (quality, cause) = (Quality::GOOD, Cause::Spontaneous);
                let stamp = Stamp::unsynchronised(Timestamp::now());
                let statuses = site.points().filter(|(_, point)| point.kind().has_position());
                let changes = statuses
                    .map(|(point, _)| (stamp, Entry::Change { point, value, quality, cause }));
                recorder.record(changes.collect(), &[], &[])?;
            }
            loop {
                match feed.next_event() {
                    Some(event) => feed.confirm(event.seq),
                    None if feed.backlog() == Backlog::Read => break,
                    None => sleep(Duration::from_millis(1)),
                }
            }
        }
        recorder.store_cursors()?;
        let (began, limits) = (Instant::now(), site.alarms.retention);
        let newest = Query { limit: 1, ..Query::default() };
        loop {
            let [events, archive] =
                [List::Events, List::Archive].map(|list| lists.page(&list, &newest));
            let (events, archive) = (events?, archive?);
            if events.rows.first().is_some_and(|row| row.id >= recorder.head().0)
                && events.total == u64::from(limits.list_events)
                && archive.total >= u64::from(limits.archive_events)
            {
                return Ok(());
            }
            ensure!(began.elapsed() < TIMEOUT, "the lists do not catch up");
            sleep(Duration::from_secs(1));
        }
    }
}

fn is_good(object: &Object) -> bool {
    matches!(object.element, Element::Single(_, flags) | Element::Float(_, flags) if flags == Flags::empty())
}
