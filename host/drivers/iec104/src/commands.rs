//! The commands that a station has been sent on one connection, and has yet to confirm.

use std::collections::HashMap;
use std::time::Duration;

use tokio::time::{Instant, sleep_until};
use vigie_driver::{DeviceCommand, Hub};
use vigie_iec104_tcp::{Client, Error};
use vigie_iec60870::{Asdu, Cot, Element, Header, Object, Order, TimeTag};
use vigie_model::{CommandValue, Ioa, Refusal};
use vigie_site::{Action, Iec104Action, Iec104CommandKind, Iec104Link};

struct Sent {
    /// There is none once it has timed out. Its address stays taken for a while, so that a late
    /// confirmation cannot pass for that of the next command.
    command: Option<DeviceCommand>,
    element: Element,
    due: Instant,
}

impl Sent {
    fn is_select(&self) -> bool {
        self.element.order().is_some_and(|order| order.select)
    }
}

pub struct SentCommands<'a> {
    link: &'a Iec104Link,
    timeout: Duration,
    /// How long a late confirmation is waited for.
    latest: Duration,
    sent: HashMap<Ioa, Sent>,
}

impl<'a> SentCommands<'a> {
    pub fn new(link: &'a Iec104Link, timeout: Duration, latest: Duration) -> Self {
        Self { link, timeout, latest, sent: HashMap::new() }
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
        let is_answer =
            cause == Cot::ACTIVATION_CONFIRMATION || is_refusal && cause != Cot::TERMINATION;
        if test || common_address != self.link.common_address || !is_answer {
            return Ok(());
        }
        let mirrors = |object: &Object| {
            self.sent.get(&object.ioa).is_some_and(|sent| {
                let select = object.element.order().map(|order| order.select);
                sent.element.type_id(false) == object.element.type_id(false)
                    && select == Some(sent.is_select())
            })
        };
        let answered =
            asdu.objects().next().filter(mirrors).and_then(|it| self.sent.remove(&it.ioa));
        let is_select = answered.as_ref().is_some_and(Sent::is_select);
        match answered.and_then(|sent| sent.command) {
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
            Some(command) => command.end(Ok(())),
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
        // Behind a full window it would wait, and could leave after its deadline.
        if self.sent.contains_key(&object.ioa) || !client.has_room() {
            return Err(Refusal::DeviceBusy);
        }
        if select { command.check_deadline() } else { command.begin_sending() }.map(|()| object)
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
