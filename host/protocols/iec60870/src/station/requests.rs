//! Parsing a master's ASDU: what it asks for, or the negative cause that it earns.

use std::time::Instant;

use vigie_model::{CommandValue, CommonAddress, Ioa, Request, ServiceOrder};

use super::clock::ClockExchange;
use super::scan::ScanScope;
use super::{Addressee, ClockSync, Config, Process};
use crate::{Asdu, Cot, Element, Object, Order, TimeTag, TypeId, arming};

/// A request on its way through the command gate, with the confirmation that it will get.
#[derive(Debug)]
pub struct Pending {
    /// What to ask the gate.
    pub request: Request,
    pub(super) confirmation: Asdu,
}

/// What a master's ASDU asks for.
#[derive(Debug)]
pub(super) enum ParsedRequest {
    /// Only a confirmation.
    Confirm(Asdu),
    Ask(Pending),
    Read(Ioa),
    /// Send these points with this cause, between a confirmation and a termination.
    Interrogate(ScanScope, Cot),
    /// Give up an interrogation.
    Cancel(ScanScope),
    /// Keep these counters' readings for their next interrogation.
    Freeze(ScanScope),
}

#[derive(Debug)]
pub(super) struct Rejection {
    /// `None` is a negative confirmation.
    pub cause: Option<Cot>,
    pub reason: String,
}

fn unknown<T>(cause: Cot) -> Result<T, Rejection> {
    Err(Rejection { cause: Some(cause), reason: cause.to_string() })
}

fn refuse<T>(reason: impl ToString) -> Result<T, Rejection> {
    Err(Rejection { cause: None, reason: reason.to_string() })
}

/// Parses one ASDU from the master.
pub(super) struct RequestParser<'a, P> {
    pub config: &'a Config,
    pub process: &'a P,
    pub clock: &'a mut ClockExchange,
    pub now: Instant,
    /// A broadcast takes the station's own address here, which is the one to answer with.
    pub asdu: &'a mut Asdu,
}

impl<P: Process> RequestParser<'_, P> {
    pub fn parse(mut self) -> Result<ParsedRequest, Rejection> {
        let object = self.admit()?;
        if let Some(order) = object.element.order() {
            return self.command(object, order);
        }
        match object.element {
            Element::Bitstring(_) => self.arming(object.ioa),
            Element::Read => match self.config.addresses.addressee(object.ioa) {
                Some(Addressee::Point) => Ok(ParsedRequest::Read(object.ioa)),
                _ => unknown(Cot::UNKNOWN_OBJECT_ADDRESS),
            },
            _ if object.ioa != Ioa::STATION => unknown(Cot::UNKNOWN_OBJECT_ADDRESS),
            Element::Interrogation(qualifier) => self.interrogation(qualifier),
            Element::CounterInterrogation(qualifier) => counter_interrogation(qualifier),
            Element::ClockSync => self.clock_sync(object),
            Element::Reset(qualifier) => self.reset(qualifier),
            _ => Ok(ParsedRequest::Confirm(self.confirmation())),
        }
    }

    /// Checks the header, and gives the first object.
    fn admit(&mut self) -> Result<Object, Rejection> {
        const ACTIVATE: &[Cot] = &[Cot::ACTIVATION];
        const EITHER: &[Cot] = &[Cot::ACTIVATION, Cot::DEACTIVATION];
        let own = self.config.common_address;
        let type_id = self.asdu.type_id();
        let header = &mut self.asdu.header;
        if header.common_address == CommonAddress::BROADCAST
            && matches!(
                type_id,
                TypeId::C_IC_NA_1 | TypeId::C_CI_NA_1 | TypeId::C_CS_NA_1 | TypeId::C_RP_NA_1
            )
        {
            header.common_address = own;
        }
        let header = *header;
        let causes = match type_id {
            _ if header.common_address != own => return unknown(Cot::UNKNOWN_COMMON_ADDRESS),
            _ if type_id.is_command() => EITHER,
            TypeId::C_BO_NA_1 | TypeId::C_IC_NA_1 => EITHER,
            TypeId::C_CI_NA_1 | TypeId::C_CS_NA_1 | TypeId::C_RP_NA_1 | TypeId::C_TS_TA_1 => {
                ACTIVATE
            }
            TypeId::C_RD_NA_1 => &[Cot::REQUEST],
            _ => return unknown(Cot::UNKNOWN_TYPE),
        };
        if !causes.contains(&header.cause) || header.negative {
            return unknown(Cot::UNKNOWN_CAUSE);
        }
        let is_read_only = matches!(
            (type_id, header.cause),
            (TypeId::C_IC_NA_1, Cot::ACTIVATION) | (TypeId::C_RD_NA_1 | TypeId::C_TS_TA_1, _)
        );
        if header.test && !is_read_only {
            return refuse("it is marked as a test");
        }
        match self.asdu.objects().next() {
            Some(object) if self.asdu.count() == 1 || type_id == TypeId::C_BO_NA_1 => Ok(object),
            _ => refuse("it holds more than one object"),
        }
    }

    fn deactivates(&self) -> bool {
        self.asdu.header.cause == Cot::DEACTIVATION
    }

    fn confirmation(&self) -> Asdu {
        self.asdu.mirror(self.asdu.header.cause.confirmation(), false)
    }

    fn ask(&self, request: Request) -> Result<ParsedRequest, Rejection> {
        Ok(ParsedRequest::Ask(Pending { request, confirmation: self.confirmation() }))
    }

    fn command(&self, object: Object, order: Order) -> Result<ParsedRequest, Rejection> {
        let (command, factor) = match self.config.addresses.addressee(object.ioa) {
            Some(Addressee::Command { command, type_id, factor })
                if type_id == object.element.type_id(false) =>
            {
                (command, factor)
            }
            _ => return unknown(Cot::UNKNOWN_OBJECT_ADDRESS),
        };
        if self.deactivates() {
            return self.ask(Request::Deselect(command));
        }
        if let Some(tag) = object.time {
            self.check_age(tag)?;
        }
        let value = match object.element {
            Element::SingleCommand(on, _) => Some(on.into()),
            Element::DoubleCommand(state, _) | Element::StepCommand(state, _) => {
                state.position().map(CommandValue::State)
            }
            Element::NormalisedSetPoint(raw, _) | Element::ScaledSetPoint(raw, _) => {
                Some(CommandValue::SetPoint(f64::from(raw) / factor))
            }
            Element::FloatSetPoint(value, _) => Some(CommandValue::from_f32(value)),
            _ => None,
        };
        match value {
            Some(value) if order.select => self.ask(Request::Select(command, value)),
            Some(value) => self.ask(Request::Execute(command, value)),
            None => refuse("its state is neither ON nor OFF"),
        }
    }

    fn check_age(&self, tag: TimeTag) -> Result<(), Rejection> {
        let given = tag.trusted_instant(&self.config.time_zone).or_else(refuse)?;
        let apart = self.process.now().utc.duration_since(given).unsigned_abs();
        if apart > self.config.command_age {
            return refuse(format!("its time tag is {} s from the unit's clock", apart.as_secs()));
        }
        Ok(())
    }

    fn arming(&self, ioa: Ioa) -> Result<ParsedRequest, Rejection> {
        let Some(Addressee::Target(target)) = self.config.addresses.addressee(ioa) else {
            return unknown(Cot::UNKNOWN_OBJECT_ADDRESS);
        };
        match arming::decode(self.asdu, self.config.reverse_elements) {
            Some((_, trigger)) if self.deactivates() => self.ask(Request::Disarm(target, trigger)),
            Some((_, trigger)) => self.ask(Request::Arm(target, trigger)),
            None => refuse(
                "an arming is a sequence of three elements whose unused octets are zero; \
                 see `reverse_elements`",
            ),
        }
    }

    fn interrogation(&self, qualifier: u8) -> Result<ParsedRequest, Rejection> {
        let scope = match qualifier {
            20 => ScanScope::Interrogated(None),
            21..=36 => ScanScope::Interrogated(Some(qualifier - 20)),
            _ => return refuse("its qualifier is neither the station nor a group"),
        };
        Ok(if self.deactivates() {
            ParsedRequest::Cancel(scope)
        } else {
            ParsedRequest::Interrogate(scope, Cot(qualifier))
        })
    }

    fn clock_sync(&mut self, object: Object) -> Result<ParsedRequest, Rejection> {
        let zone = &self.config.time_zone;
        let (ClockSync::Single | ClockSync::Double, Some(tag)) =
            (self.config.clock_sync, object.time)
        else {
            return refuse("`clock_sync` is off");
        };
        let theirs =
            tag.trusted_instant(zone).inspect_err(|_| self.clock.abandon()).or_else(refuse)?;
        let t1 = self.config.link.t1;
        let result =
            self.clock.handle(self.config.clock_sync, t1, theirs, self.process.now(), self.now);
        let time = Some(TimeTag::new(result.answer, zone));
        let confirmation = Asdu::single(self.confirmation().header, Object { time, ..object });
        match result.adjustment {
            Some(by) => {
                Ok(ParsedRequest::Ask(Pending { request: Request::AdjustClock(by), confirmation }))
            }
            None => Ok(ParsedRequest::Confirm(confirmation)),
        }
    }

    fn reset(&self, qualifier: u8) -> Result<ParsedRequest, Rejection> {
        self.ask(Request::Service(match qualifier {
            1 => ServiceOrder::GeneralReset,
            128 => ServiceOrder::StopAcquisition,
            129 => ServiceOrder::OutOfService,
            130 => ServiceOrder::InService,
            _ => return refuse("its qualifier is not 1, 128, 129 or 130"),
        }))
    }
}

fn counter_interrogation(qualifier: u8) -> Result<ParsedRequest, Rejection> {
    let group = match qualifier & 0x3F {
        group @ 1..=4 => Some(group),
        5 => None,
        _ => return refuse("its qualifier names no counters"),
    };
    let scope = ScanScope::Counters(group);
    match qualifier >> 6 {
        0 => Ok(ParsedRequest::Interrogate(
            scope,
            Cot(Cot::COUNTERS_INTERROGATED.0 + group.unwrap_or(0)),
        )),
        1 => Ok(ParsedRequest::Freeze(scope)),
        _ => refuse("counters cannot be reset, because other masters share them"),
    }
}
