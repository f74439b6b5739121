//! Vigie's IEC 104 server beside lib60870's, through one client and in one run.

use std::fmt::Write;
use std::net::Ipv4Addr;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use vigie_centre::{Command, Output, Settings, Station};
use vigie_model::{CommonAddress, Ioa};
use vigie_perf::{Appliance, Server, Spread, bare_commit, free_port, write_report};

/// Half are single points and half are floats.
const POINTS: u32 = 10_000;
/// Both servers' k. With the usual 12, lib60870 overflows its queue and leaves points out.
const WINDOW: u32 = 512;
const INTERROGATIONS: usize = 30;
const COMMANDS: usize = 200;
const COMMAND: Ioa = Ioa::from_octets([0x01, 0x00, 0x07]);

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let disk = bare_commit(Duration::ZERO)?;
    let mut report = json!({ "points": POINTS, "bare_commit": disk });
    for (layout, step) in [("consecutive", 1), ("scattered", 2)] {
        println!("{POINTS} points at {layout} addresses");
        report[layout] = compare(step).await?;
    }
    println!("Vigie's command includes a commit. The disk's bare commit: {disk}");
    write_report("iec104", &report)
}

async fn compare(step: u32) -> Result<Value> {
    let ports = [free_port()?, free_port()?];
    let _ours = Appliance::start(&site(ports[0], step)?)?;
    let _theirs = Server::start(
        std::process::Command::new(".venv/bin/python").arg("tests/perf/lib60870_server.py").args(
            [ports[1].into(), POINTS, step, COMMAND.into(), WINDOW]
                .map(|number: u32| number.to_string()),
        ),
    )?;
    let mut report = json!({});
    let mut medians = Vec::new();
    for (name, port) in ["vigie", "lib60870"].into_iter().zip(ports) {
        let address = (Ipv4Addr::LOCALHOST, port).into();
        let mut station =
            Station::connect(address, Some(CommonAddress(1)), Settings::default()).await?;
        let interrogation = time(INTERROGATIONS, async |_| {
            let count = station.interrogate(None).await?.len();
            ensure!(count == POINTS as usize, "{name} sent {count} points");
            Ok(())
        })
        .await?;
        let command = time(COMMANDS, async |turn| {
            Ok(station
                .command(Command {
                    ioa: COMMAND,
                    output: Output::Single(turn % 2 == 0),
                    direct: true,
                })
                .await?)
        })
        .await?;
        println!(
            "  {name:<9} interrogation: {interrogation}\n  {name:<9} command:       {command}"
        );
        report[name] = json!({ "interrogation": interrogation, "command": command });
        medians.push(interrogation.median_us);
    }
    let ratio = medians[0] / medians[1];
    println!("  Vigie's interrogation takes {ratio:.3} of lib60870's time");
    report["interrogation_ratio"] = ratio.into();
    Ok(report)
}

/// Times `tries` calls after one to warm up, with a pause so that each finds the server idle.
async fn time(tries: usize, mut once: impl AsyncFnMut(usize) -> Result<()>) -> Result<Spread> {
    let mut times = Vec::new();
    for turn in 0..=tries {
        tokio::time::sleep(Duration::from_millis(5)).await;
        let began = Instant::now();
        once(turn).await?;
        times.push(began.elapsed());
    }
    Spread::of(times.split_off(1))
}

fn site(port: u16, step: u32) -> Result<String> {
    let mut site = format!(
        r#"version = 1
        name = "Benchmark"
        [iec104]
        listen = "127.0.0.1:{port}"
        common_address = 1
        k = {WINDOW}
        master = [{{ name = "client", allow = ["127.0.0.1"] }}]
        [[command]]
        name = "latch"
        action.latch.relay = 14
        iec104.ioa = {COMMAND}
        "#
    );
    for number in 0..POINTS {
        let ioa = 1 + number * step;
        writeln!(site, "[[point]]\nname = \"p{number}\"\niec104.ioa = {ioa}")?;
        site += match number < POINTS / 2 {
            true => "source.relay = 15\n",
            false => {
                "source.transducer = { channel = 0, at_4ma = 0, at_20ma = 20 }\niec104.format = \"float\"\n"
            }
        };
    }
    Ok(site)
}
