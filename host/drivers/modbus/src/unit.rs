//! One unit's reads and writes.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::Notify;
use tokio::time::{sleep, timeout_at};
use tokio_modbus::{ExceptionCode, Request, Response};
use vigie_driver::DeviceCommand;
use vigie_model::Refusal;
use vigie_site::ModbusTable;

use crate::channel::{Addressee, Channel};
use crate::error::Error;
use crate::line::Line;
use crate::owed::{Owed, data_octets};
use crate::plan::Span;

// The lengths of RTU frames: a read, its answer without the data, and the longest write with its answer.
const READ_OCTETS: u32 = 8;
const ANSWER_OCTETS: u32 = 5;
const WRITE_OCTETS: u32 = 25;
/// With ten time-outs more, how long an answer is owed. Some units ignore every probe.
const LATEST_ANSWER: Duration = Duration::from_secs(60);

/// The cells that were asked for, or the unit's refusal.
type Answer = Result<Vec<u16>, ExceptionCode>;

pub struct Unit {
    pub line: Arc<Line>,
    pub addressee: Addressee,
    /// Told of each write that it has accepted.
    pub written: Notify,
    /// Set when an answer comes with octets that are no part of it.
    pub sends_strays: AtomicBool,
    owed: Mutex<Owed>,
}

impl Unit {
    pub fn new(line: Arc<Line>, addressee: Addressee) -> Self {
        let (sends_strays, owed) = Default::default();
        Self { line, addressee, written: Notify::new(), sends_strays, owed }
    }

    pub async fn read(&self, span: Span) -> Result<Answer, Error> {
        let channel = &mut *self.line.channel.lock().await;
        let to = self.allowing(channel, READ_OCTETS + answer_octets(span));
        let was_connected = channel.is_connected();
        let mut answer = self.ask_in_step(channel, to, span).await;
        match answer {
            // Many devices close a connection that has been idle. That is no failure.
            Err(Error::Lost) if was_connected && !channel.is_rtu() => {
                answer = self.ask(channel, to, span).await;
            }
            // It may have been a late answer, with this request's own still to come.
            Err(Error::Unfit(_)) if channel.is_rtu() => {
                sleep(to.timeout).await;
                answer = self.ask_in_step(channel, to, span).await;
            }
            _ => {}
        }
        answer
    }

    fn owed(&self) -> MutexGuard<'_, Owed> {
        self.owed.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Asks only once no late answer could pass for this read's.
    async fn ask_in_step(
        &self,
        channel: &mut Channel,
        to: Addressee,
        span: Span,
    ) -> Result<Answer, Error> {
        self.owed().forget_older_than(LATEST_ANSWER + 10 * to.timeout);
        while self.owed().could_answer(span) {
            let probe = self.owed().probe(span).ok_or(Error::Silent(to.timeout))?;
            let to = self.allowing(channel, READ_OCTETS + answer_octets(probe));
            let _ = self.ask(channel, to, probe).await?;
        }
        self.ask(channel, to, span).await
    }

    /// Sends a command's request once, or not at all. `echo` is the answer that confirms it.
    pub async fn write(
        &self,
        command: &mut DeviceCommand,
        request: Request<'_>,
        echo: Response,
    ) -> Result<Result<(), ExceptionCode>, Refusal> {
        let preparing = async {
            let mut channel = self.line.channel.lock().await;
            // A late answer to an earlier request could pass for this one's.
            if !self.owed().is_empty() {
                return None;
            }
            let ready = channel.prepare(self.addressee).await.ok()?;
            Some((channel, ready))
        };
        let prepared = timeout_at(command.deadline.into(), preparing).await;
        let (mut channel, ready) =
            prepared.map_err(|_| Refusal::Expired)?.ok_or(Refusal::DeviceFailed)?;
        command.begin_sending()?;
        let confirms = |answer| match answer == echo {
            true => Ok(()),
            false => Err(Error::Unfit("it echoes another write".into())),
        };
        let to = self.allowing(&channel, WRITE_OCTETS);
        channel.call(ready, to, request, confirms).await.map_err(|cause| {
            if channel.is_rtu() {
                self.owed().unanswered(None);
            }
            Refusal::OutcomeUnknown(cause.to_string())
        })
    }

    /// The unit, with the time of so many octets added to its time-out.
    fn allowing(&self, channel: &Channel, octets: u32) -> Addressee {
        let timeout = self.addressee.timeout + channel.route.transmission(octets);
        Addressee { timeout, ..self.addressee }
    }

    async fn ask(&self, channel: &mut Channel, to: Addressee, span: Span) -> Result<Answer, Error> {
        let Span { table, first, count } = span;
        let request = match table {
            ModbusTable::Coil => Request::ReadCoils(first, count),
            ModbusTable::Discrete => Request::ReadDiscreteInputs(first, count),
            ModbusTable::Input => Request::ReadInputRegisters(first, count),
            ModbusTable::Holding => Request::ReadHoldingRegisters(first, count),
        };
        let ready = channel.prepare(to).await?;
        let answer = channel.call(ready, to, request, |it| cells(it, count.into())).await;
        match &answer {
            Ok(answer) => self.owed().answered(span, answer.is_err()),
            Err(_) if channel.is_rtu() => self.owed().unanswered(Some(span)),
            Err(_) => {}
        }
        if answer.is_ok() && channel.octets_heard > answer_octets(span) as usize {
            self.sends_strays.store(true, Relaxed);
        }
        answer
    }
}

fn answer_octets(span: Span) -> u32 {
    ANSWER_OCTETS + data_octets(span)
}

fn cells(response: Response, count: usize) -> Result<Vec<u16>, Error> {
    match response {
        Response::ReadCoils(bits) | Response::ReadDiscreteInputs(bits)
            if bits.len() == count.next_multiple_of(8) =>
        {
            Ok(bits.into_iter().map(u16::from).collect())
        }
        Response::ReadInputRegisters(words) | Response::ReadHoldingRegisters(words)
            if words.len() == count =>
        {
            Ok(words)
        }
        _ => Err(Error::Unfit("it has the wrong length".into())),
    }
}
