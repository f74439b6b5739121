//! The scenario's means: the plant, the centre's connection, the listener's socket and a voice.

use std::fmt::Display;
use std::io::{self, Write};
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use socket2::{Domain, Socket, Type};
use tokio::time::{sleep, timeout};
use vigie_centre::{Settings, Station};
use vigie_iec60870::{Asdu, Cot, Element, Object};
use vigie_model::{Ioa, Trigger};
use vigie_rig::apdu::Signal;

use crate::control::{Command, Remote};

/// The example site gives this address a queue of its own, so no other master misses an event.
const COMMISSIONING: Ipv4Addr = Ipv4Addr::new(127, 0, 0, 9);
const TIMEOUT: Duration = Duration::from_secs(60);
/// Time for a person to read a line.
const BEAT: Duration = Duration::from_millis(700);

pub struct Stage {
    pub plant: Remote,
    pub centre: Station,
}

impl Stage {
    /// Waits for the appliance to start.
    pub async fn enter(socket: &Path, appliance: SocketAddr) -> Result<Self> {
        let settings = Settings { from: Some(COMMISSIONING.into()), ..Settings::default() };
        let began = Instant::now();
        let mut centre = loop {
            sleep(BEAT).await;
            match Station::connect(appliance, None, settings.clone()).await {
                Err(_) if began.elapsed() < TIMEOUT => {}
                connected => {
                    break connected.with_context(|| format!("connecting to {appliance}"))?;
                }
            }
        };
        centre.take_reports();
        Ok(Self { plant: Remote::connect(socket)?, centre })
    }

    pub async fn say(&self, who: &str, what: impl Display) {
        let _ = writeln!(io::stdout(), "{who:>10} | {what}");
        sleep(BEAT).await;
    }

    pub fn drive(&self, input: usize, high: bool) -> Result<()> {
        self.plant.send(&Command::Input { input, high })
    }

    pub fn multicast(&self, trigger: Trigger) -> Result<()> {
        let socket = Socket::new(Domain::IPV4, Type::DGRAM, None)?;
        socket.bind(&SocketAddrV4::new(trigger.listener, 0).into())?;
        socket.set_multicast_if_v4(&Ipv4Addr::LOCALHOST)?;
        socket.set_multicast_ttl_v4(0)?;
        let signal = Signal::new(trigger.common_address.0, trigger.ioa.into());
        socket.send_to(&signal.to_bytes(), &self.plant.status()?.group.into())?;
        Ok(())
    }

    pub async fn await_report<T>(&mut self, pick: impl Fn(&Asdu) -> Option<T>) -> Result<T> {
        let search = async {
            loop {
                if let Some(found) = pick(&self.centre.report().await?) {
                    return Ok(found);
                }
            }
        };
        timeout(TIMEOUT, search).await.context("the appliance did not report it")?
    }

    /// Interrogates until a point has a state, and forgets the reports that came before.
    pub async fn await_state(&mut self, ioa: Ioa, element: Element) -> Result<()> {
        let search = async {
            let is_it = |object: &Object| object.ioa == ioa && object.element == element;
            while !self.centre.interrogate(None).await?.iter().any(is_it) {
                sleep(BEAT / 4).await;
            }
            self.centre.take_reports();
            Ok(())
        };
        timeout(TIMEOUT, search)
            .await
            .with_context(|| format!("waiting for {ioa} to be {element}"))?
    }

    pub async fn await_change(&mut self, ioa: Ioa, element: Element) -> Result<Object> {
        let pick = |asdu: &Asdu| change(asdu, ioa, element);
        self.await_report(pick).await.with_context(|| format!("waiting for {ioa} to be {element}"))
    }
}

/// The point's change to this state, if the ASDU reports one.
pub fn change(asdu: &Asdu, ioa: Ioa, element: Element) -> Option<Object> {
    let unasked = matches!(asdu.header.cause, Cot::SPONTANEOUS | Cot::REMOTE_COMMAND);
    asdu.objects().find(|object| unasked && object.ioa == ioa && object.element == element)
}
