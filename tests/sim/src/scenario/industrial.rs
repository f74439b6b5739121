//! An input change, an arming, a trip and an unblock, by a centre and a listener.

use std::cell::Cell;
use std::net::{Ipv4Addr, SocketAddr};

use anyhow::{Context, Result, ensure};
use vigie_centre::{Command, plan};
use vigie_iec60870::{Asdu, Element, Flags, Object};
use vigie_model::{CommonAddress, Double, Ioa, Trigger};

use super::stage::{Stage, change};

const SPARE_INPUT: usize = 31;
const SPARE_CONTACT: Ioa = Ioa::from_octets([0x00, 0x01, 0x00]);
const BREAKER: Ioa = Ioa::from_octets([0x10, 0x00, 0x00]);
const POWER: Ioa = Ioa::from_octets([0x01, 0x00, 0x02]);
const SYNCHRONISED: Ioa = Ioa::from_octets([0x19, 0x00, 0xC4]);
const UNBLOCK: Ioa = Ioa::from_octets([0x02, 0x00, 0x07]);
const LINE_TRIP: Trigger = Trigger {
    listener: Ipv4Addr::new(127, 0, 0, 20),
    common_address: CommonAddress(258),
    ioa: Ioa::from_octets([0x01, 0x00, 0x00]),
};

pub async fn script(stage: &mut Stage, appliance: SocketAddr) -> Result<()> {
    let points = stage.centre.interrogate(None).await?.len();
    stage.say("centre", format!("connects to {appliance} and interrogates {points} points")).await;
    if stage.plant.status()?.relays[0] == 1 {
        unblock(stage).await?;
    }
    await_lock(stage).await?;
    change_a_contact(stage).await?;
    shed_a_load(stage).await?;
    unblock(stage).await
}

/// Time tags are marked invalid until the unit has locked to its clock, which takes a few frames.
async fn await_lock(stage: &mut Stage) -> Result<()> {
    let locked = Object::new(SYNCHRONISED, Element::Single(true, Flags::empty()));
    if !stage.centre.interrogate(None).await?.contains(&locked) {
        stage.await_change(locked.ioa, locked.element).await?;
    }
    stage.say("centre", "sees the unit's clock synchronised").await;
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
    // A host that looks late finds the breaker open already, and reports that before the notice.
    let open = Element::Double(Double::Off, Flags::empty());
    let seen_open = Cell::new(false);
    let pick = |asdu: &Asdu| {
        seen_open.set(seen_open.get() || change(asdu, BREAKER, open).is_some());
        vigie_iec60870::arming::decode(asdu, false)
    };
    let notice = stage.await_report(pick).await?;
    ensure!(notice == (plan::ARM_LOAD[0], LINE_TRIP), "another arming ended");
    ensure!(stage.plant.status()?.relays[0] == 1, "relay 0 has not closed");
    stage.say("fabric", "has matched the frame and closed relay 0: load 1 is tripped, with no help from the host").await;
    stage.say("centre", "is told that the arming has ended").await;
    if !seen_open.get() {
        stage.await_change(BREAKER, open).await?;
    }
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
