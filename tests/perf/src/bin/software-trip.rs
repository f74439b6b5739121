//! What a trip would take in software: from a datagram's `send` to the decision of a thread that
//! waits on the group's socket. It leaves out the network driver and the relay's driver, and the
//! thread has the ordinary scheduling class.

use std::collections::HashSet;
use std::net::{IpAddr, Ipv4Addr, SocketAddrV4, UdpSocket};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use serde_json::json;
use socket2::{Domain, Socket, Type};
use vigie_iec60870::{Apdu, Cot, Element, Flags};
use vigie_model::{CommonAddress, Ioa};
use vigie_perf::{Spread, write_report};
use vigie_rig::apdu::Signal;
use vigie_rig::ethernet::GROUP;

const TRIPS: usize = 5_000;
const ARMED: u32 = 320;
const LISTENER: CommonAddress = CommonAddress(258);
const TIMEOUT: Duration = Duration::from_secs(5);

type Matrix = HashSet<(IpAddr, CommonAddress, Ioa)>;

fn main() -> Result<()> {
    let cores = thread::available_parallelism()?.get();
    let (idle, loaded) = (measure(0)?, measure(cores)?);
    println!(
        "A trip in software, in wall time:\n  idle:           {idle}\n  {cores} cores loaded: {loaded}"
    );
    let fabric =
        std::fs::read_to_string("target/bench/trip.json").context("measure the fabric first")?;
    let cycles = serde_json::from_str::<serde_json::Value>(&fabric)?["trip_cycles_worst"].as_u64();
    let fabric_ns = cycles.context("the fabric's report has no figure")? * 20;
    println!("A trip in the fabric, in simulated time at 50 MHz: worst {fabric_ns} ns");
    let report = json!({ "idle": idle, "loaded": loaded, "loaded_cores": cores, "fabric_simulated_ns": fabric_ns });
    write_report("software-trip", &report)
}

fn measure(busy_threads: usize) -> Result<Spread> {
    let receiver = UdpSocket::bind((*GROUP.ip(), 0))?;
    receiver.join_multicast_v4(GROUP.ip(), &Ipv4Addr::LOCALHOST)?;
    receiver.set_read_timeout(Some(TIMEOUT))?;
    let group = receiver.local_addr()?;
    let sender = Socket::new(Domain::IPV4, Type::DGRAM, None)?;
    sender.bind(&SocketAddrV4::new(Ipv4Addr::LOCALHOST, 0).into())?;
    sender.set_multicast_if_v4(&Ipv4Addr::LOCALHOST)?;
    sender.set_multicast_ttl_v4(0)?;
    let signals = (1..=ARMED).filter_map(|address| Ioa::try_from(address).ok());
    let matrix: Matrix = signals.map(|ioa| (Ipv4Addr::LOCALHOST.into(), LISTENER, ioa)).collect();

    let over = AtomicBool::new(false);
    let (decided, decisions) = mpsc::channel();
    thread::scope(|scope| {
        for _ in 0..busy_threads {
            scope.spawn(|| {
                while !over.load(Ordering::Relaxed) {
                    std::hint::black_box(());
                }
            });
        }
        scope.spawn(|| {
            let mut datagram = [0; 1500];
            for _ in 0..TRIPS {
                let Ok((length, source)) = receiver.recv_from(&mut datagram) else {
                    return;
                };
                if trips(&matrix, source.ip(), &datagram[..length]) {
                    let _ = decided.send(Instant::now());
                }
            }
        });
        let trip = |turn| {
            thread::sleep(Duration::from_millis(1));
            let datagram = Signal::new(LISTENER.0, 1 + turn as u32 % ARMED).to_bytes();
            let sent = Instant::now();
            sender.send_to(&datagram, &group.into())?;
            Ok(decisions.recv_timeout(TIMEOUT).context("a trip was missed")? - sent)
        };
        let times: Result<_> = (0..TRIPS).map(trip).collect();
        over.store(true, Ordering::Relaxed);
        Spread::of(times?)
    })
}

fn trips(matrix: &Matrix, source: IpAddr, datagram: &[u8]) -> bool {
    let Ok(Some((Apdu::I { asdu, .. }, _))) = Apdu::decode(datagram) else {
        return false;
    };
    let header = asdu.header;
    matches!(header.cause, Cot::SPONTANEOUS | Cot::BACKGROUND)
        && !(header.test || header.negative)
        && asdu.objects().any(|object| {
            object.element == Element::Single(true, Flags::empty())
                && matrix.contains(&(source, header.common_address, object.ioa))
        })
}
