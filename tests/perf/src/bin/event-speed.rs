//! Status events from the gateware's pins to a master: first a flood, and then, on the journal and
//! the lists that the flood has filled, the delay of single events.

use std::fmt::Write;
use std::path::Path;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, sleep};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use serde::Serialize;
use serde_json::json;
use vigie_historian::{History, Query};
use vigie_iec60870::{Element, Flags};
use vigie_perf::{
    LoadedFabric, Master, Server, Spread, Workplace, bare_commit, free_port, write_report,
};
use vigie_sdk::ring::DEPTH;

const PINS: u32 = 32;
const FLOOD: Load = Load { pins: 20, period: Duration::from_millis(1), steps: 60_000 };
const TRICKLE: Load = Load { pins: 1, period: Duration::from_millis(10), steps: 3_000 };
/// How late the last event may reach the master, for the rate to count as kept.
const LONGEST_OVERRUN: Duration = Duration::from_millis(100);
const SLOWEST_P99_US: f64 = 5_000.0;
const TIMEOUT: Duration = Duration::from_secs(10);

/// In each of `steps` periods, this many pins change.
#[derive(Clone, Copy)]
struct Load {
    pins: u32,
    period: Duration,
    steps: u32,
}

/// What one pin was driven to.
struct Change {
    pin: u32,
    high: bool,
    at: Instant,
}

/// How the driving went.
#[derive(Default, Serialize)]
struct Driven {
    events: u32,
    lost_in_ring: u32,
    fullest_ring: u32,
    /// How far the generator fell behind the wall clock.
    worst_lag_ms: f64,
}

#[derive(Serialize)]
struct Outcome {
    driven: Driven,
    /// From a pin's change to the master. Its count is that of the events that came in order.
    delay: Spread,
    /// What the master got in place of the next event.
    fault: Option<String>,
    seconds: f64,
    host_cpu_percent: f64,
}

struct Bench<'a> {
    fabric: &'a LoadedFabric,
    host: Server,
    master: Master,
}

fn main() -> Result<()> {
    let port = free_port()?;
    let workplace = Workplace::new(&site(port)?)?;
    let fabric = LoadedFabric::serve(&workplace.path("fabric"))?;
    let host = workplace.run_with_console()?;
    let mut bench = Bench { fabric: &fabric, host, master: Master::connect(port)? };
    bench.master.interrogate()?;

    let flood = bench.run(FLOOD)?;
    let Outcome { driven, delay, seconds, host_cpu_percent, .. } = &flood;
    println!(
        "{} of {} events reached the master in {seconds:.3} s, on {host_cpu_percent:.0} % of a core. \
         The ring held {} of {DEPTH} records at most, and lost {}. Their delay: {delay}",
        delay.count, driven.events, driven.fullest_ring, driven.lost_in_ring
    );
    write_report("event-rate", &json!(flood))?;
    flood.check()?;
    let lists_s = bench.await_lists(&workplace, driven.events)?.as_secs_f64();
    println!("The lists had them all {lists_s:.1} s later");
    write_report("event-rate", &json!({ "flood": flood, "lists_behind_s": lists_s }))?;

    let trickle = bench.run(TRICKLE)?;
    let disk = bare_commit(TRICKLE.period)?;
    println!("At 100 events a second: {}\nThe disk's bare commit: {disk}", trickle.delay);
    write_report("event-latency", &json!({ "trickle": trickle, "bare_commit": disk }))?;
    trickle.check()?;
    let allowed = FLOOD.period * FLOOD.steps + LONGEST_OVERRUN;
    ensure!(*seconds <= allowed.as_secs_f64(), "the flood's rate was not kept");
    ensure!(trickle.delay.p99_us <= SLOWEST_P99_US, "the 99th percentile is past 5 ms");
    Ok(())
}

impl Outcome {
    fn check(&self) -> Result<()> {
        ensure!(self.driven.lost_in_ring == 0, "the ring overflowed");
        self.fault.as_ref().map_or(Ok(()), |fault| Err(anyhow!("{fault}")))
    }
}

impl Bench<'_> {
    fn run(&mut self, load: Load) -> Result<Outcome> {
        let (tell, changes) = mpsc::channel();
        let (fabric, mut delays) = (self.fabric, Vec::new());
        let (began, cpu_before) = (Instant::now(), self.host.cpu_time()?);
        let (received, driven) = thread::scope(|scope| {
            let generator = scope.spawn(move || drive(fabric, load, began, &tell));
            (self.receive(changes, load.pins * load.steps, &mut delays), generator.join())
        });
        let seconds = began.elapsed().as_secs_f64();
        Ok(Outcome {
            driven: driven.map_err(|_| anyhow!("the generator has crashed"))??,
            delay: Spread::of(delays).with_context(|| format!("{received:?}"))?,
            fault: received.err().map(|fault| fault.to_string()),
            host_cpu_percent: 100.0 * (self.host.cpu_time()? - cpu_before).as_secs_f64() / seconds,
            seconds,
        })
    }

    /// Holds each event's address, value and quality against the next change that was driven.
    fn receive(
        &mut self,
        changes: Receiver<Change>,
        count: u32,
        delays: &mut Vec<Duration>,
    ) -> Result<()> {
        while delays.len() < count as usize {
            let asdu = self.master.report(TIMEOUT)?.context("the events have stopped")?;
            let arrived = Instant::now();
            for object in asdu.objects() {
                let Change { pin, high, at } = changes.recv()?;
                let expected = (pin + 1, Element::Single(high, Flags::empty()));
                ensure!(
                    (object.ioa.into(), object.element) == expected,
                    "event {} is {object:?}, and not {expected:?}",
                    delays.len()
                );
                delays.push(arrived - at);
            }
        }
        self.master.acknowledge()
    }

    /// Waits until the lists have numbered this many events.
    fn await_lists(&mut self, workplace: &Workplace, count: u32) -> Result<Duration> {
        let began = Instant::now();
        loop {
            let history = History::events(Path::new(&workplace.path("state")))?;
            let (rows, _) = history.rows(&Query { limit: usize::MAX, ..Query::default() })?;
            if rows.map(|row| row.id).max() >= Some(count.into()) {
                return Ok(began.elapsed());
            }
            ensure!(began.elapsed() < 12 * TIMEOUT, "the lists do not catch up");
            let stray = self.master.report(Duration::from_millis(500))?;
            ensure!(stray.is_none(), "after the flood the master got {stray:?}");
        }
    }
}

/// Changes pins by the wall clock, whatever the host does, until done or no longer listened to.
fn drive(
    fabric: &LoadedFabric,
    load: Load,
    began: Instant,
    tell: &Sender<Change>,
) -> Result<Driven> {
    let (mut driven, mut random, mut levels) = (Driven::default(), 1, fabric.pins());
    let mut previous = began;
    for step in 0..load.steps {
        let due = began + load.period * step;
        // A late generator catches up at twice the rate. All at once, it could fill the ring itself.
        sleep(due.max(previous + load.period / 2).saturating_duration_since(Instant::now()));
        let pins = pick(load.pins, &mut random);
        let (at, ring) = fabric.invert(pins)?;
        (levels, previous) = (levels ^ pins, at);
        driven.events += load.pins;
        driven.lost_in_ring = ring.lost;
        driven.fullest_ring = driven.fullest_ring.max(ring.head.since(ring.tail));
        driven.worst_lag_ms = driven.worst_lag_ms.max((at - due).as_secs_f64() * 1e3);
        let mut changed = (0..PINS).filter(|pin| pins >> pin & 1 == 1);
        if changed.any(|pin| tell.send(Change { pin, high: levels >> pin & 1 == 1, at }).is_err()) {
            break;
        }
    }
    Ok(driven)
}

/// A mask of `count` pins, by xorshift. With no pattern, a lost or repeated stretch cannot pass.
fn pick(count: u32, random: &mut u32) -> u32 {
    let mut pins = 0_u32;
    while pins.count_ones() < count {
        *random ^= *random << 13;
        *random ^= *random >> 17;
        *random ^= *random << 5;
        pins |= 1 << (*random % PINS);
    }
    pins
}

/// Every other pin is an alarm, which nobody acknowledges. Every limit is at its default.
fn site(port: u16) -> Result<String> {
    let mut site = "version = 1\nname = 'Bench'\nconsole.listen = '127.0.0.1:0'\n".to_owned();
    site += &Master::settings(port);
    for pin in 0..PINS {
        let priority = if pin % 2 == 0 { "alarm" } else { "event" };
        writeln!(
            site,
            "[[point]]\nname = 'bay{pin}.trip'\nsource.input = {{ pin = {pin}, debounce_ms = 0 }}\n\
             alarm = {{ equipment = 'Bench\\110kV\\Bay {pin}', signal = 'Trip', priority = '{priority}' }}\n\
             iec104.ioa = {}",
            pin + 1
        )?;
    }
    Ok(site)
}
