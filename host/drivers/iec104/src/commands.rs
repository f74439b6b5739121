//! The commands that a station has been sent on one connection, and has yet to confirm.

use std::collections::HashMap;
use std::time::Duration;

use tokio::time::{Instant, sleep_until};
use vigie_driver::{DeviceCommand, Hub};
use vigie_iec104_tcp::{Client, Error};
use vigie_iec60870::{Asdu, Cot, Element, Header, Object, Order, TimeTag, TypeId};
use vigie_model::{CommandValue, Ioa, Refusal};
use vigie_site::{Action, Command, Iec104Action, Iec104CommandKind, Iec104Link};

struct Sent {
    /// There is none once it has timed out. It is remembered for a while, so that a late confirmation
    /// cannot pass for that of the next command.
    command: Option<DeviceCommand>,
    element: Element,
    due: Instant,
}

impl Sent {
    fn is_select(&self) -> bool {
        self.element.order().is_some_and(|order| order.select)
    }
}

/// What tells the confirmation of one command from that of another at its address. A set point's
/// number does not, since some stations round it.
fn identity(element: Element) -> (TypeId, Option<bool>) {
    let state = match element {
        Element::SingleCommand(on, _) => Some(on),
        Element::DoubleCommand(state, _) | Element::StepCommand(state, _) => state.position(),
        _ => None,
    };
    (element.type_id(false), state)
}

pub struct SentCommands<'a> {
    link: &'a Iec104Link,
    timeout: Duration,
    /// How long a late confirmation is waited for.
    latest: Duration,
    sent: HashMap<Ioa, Sent>,
    /// The device and the name of the last command that was confirmed at each address.
    confirmed: HashMap<Ioa, (String, String)>,
}

impl<'a> SentCommands<'a> {
    pub fn new(link: &'a Iec104Link, timeout: Duration, latest: Duration) -> Self {
        Self { link, timeout, latest, sent: HashMap::new(), confirmed: HashMap::new() }
    }

    pub async fn begin(
        &mut self,
        command: DeviceCommand,
        client: &mut Client,
        hub: &Hub,
    ) -> Result<(), Error> {
        let settings = command.settings();
        let Action::Iec104(action) = &settings.action else { return Ok(()) };
        let select = action.select.unwrap_or(settings.require_select);
        self.send(command, select, client, hub).await
    }

    /// Takes the station's answer to a command, if that is what this is.
    pub async fn take(&mut self, asdu: &Asdu, client: &mut Client, hub: &Hub) -> Result<(), Error> {
        let Header { cause, negative, test, common_address, .. } = asdu.header;
        let is_refusal = negative || cause.0 >= Cot::UNKNOWN_TYPE.0;
        let object = asdu.objects().next().filter(|it| it.element.order().is_some());
        let Some(object) = object.filter(|_| !test && common_address == self.link.common_address)
        else {
            return Ok(());
        };
        if cause == Cot::TERMINATION {
            if let Some((device, name)) = self.confirmed.remove(&object.ioa).filter(|_| negative) {
                hub.command_aborted(device, name);
            }
            return Ok(());
        }
        let is_select = object.element.order().is_some_and(|order| order.select);
        let is_mirror = self.sent.get(&object.ioa).is_some_and(|sent| {
            identity(sent.element) == identity(object.element) && sent.is_select() == is_select
        });
        if !(is_mirror && (is_refusal || cause == Cot::ACTIVATION_CONFIRMATION)) {
            return Ok(());
        }
        match self.sent.remove(&object.ioa).and_then(|sent| sent.command) {
            Some(command) if is_refusal => {
                let step = if is_select { "select" } else { "execute" };
                let how = match cause {
                    Cot::ACTIVATION_CONFIRMATION => "a negative confirmation".to_owned(),
                    other => other.to_string(),
                };
                command
                    .end(Err(Refusal::DeviceRefused(format!("it answers the {step} with {how}"))));
            }
            Some(command) if is_select => self.send(command, false, client, hub).await?,
            Some(command) => {
                let Command { name, action, .. } = command.settings();
                let device = action.device().unwrap_or_default().to_owned();
                self.confirmed.insert(object.ioa, (device, name.clone()));
                command.end(Ok(()));
            }
            None => {}
        }
        Ok(())
    }

    /// Waits for a command to go unanswered, and ends it. It may be cancelled.
    pub async fn expire(&mut self) {
        let Some((&ioa, sent)) = self.sent.iter_mut().min_by_key(|(_, sent)| sent.due) else {
            return std::future::pending().await;
        };
        sleep_until(sent.due).await;
        sent.due += self.latest;
        match sent.command.take() {
            Some(command) if sent.is_select() => command.end(Err(Refusal::DeviceFailed)),
            Some(command) => {
                let doubt = format!("no confirmation within {} ms", self.timeout.as_millis());
                command.end(Err(Refusal::OutcomeUnknown(doubt)));
            }
            None => _ = self.sent.remove(&ioa),
        }
    }

    async fn send(
        &mut self,
        mut command: DeviceCommand,
        select: bool,
        client: &mut Client,
        hub: &Hub,
    ) -> Result<(), Error> {
        match self.prepare(&mut command, select, client, hub) {
            Err(refusal) => command.end(Err(refusal)),
            Ok(object) => {
                let due = Instant::now() + self.timeout;
                self.sent.insert(
                    object.ioa,
                    Sent { command: Some(command), element: object.element, due },
                );
                let header = Header::new(Cot::ACTIVATION, self.link.common_address);
                client.send(Asdu::single(header, object)).await?;
            }
        }
        Ok(())
    }

    fn prepare(
        &self,
        command: &mut DeviceCommand,
        select: bool,
        client: &Client,
        hub: &Hub,
    ) -> Result<Object, Refusal> {
        let Action::Iec104(action) = &command.settings().action else {
            return Err(Refusal::Unknown);
        };
        let element = element(action, command.value, Order { select, qualifier: 0 });
        let time = action.time_tag.then(|| TimeTag::new(hub.now(), &self.link.time_zone.0));
        let object = Object { ioa: action.ioa, element: element.ok_or(Refusal::DoesNotFit)?, time };
        let is_in_the_way = |sent: &Sent| {
            sent.command.is_some() || identity(sent.element) == identity(object.element)
        };
        // Behind a full window it would wait, and could leave after its deadline.
        if self.sent.get(&object.ioa).is_some_and(is_in_the_way) || !client.has_room() {
            return Err(Refusal::DeviceBusy);
        }
        if select { command.check_allowed() } else { command.begin_sending() }.map(|()| object)
    }
}

fn element(action: &Iec104Action, value: CommandValue, order: Order) -> Option<Element> {
    use Iec104CommandKind::*;
    Some(match (action.kind, value) {
        (Single, CommandValue::State(on)) => Element::SingleCommand(on, order),
        (Double, CommandValue::State(on)) => Element::DoubleCommand(on.into(), order),
        (Step, CommandValue::State(up)) => Element::StepCommand(up.into(), order),
        (Normalised, CommandValue::SetPoint(it)) => {
            Element::NormalisedSetPoint(action.raw(it)? as i16, order)
        }
        (Scaled, CommandValue::SetPoint(it)) => {
            Element::ScaledSetPoint(action.raw(it)? as i16, order)
        }
        (Analog, CommandValue::SetPoint(it)) => {
            Element::FloatSetPoint(action.raw(it)? as f32, order)
        }
        _ => return None,
    })
}
