//! From an IEC 104 master's command to a Modbus device's socket.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, TcpListener};
use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use serde_json::json;
use vigie_centre::{Command, Output, Settings, Station};
use vigie_model::{CommonAddress, Ioa};
use vigie_perf::{Appliance, Spread, bare_commit, free_port, write_report};

const COMMANDS: usize = 2_000;
const PAUSE: Duration = Duration::from_millis(10);
const COMMAND: Ioa = Ioa::from_octets([1, 0, 0]);
const SLOWEST_P99_US: f64 = 5_000.0;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let (device, port) = (TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?, free_port()?);
    let site = site(port, device.local_addr()?.port());
    let (arrivals, arrived) = mpsc::channel();
    std::thread::spawn(move || serve(&device, &arrivals));
    let _appliance = Appliance::start(&site)?;
    let address = (Ipv4Addr::LOCALHOST, port).into();
    let mut station =
        Station::connect(address, Some(CommonAddress(1)), Settings::default()).await?;
    // The gate refuses a command until the device has answered a poll.
    tokio::time::sleep(Duration::from_secs(1)).await;

    let mut times = Vec::new();
    for turn in 0..COMMANDS {
        tokio::time::sleep(PAUSE).await;
        let (output, began) = (Output::Single(turn % 2 == 0), Instant::now());
        station.command(Command { ioa: COMMAND, output, direct: true }).await?;
        times.push(arrived.try_recv()? - began);
    }
    ensure!(arrived.try_recv().is_err(), "a command was written twice");
    let (delay, disk) = (Spread::of(times)?, bare_commit(PAUSE)?);
    println!("From the master to the device: {delay}\nThe disk's bare commit: {disk}");
    write_report("commands", &json!({ "to_device": delay, "bare_commit": disk }))?;
    ensure!(delay.p99_us <= SLOWEST_P99_US, "the 99th percentile is past 5 ms");
    Ok(())
}

/// Notes when each write of a coil arrives, and answers each read with one register.
fn serve(listener: &TcpListener, arrivals: &Sender<Instant>) -> io::Result<()> {
    const WRITE_COIL: u8 = 5;
    let (mut stream, _) = listener.accept()?;
    stream.set_nodelay(true)?;
    loop {
        let mut request = [0; 12];
        stream.read_exact(&mut request)?;
        let [t0, t1, _, _, _, _, unit, function, ..] = request;
        if function == WRITE_COIL {
            let _ = arrivals.send(Instant::now());
            stream.write_all(&request)?;
        } else {
            stream.write_all(&[t0, t1, 0, 0, 0, 5, unit, function, 2, 0, 0])?;
        }
    }
}

fn site(port: u16, device: u16) -> String {
    format!(
        r#"version = 1
        name = "Benchmark"
        [iec104]
        listen = "127.0.0.1:{port}"
        common_address = 1
        master = [{{ name = "client", allow = ["127.0.0.1"] }}]
        [[device]]
        name = "relay"
        link.modbus_tcp.address = "127.0.0.1:{device}"
        [[command]]
        name = "breaker"
        action.modbus = {{ device = "relay", address = 0, type = "bit" }}
        iec104.ioa = {COMMAND}
        "#
    )
}
