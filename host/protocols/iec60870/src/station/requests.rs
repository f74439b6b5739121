//! Reading a master's ASDU: what it asks for, or the negative cause that it earns.

use std::time::Instant;

use jiff::SignedDuration;
use vigie_model::{CommonAddress, Ioa, Request, ServiceOrder};
use vigie_site::ClockSync;

use super::clock::ClockExchange;
use super::directory::Addressee;
use super::scan::Selection;
use super::{Directory, Process};
use crate::{Asdu, Cot, Element, Object, Order, TimeTag, arming};

/// A request on its way through the command gate, with the confirmation that it will get.
#[derive(Debug)]
pub struct Pending {
    /// What to ask the gate.
    pub request: Request,
    pub(super) confirmation: Asdu,
}

#[derive(Debug)]
pub(super) enum Wish {
    /// Only a confirmation.
    Confirm(Asdu),
    Ask(Pending),
    Read(Ioa),
    /// Send these points with this cause, between a confirmation and a termination.
    Interrogate(Selection, Cot),
    /// Give up an interrogation.
    Cancel(Selection),
    /// Keep these counters' readings for their next interrogation.
    Freeze(Selection),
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

/// One ASDU from the master, being read.
pub(super) struct Reading<'a, P> {
    pub directory: &'a Directory,
    pub process: &'a P,
    pub clock: &'a mut ClockExchange,
    pub now: Instant,
    /// A broadcast takes the station's own address here, which is the one to answer with.
    pub asdu: &'a mut Asdu,
}

impl<P: Process> Reading<'_, P> {
    pub fn wish(mut self) -> Result<Wish, Rejection> {
        let object = self.admit()?;
        match object.element {
            Element::SingleCommand(on, order) => self.command(object, Some(on), order),
            Element::DoubleCommand(state, order) => self.command(object, state.position(), order),
            Element::Bitstring(_) => self.arming(object.ioa),
            Element::Read => match self.directory.addressee(object.ioa) {
                Some(Addressee::Point) => Ok(Wish::Read(object.ioa)),
                _ => unknown(Cot::UNKNOWN_OBJECT_ADDRESS),
            },
            _ if object.ioa != Ioa::STATION => unknown(Cot::UNKNOWN_OBJECT_ADDRESS),
            Element::Interrogation(qualifier) => self.interrogation(qualifier),
            Element::CounterInterrogation(qualifier) => counter_interrogation(qualifier),
            Element::ClockSync => self.clock_sync(object),
            Element::Reset(qualifier) => self.reset(qualifier),
            _ => Ok(Wish::Confirm(self.confirmation())),
        }
    }

    /// Checks the header, and gives the first object.
    fn admit(&mut self) -> Result<Object, Rejection> {
        const ACTIVATE: &[Cot] = &[Cot::ACTIVATION];
        const EITHER: &[Cot] = &[Cot::ACTIVATION, Cot::DEACTIVATION];
        let own = self.directory.settings.common_address;
        let type_id = self.asdu.type_id().0;
        let header = &mut self.asdu.header;
        if header.common_address == CommonAddress::BROADCAST
            && matches!(type_id, 100 | 101 | 103 | 105)
        {
            header.common_address = own;
        }
        let header = *header;
        let causes = match type_id {
            _ if header.common_address != own => return unknown(Cot::UNKNOWN_COMMON_ADDRESS),
            45 | 46 | 51 | 58 | 59 | 100 => EITHER,
            101 | 103 | 105 | 107 => ACTIVATE,
            102 => &[Cot::REQUEST],
            _ => return unknown(Cot::UNKNOWN_TYPE),
        };
        if !causes.contains(&header.cause) || header.negative {
            return unknown(Cot::UNKNOWN_CAUSE);
        }
        let only_looks = matches!((type_id, header.cause), (100, Cot::ACTIVATION) | (102 | 107, _));
        if header.test && !only_looks {
            return refuse("it is marked as a test");
        }
        match self.asdu.objects().next() {
            Some(object) if self.asdu.count() == 1 || type_id == 51 => Ok(object),
            _ => refuse("it holds more than one object"),
        }
    }

    fn deactivates(&self) -> bool {
        self.asdu.header.cause == Cot::DEACTIVATION
    }

    fn confirmation(&self) -> Asdu {
        self.asdu.mirror(self.asdu.header.cause.confirmation(), false)
    }

    fn ask(&self, request: Request) -> Result<Wish, Rejection> {
        Ok(Wish::Ask(Pending { request, confirmation: self.confirmation() }))
    }

    fn command(
        &self,
        object: Object,
        state: Option<bool>,
        order: Order,
    ) -> Result<Wish, Rejection> {
        let is_double = matches!(object.element, Element::DoubleCommand(..));
        let command = match self.directory.addressee(object.ioa) {
            Some(Addressee::Command { command, double }) if double == is_double => command,
            _ => return unknown(Cot::UNKNOWN_OBJECT_ADDRESS),
        };
        if self.deactivates() {
            return self.ask(Request::Deselect(command));
        }
        if let Some(tag) = object.time {
            self.check_age(tag)?;
        }
        match state {
            Some(on) if order.select => self.ask(Request::Select(command, on)),
            Some(on) => self.ask(Request::Execute(command, on)),
            None => refuse("its state is neither ON nor OFF"),
        }
    }

    fn check_age(&self, tag: TimeTag) -> Result<(), Rejection> {
        let settings = &self.directory.settings;
        let given = tag.trusted_instant(&settings.time_zone.0).or_else(refuse)?;
        let apart = self.process.now().utc.duration_since(given).abs();
        if apart > SignedDuration::from_secs(settings.command_age_s.into()) {
            return refuse(format!("its time tag is {} s from the unit's clock", apart.as_secs()));
        }
        Ok(())
    }

    fn arming(&self, ioa: Ioa) -> Result<Wish, Rejection> {
        let Some(Addressee::Target(target)) = self.directory.addressee(ioa) else {
            return unknown(Cot::UNKNOWN_OBJECT_ADDRESS);
        };
        match arming::decode(self.asdu, self.directory.reverse_elements) {
            Some((_, trigger)) if self.deactivates() => self.ask(Request::Disarm(target, trigger)),
            Some((_, trigger)) => self.ask(Request::Arm(target, trigger)),
            None => refuse(
                "an arming is a sequence of three elements whose unused octets are zero; \
                 see `reverse_elements`",
            ),
        }
    }

    fn interrogation(&self, qualifier: u8) -> Result<Wish, Rejection> {
        let selection = match qualifier {
            20 => Selection::Interrogated(None),
            21..=36 => Selection::Interrogated(Some(qualifier - 20)),
            _ => return refuse("its qualifier is neither the station nor a group"),
        };
        Ok(if self.deactivates() {
            Wish::Cancel(selection)
        } else {
            Wish::Interrogate(selection, Cot(qualifier))
        })
    }

    fn clock_sync(&mut self, object: Object) -> Result<Wish, Rejection> {
        let settings = &self.directory.settings;
        let zone = &settings.time_zone.0;
        let (ClockSync::Single | ClockSync::Double, Some(tag)) = (settings.clock_sync, object.time)
        else {
            return refuse("`clock_sync` is off");
        };
        let theirs =
            tag.trusted_instant(zone).inspect_err(|_| self.clock.abandon()).or_else(refuse)?;
        let t1 = crate::Parameters::from(settings).t1;
        let verdict =
            self.clock.handle(settings.clock_sync, t1, theirs, self.process.now(), self.now);
        let time = Some(TimeTag::new(verdict.answer, zone));
        let confirmation = Asdu::single(self.confirmation().header, Object { time, ..object });
        match verdict.adjustment {
            Some(by) => Ok(Wish::Ask(Pending { request: Request::AdjustClock(by), confirmation })),
            None => Ok(Wish::Confirm(confirmation)),
        }
    }

    fn reset(&self, qualifier: u8) -> Result<Wish, Rejection> {
        self.ask(Request::Service(match qualifier {
            1 => ServiceOrder::GeneralReset,
            128 => ServiceOrder::StopAcquisition,
            129 => ServiceOrder::OutOfService,
            130 => ServiceOrder::InService,
            _ => return refuse("its qualifier is not 1, 128, 129 or 130"),
        }))
    }
}

fn counter_interrogation(qualifier: u8) -> Result<Wish, Rejection> {
    let group = match qualifier & 0x3F {
        group @ 1..=4 => Some(group),
        5 => None,
        _ => return refuse("its qualifier names no counters"),
    };
    let selection = Selection::Counters(group);
    match qualifier >> 6 {
        0 => {
            Ok(Wish::Interrogate(selection, Cot(Cot::COUNTERS_INTERROGATED.0 + group.unwrap_or(0))))
        }
        1 => Ok(Wish::Freeze(selection)),
        _ => refuse("counters cannot be reset, because other masters share them"),
    }
}
