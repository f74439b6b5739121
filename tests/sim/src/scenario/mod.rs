//! `--scenario`: plays the centre and a listener against a running appliance, and narrates what
//! comes back. Every line tells of something that was seen.

mod stage;

use std::net::{Ipv4Addr, SocketAddr};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use vigie_centre::{Command, plan};
use vigie_iec104::{Element, Flags};
use vigie_model::{CommonAddress, Double, Ioa, Trigger};

use self::stage::Stage;

/// The plant that it is written for.
pub const PLANT: &str = "industrial-plant";

const SPARE_INPUT: usize = 31;
const SPARE_CONTACT: Ioa = Ioa::from_octets([0x00, 0x01, 0x00]);
const BREAKER: Ioa = Ioa::from_octets([0x10, 0x00, 0x00]);
const POWER: Ioa = Ioa::from_octets([0x01, 0x00, 0x02]);
const UNBLOCK: Ioa = Ioa::from_octets([0x02, 0x00, 0x07]);
const LINE_TRIP: Trigger = Trigger {
    listener: Ipv4Addr::new(127, 0, 0, 20),
    common_address: CommonAddress(258),
    ioa: Ioa::from_octets([0x01, 0x00, 0x00]),
};

pub fn play(socket: &Path, appliance: SocketAddr) {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let played =
        runtime.map_err(Into::into).and_then(|runtime| runtime.block_on(script(socket, appliance)));
    if let Err(error) = played {
        log!("the scenario stopped: {error:#}");
    }
}

async fn script(socket: &Path, appliance: SocketAddr) -> Result<()> {
    let mut stage = Stage::enter(socket, appliance).await?;
    let points = stage.centre.interrogate(None).await?.len();
    stage.say("centre", format!("connects to {appliance} and interrogates {points} points")).await;
    if stage.plant.status()?.relays[0] == 1 {
        unblock(&mut stage).await?;
    }
    change_a_contact(&mut stage).await?;
    shed_a_load(&mut stage).await?;
    unblock(&mut stage).await?;
    stage.centre.acknowledge().await?;
    stage.say("scenario", "is over, and the appliance is yours. Ctrl-C stops it").await;
    Ok(())
}

async fn change_a_contact(stage: &mut Stage) -> Result<()> {
    let resting = stage.plant.status()?.inputs[SPARE_INPUT] == 1;
    for high in [!resting, resting] {
        stage.drive(SPARE_INPUT, high)?;
        let verb = if high { "closes" } else { "opens" };
        stage.say("plant", format!("the contact on input {SPARE_INPUT} {verb}")).await;
        let change =
            stage.await_change(SPARE_CONTACT, Element::Single(high, Flags::empty())).await?;
        stage.say("centre", format!("receives the input change: {change}")).await;
    }
    Ok(())
}

async fn shed_a_load(stage: &mut Stage) -> Result<()> {
    let before = power(stage).await?;
    stage.centre.arm(plan::ARM_LOAD[0], LINE_TRIP).await.context("arming load 1")?;
    stage
        .say(
            "centre",
            format!("has armed load 1, at {before} of its rating, for the signal {LINE_TRIP}"),
        )
        .await;
    stage.multicast(LINE_TRIP)?;
    stage.say("listener", "sees a line trip, and multicasts that signal").await;
    let notice = stage.await_report(|asdu| vigie_iec104::arming::decode(asdu, false)).await?;
    ensure!(notice == (plan::ARM_LOAD[0], LINE_TRIP), "another arming ended");
    ensure!(stage.plant.status()?.relays[0] == 1, "relay 0 has not closed");
    stage.say("fabric", "has matched the frame and closed relay 0: load 1 is tripped, with no help from the host").await;
    stage.say("centre", "is told that the arming has ended").await;
    stage.await_change(BREAKER, Element::Double(Double::Off, Flags::empty())).await?;
    stage.say("centre", "sees the breaker open").await;
    let after = power(stage).await?;
    stage.say("centre", format!("reads load 1 at {after}")).await;
    Ok(())
}

async fn unblock(stage: &mut Stage) -> Result<()> {
    stage.centre.command(Command::on(UNBLOCK)).await.context("unblocking load 1")?;
    stage.say("centre", "unblocks load 1").await;
    stage.await_change(BREAKER, Element::Double(Double::On, Flags::empty())).await?;
    stage.say("centre", "sees the breaker closed again").await;
    Ok(())
}

async fn power(stage: &mut Stage) -> Result<Element> {
    let points = stage.centre.interrogate(None).await?;
    let power = points.into_iter().find(|object| object.ioa == POWER);
    Ok(power.context("the appliance has no power reading for load 1")?.element)
}
